"""Formulas of time. Their parts that do not read `t` become terms, which are drawn once for each target."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from nestspec.errors import Origin
from nestspec.expressions import COMPARISONS, Expression, Name, Operation, names
from nestspec.spec.equations import TIME
from nestspec.spec.values.evaluation import evaluate
from nestspec.spec.values.settings import RANDOM, Bounds, Cases, Formula, Setting, Value
from nestspec.units import Quantity, Unit

# Noise of mean 0 and variance 1: each target's own, and that which they all share.
OWN_NOISE, COMMON_NOISE = Name("own noise"), Name("common noise")
_TRUTHS = (*COMPARISONS, "and", "or", "not")


@dataclass(frozen=True)
class Term:
    setting: Setting
    purpose: str  # seeds its draws, so that `random` is one number throughout a formula
    checked: bool  # false for a mere part of a value, which `where` may pass over


@dataclass(frozen=True)
class Noise:
    every: int  # steps for which each number holds
    tau: float  # ms, of an Ornstein–Uhlenbeck process; 0 for independent numbers


@dataclass(frozen=True, eq=False)
class TimeFormulaSpec:
    """A tree of plain numbers, which gives a value in `unit`. It reads `t` in ms, its terms, and noise."""

    tree: Expression
    terms: Mapping[str, Term]
    unit: str
    bounds: Bounds
    origin: Origin
    noise: Noise | None = None
    sd: "TimeFormulaSpec | None" = None  # of the noise, if it reads `t`; it has the same terms


@dataclass
class Splitter:
    """Gives the trees of settings, and gathers their terms."""

    terms: dict[str, Term] = field(default_factory=dict)

    def tree(self, setting: Setting, purpose: str) -> Expression:
        if TIME in setting.variables or isinstance(setting.value, float):
            return self._value(setting.value, Term(setting, purpose, checked=False))
        return self._named(Term(setting, purpose, checked=True))

    def _value(self, value: Value, whole: Term) -> Expression:
        if isinstance(value, float):
            return Quantity(value)
        if isinstance(value, Cases):
            tree = self._value(value.otherwise, whole)
            for condition, inner in reversed(value.cases):
                test = self._part(condition.tree, condition, whole)
                tree = Operation("where", (test, self._value(inner, whole), tree))
            return tree
        if not isinstance(value, Formula):
            return self._term(value, whole)
        tree, factor = self._part(value.tree, value, whole), float(value.unit.express(Quantity(1.0)))
        return tree if factor == 1 else Operation("*", (tree, Quantity(factor)))

    def _part(self, tree: Expression, formula: Formula, whole: Term) -> Expression:
        read = {name.name for name in names(tree)}
        if not read:
            return Quantity(evaluate(tree, {}).magnitude)
        if TIME in read:
            if not isinstance(tree, Operation):
                return tree
            return Operation(tree.operator, tuple(self._part(part, formula, whole) for part in tree.operands))
        part = replace(
            formula,
            tree=tree,
            variables={name: unit for name, unit in formula.variables.items() if name in read},
            unit=Unit(),  # which leaves the magnitude in the base units
            items={name: item for name, item in formula.items.items() if name in read},
            draws=formula.draws and RANDOM in read,
        )
        term = self._term(part, whole)
        is_truth = isinstance(tree, Operation) and tree.operator in _TRUTHS
        return Operation("!=", (term, Quantity(0.0))) if is_truth else term

    def _term(self, value: Value, whole: Term) -> Name:
        return self._named(replace(whole, setting=replace(whole.setting, value=value)))

    def _named(self, term: Term) -> Name:
        self.terms[name := f"term {len(self.terms)}"] = term
        return Name(name)


def of_time(setting: Setting) -> TimeFormulaSpec:
    splitter = Splitter()
    tree = splitter.tree(setting, "amount")
    return TimeFormulaSpec(tree, splitter.terms, setting.unit, setting.bounds, setting.origin)


def of_noise(
    mean: Setting | None, sd: Setting, correlation: float, noise: Noise, origin: Origin
) -> TimeFormulaSpec:
    tree: Expression = COMMON_NOISE if correlation == 1 else OWN_NOISE
    if 0 < correlation < 1:
        own = Operation("*", (Quantity(math.sqrt(1 - correlation)), OWN_NOISE))
        tree = Operation("+", (own, Operation("*", (Quantity(math.sqrt(correlation)), COMMON_NOISE))))
    splitter = Splitter()
    spread = TimeFormulaSpec(splitter.tree(sd, "noise.sd"), splitter.terms, sd.unit, sd.bounds, sd.origin)
    tree = Operation("*", (spread.tree, tree))
    if mean:
        tree = Operation("+", (tree, splitter.tree(mean, "noise.mean")))
    in_time = spread if TIME in sd.variables else None
    return TimeFormulaSpec(tree, splitter.terms, sd.unit, Bounds(), origin, noise, in_time)
