"""Reads a value in any of its forms: a quantity, a formula, a distribution, cases, or a list."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from nestspec.diagnostics import AlreadyReported, Diagnostics, Mistake, error, located, quoted
from nestspec.errors import Origin
from nestspec.expressions import names, parse, parse_unit
from nestspec.spec.catalog import Variable
from nestspec.spec.keys import schema
from nestspec.spec.keys.key_types import Real
from nestspec.spec.keys.section import Section
from nestspec.spec.syntax.nodes import Items, Node, Scalar, Table, as_pair, as_scalar
from nestspec.spec.values import quantities
from nestspec.spec.values.evaluation import evaluate
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.settings import (
    RANDOM,
    TRIAL,
    Bounds,
    Cases,
    Formula,
    Listed,
    Normal,
    Setting,
    Uniform,
    Value,
    Vector,
)
from nestspec.spec.values.variables import OF_SPACE
from nestspec.spec.values.vector_indexing import pick_items
from nestspec.units import PLAIN, UNITS, Quantity, Unit, kind_of, usual_unit

# NEST's models take these in more than one unit: Hz or 1/ms, MΩ or GΩ, and so on.
_AMBIGUOUS = {UNITS[symbol].dimension for symbol in ("Hz", "Ohm", "M", "m", "C", "mol")}


@dataclass
class ValueReader:
    """Reads one setting. If the variable's unit is unknown, the first quantity in it settles the unit."""

    variable: Variable
    diagnostics: Diagnostics
    bounds: Bounds = field(default_factory=Bounds)
    variables: Mapping[str, Unit] = field(default_factory=dict)  # what formulas may read
    length: int | None = None  # of a list with one value for each neuron, where that is allowed
    grid: float | None = None  # ms; fixed values must be multiples of it
    vectors: Mapping[str, Vector | None] = field(default_factory=dict)  # that formulas may read

    def read(self, node: Node, scope: Scope) -> Setting:
        if self.variable.type == "integer":
            self.bounds = replace(self.bounds, whole=True, rule="is not a whole number")
        unchecked = self.variable.unit is None and self.variable.type != "boolean"
        with located(node.origin):
            value = self._value(node, scope)
        if unchecked:
            self._warn_unchecked(node.origin)
        return Setting(value, self.variable.unit or "", self.bounds, node.origin)

    def constant(self, node: Node, scope: Scope) -> float:
        value = self.read(node, scope).value
        if not isinstance(value, float):
            raise error(node.origin, "expected a single value, the same for all")
        return value

    def cell(self, quantity: Quantity, column: str, owner: Origin) -> float:
        """A value from a table. Raises `Mistake`."""
        if self.variable.unit is None:
            self._settle_unit(quantity)
            self._warn_unchecked(owner)
        symbol = self.variable.unit or ""
        unit = Unit() if self.variable.bare and quantity.dimension == PLAIN else parse_unit(symbol)
        if quantity.dimension != unit.dimension:
            hint = f'; put the unit in each cell, or in the header as "{column} ({symbol})"' if symbol else ""
            raise Mistake(f"expected {kind_of(unit.dimension)}, got {quantity}{hint}")
        return self._checked(float(unit.express(quantity)))

    def _value(self, node: Node, scope: Scope, in_case: bool = False) -> Value:
        node, scope = scope.follow(node)
        if isinstance(node, Scalar):
            value = self._formula(node, scope)
            return self._fixed(value, node) if isinstance(value, float) else value
        if isinstance(node, Table):
            return self._distribution(node, scope)
        if in_case:
            raise error(node.origin, 'a case\'s value cannot be a list; join conditions with "and"')
        if any(isinstance(item, Table) for item in node.items):
            return self._cases(node, scope)
        if self.length is None:
            cases = "a list of cases such as {when: …, value: …}"
            raise error(node.origin, f"expected a value, a distribution or {cases}, got a list of values")
        if len(node.items) != self.length:
            raise error(node.origin, f"has {len(node.items)} values for {self.length} neurons")
        values = [self.diagnostics.attempt(self._listed, item, scope) for item in node.items]
        return Listed(tuple(value or 0.0 for value in values))

    def _listed(self, node: Node, scope: Scope) -> float:
        return self._fixed(self._number(node, scope), node)

    def _tree(self, node: Scalar, scope: Scope) -> tuple[Formula | None, Quantity]:
        """An expression, unless it is constant, and a trial result that shows its dimension."""
        with located(node.origin, node.text):
            tree, items = pick_items(
                parse(node.text, indexing=bool(self.vectors)),
                scope,
                self.vectors,
                in_trials=TRIAL in self.variables,
            )
            for item in items.values():
                # Items of one value, such as labels, are the same for all neurons.
                if (
                    item.vector
                    and item.vector.size != self.length
                    and not (item.vector.size == 1 and item.vector.labels)
                ):
                    here = f"{self.length} neurons" if self.length else "several populations"
                    raise Mistake(f'"{item.vector.name}" has {item.vector.size} values, for {here}')
            defined = scope.parameters.definitions
            free = RANDOM not in self.variables and scope.prefix + RANDOM not in defined
            # A spec's own parameter wins over a position, or the trial, of the same name.
            visible = [
                n
                for n, u in self.variables.items()
                if (u is not OF_SPACE and n != TRIAL) or scope.prefix + n not in defined
            ]
            tree = scope.bind(node.text, (*visible, *items, *[RANDOM] * free), tree)
            draws = free and any(name.name == RANDOM for name in names(tree))
            plain = [*items, *[RANDOM] * draws]
            read = {name.name: self.variables[name.name] for name in names(tree) if name.name not in plain}
            trial = {name: unit.quantity(np.ones(1)) for name, unit in read.items()}
            result = evaluate(tree, trial | dict.fromkeys(plain, Quantity(np.ones(1))))
            return Formula(tree, read, Unit(), items, draws) if read or plain else None, result

    def _formula(self, node: Node, scope: Scope) -> float | Formula:
        scalar = as_scalar(node, quantities.expected(self.variable.unit or ""))
        formula, result = self._tree(scalar, scope)
        unit = self._unit_of(scalar, scope, result)
        if formula:
            return replace(formula, unit=unit)
        value = float(unit.express(result))
        if not math.isfinite(value):
            raise error(node.origin, f"{quoted(scalar.text)} is too large")
        return value

    def _number(self, node: Node, scope: Scope) -> float:
        value = self._formula(node, scope)
        if isinstance(value, Formula):
            raise error(node.origin, f'cannot depend on "{next(names(value.tree)).name}"; use cases')
        return value

    def _unit_of(self, node: Scalar, scope: Scope, result: Quantity) -> Unit:
        if self.variable.type == "boolean":
            if not result.is_truth:
                raise error(node.origin, f"expected true or false, got {quantities.got(node, scope, result)}")
            return Unit()
        if self.variable.unit is None:
            with located(node.origin):
                self._settle_unit(result)
        assert self.variable.unit is not None
        if self.variable.bare and result.dimension == PLAIN and not result.is_truth:
            return Unit()
        return quantities.checked_unit(node, scope, result, self.variable.unit)

    def _settle_unit(self, first: Quantity) -> None:
        if first.dimension in _AMBIGUOUS:
            reason = f"NEST does not publish the unit in which this model takes {kind_of(first.dimension)}"
            raise Mistake(f"{reason}; write a bare number, in the unit that its manual gives")
        self.variable = replace(self.variable, unit=usual_unit(first.dimension)[0], bare=False)

    def _warn_unchecked(self, origin: Origin) -> None:
        if self.variable.free:
            return
        passed = f"in {self.variable.unit}" if self.variable.unit else "as a bare number"
        self.diagnostics.warn(origin, f"the unit is unchecked, as NEST does not publish it; passed {passed}")

    def _fixed(self, value: float, node: Node) -> float:
        with located(node.origin):
            return self._checked(value)

    def _checked(self, value: float) -> float:
        if self.grid is not None:
            quantities.on_grid(value, self.grid, least=math.ceil(self.bounds.low / self.grid))
        if self.bounds.whole and (rounded := quantities.nearest_whole(value)) is not None:
            value = float(rounded)
        if not self.bounds.admit(value):
            raise Mistake(self.bounds.complaint(value, self.variable.unit or ""))
        return value

    def _bounded(self, value: float, node: Node) -> float:
        if not self.bounds.admit(value):
            raise error(node.origin, self.bounds.complaint(value, self.variable.unit or ""))
        return value

    def _cases(self, node: Items, scope: Scope) -> Value:
        cases: list[tuple[Formula | bool | None, Value | None]] = []
        for item in node.items:
            case = self.diagnostics.attempt(Section, item, schema.Case, self.diagnostics)
            if case is None:
                raise AlreadyReported()
            last = item is node.items[-1]
            if last and "when" in case:
                self.diagnostics.add(
                    case.keys["when"], 'the last case takes all the rest, so it has no "when"'
                )
            elif not last and "when" not in case:
                self.diagnostics.add(case.origin, 'only the last case goes without "when"')
            condition = (
                self.diagnostics.attempt(self._condition, case["when"], scope) if "when" in case else True
            )
            cases.append((condition, self.diagnostics.attempt(self._case_value, case, scope)))
        varying: list[tuple[Formula, Value]] = []
        for condition, value in cases:
            if condition is None or value is None:
                break
            if condition is True:
                return Cases(tuple(varying), value) if varying else value
            if condition is not False:
                varying.append((condition, value))
        raise AlreadyReported()

    def _case_value(self, case: Section, scope: Scope) -> Value:
        return self._value(case["value"], scope, in_case=True)

    def _condition(self, node: Node, scope: Scope) -> Formula | bool:
        scalar = as_scalar(node, "a condition")
        formula, result = self._tree(scalar, scope)
        if not result.is_truth:
            example = f"{next(iter(self.variables), 'x')} == 0"
            raise error(node.origin, f'expected a condition such as "{example}", got {quoted(scalar.text)}')
        return formula or bool(result.magnitude)

    def _distribution(self, node: Table, scope: Scope) -> Value:
        if self.variable.type in ("integer", "boolean"):
            raise error(
                node.origin, f"a distribution cannot give the {self.variable.type} values needed here"
            )
        if "when" in node.entries:
            raise error(node.origin, 'cases form a list: put "- " before each')
        section = Section(node, schema.Distribution, self.diagnostics)
        if not section.nodes and section.has_unknown_keys:
            raise AlreadyReported()
        kind = section.one_of(section.fields)
        if kind != "uniform":
            return self._normal(
                Section(section[kind], schema.Moments, self.diagnostics), scope, kind == "lognormal"
            )
        ends = section[kind]
        low, high = (self.diagnostics.attempt(self._end, end, scope) for end in as_pair(ends))
        if low is None or high is None:
            raise AlreadyReported()
        if low > high:
            raise error(ends.origin, f"the low end, {low:g}, lies above the high end, {high:g}; swap them")
        return Uniform(low, high)

    def _end(self, node: Node, scope: Scope) -> float:
        return self._bounded(self._number(node, scope), node)

    def _normal(self, section: Section, scope: Scope, log: bool) -> Value:
        found = {
            key: self.diagnostics.attempt(self._end if key in ("min", "max") else self._number, node, scope)
            for key, node in section.nodes.items()
        }
        given = {key: value for key, value in found.items() if value is not None}
        if len(given) < len(found) or not {"mean", "sd"} <= set(given):
            raise AlreadyReported()
        mean, sd = given["mean"], given["sd"]
        low, high = given.get("min", -math.inf), given.get("max", math.inf)
        if isinstance(real := schema.type_of(section.fields["sd"]), Real) and not real.admits(sd):
            raise error(section["sd"].origin, real.complain(sd))
        if low >= high:
            raise error(section["max"].origin, 'must lie above "min"')
        if log and (mean <= 0 or high <= 0):
            culprit = section["mean" if mean <= 0 else "max"]
            raise error(culprit.origin, "must be positive: it describes the values, not their logarithm")
        if log and sd:
            variance = math.log1p((sd / mean) * (sd / mean))
            ends = math.log(low) if low > 0 else -math.inf, math.log(high)
            normal = Normal(math.log(mean) - variance / 2, math.sqrt(variance), *ends, log=True)
        else:
            normal = Normal(mean, sd, low, high)
        if not normal.sd and low <= mean <= high:
            return Uniform(self._bounded(mean, section["mean"]), mean)
        if not normal.sd or not normal.share_below(normal.high) - normal.share_below(normal.low) > 1e-6:
            raise error(section.origin, 'almost nothing of this distribution lies between "min" and "max"')
        return normal


def declared(
    key: Any, diagnostics: Diagnostics, variable: Variable | None = None, **options: Any
) -> ValueReader:
    """The reader for a form's field that declares a `Real`. `variable` is for one with `unit_of`."""
    real = schema.type_of(key)
    assert isinstance(real, Real)
    variable = variable if variable and real.unit_of else Variable(real.unit)
    return ValueReader(variable, diagnostics, _bounds(real), **options)


@cache
def _bounds(real: Real) -> Bounds:
    low, high = -math.inf if real.least is None else real.least, math.inf if real.most is None else real.most
    low = low if real.above is None else math.nextafter(real.above, math.inf)
    high = high if real.below is None else math.nextafter(real.below, -math.inf)
    # `Bounds` itself puts the value in front.
    return Bounds(low, high, real.complain(math.nan).removeprefix("nan "))


def unit_of(variable: Variable) -> Unit:
    """For a variable that a formula reads. One whose unit is unknown counts as a plain number."""
    try:
        return parse_unit(variable.unit or "")
    except Mistake:
        return Unit()
