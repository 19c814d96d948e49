"""Named values: those of a spec and of all its components, each under its dotted name."""

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from nestspec import limits
from nestspec.diagnostics import Mistake, error, located, nearest, quoted, unknown
from nestspec.errors import Origin, SpecError
from nestspec.expressions import Expression, Name, Operation, names, nodes, parse, substitute
from nestspec.spec.syntax.nodes import Node, Scalar, as_scalar, describe
from nestspec.spec.values.evaluation import evaluate
from nestspec.spec.values.variables import VARIABLES, lacking
from nestspec.units import UNITS, Quantity, unknown_unit

_CONSTANTS = {"pi": Quantity(math.pi)} | {symbol: unit.quantity(1.0) for symbol, unit in UNITS.items()}


@dataclass(frozen=True)
class Definition:
    node: Node
    prefix: str  # of the component in which it is written
    outer: "Parameters | None" = None  # for a phase's `with`: the values around the phase, which it reads


@dataclass
class Usage:
    """What has been read of the parameters, directly or through others."""

    read: set[str] = field(default_factory=set)
    fixed: dict[str, str] = field(default_factory=dict)  # by name, something that no phase may change
    purpose: str | None = None

    @contextmanager
    def fixing(self, purpose: str | None) -> Iterator[None]:
        """What is read in here goes into `purpose`, which is settled once for the whole run."""
        before, self.purpose = self.purpose, purpose
        try:
            yield
        finally:
            self.purpose = before


class Parameters:
    """Evaluates each parameter once, when it is first needed."""

    def __init__(
        self, definitions: Mapping[str, Definition], usage: Usage, time_unit: float | None = None
    ) -> None:
        self.definitions = definitions
        self.usage = usage
        self.time_unit = time_unit  # ms: what a bare time means, if one is allowed
        self._results: dict[str, Expression | SpecError] = {}
        self._sources: dict[str, set[str]] = {}  # the parameters that each one is computed from
        self._pending: list[str] = []

    def defining(self, definitions: Mapping[str, Definition]) -> "Parameters":
        return Parameters({**self.definitions, **definitions}, self.usage, self.time_unit)

    def lookup(self, name: str) -> tuple[Node, "Scope"]:
        definition = self.definitions[name]
        return definition.node, Scope(definition.outer or self, definition.prefix)

    def sources(self, name: str) -> set[str]:
        """A parameter, and those that it is computed from."""
        with suppress(SpecError):  # a list or a path is computed from none
            self.value(name)
        return {name, *self._sources.get(name, ())}

    def note(self, name: str) -> None:
        sources = {name, *self._sources.get(name, ())}
        if self._pending:
            self._sources[self._pending[-1]] |= sources
        self.usage.read |= sources
        if self.usage.purpose:
            self.usage.fixed = dict.fromkeys(sources, self.usage.purpose) | self.usage.fixed

    def value(self, name: str) -> Expression:
        """A quantity, or the tree of a named formula, in which only its variables are names."""
        if name not in self._results:
            self._results[name] = self._compute(name)
        self.note(name)
        result = self._results[name]
        if isinstance(result, SpecError):
            raise SpecError(result.problems)
        return result

    def _compute(self, name: str) -> Expression | SpecError:
        node, scope = self.lookup(name)
        if name in self._pending:
            cycle = " → ".join([*self._pending[self._pending.index(name) :], name])
            raise error(node.origin, f"parameters are defined through each other: {cycle}")
        if len(self._pending) >= limits.PARAMETER_DEPTH:
            limit = limits.PARAMETER_DEPTH
            raise error(node.origin, f"defined through a chain longer than the limit of {limit} parameters")
        self._pending.append(name)
        self._sources[name] = set()
        try:
            return scope.formula(node)
        except SpecError as failure:
            return failure
        finally:
            self._pending.pop()


@dataclass(frozen=True)
class Scope:
    """The parameters as one component sees them."""

    parameters: Parameters
    prefix: str = ""  # such as "fast."

    def quantity(self, node: Node, expected: str) -> Quantity:
        scalar = as_scalar(node, expected)
        with located(scalar.origin, scalar.text):
            return evaluate(self.bind(scalar.text), {})

    def formula(self, node: Node) -> Expression:
        """A parameter's value, which may leave variables open for the place that uses it."""
        scalar = as_scalar(node, "a number, a quantity or an expression")
        with located(scalar.origin, scalar.text):
            tree = parse(scalar.text)
            tree = substitute(tree, {name.name: self._open(name, scalar.text) for name in names(tree)})
            if sum(1 for _ in nodes(tree)) > limits.FORMULA_TERMS:
                limit = f"the limit of {limits.FORMULA_TERMS} terms and operators"
                raise Mistake(f"with the formulas that it names, this is longer than {limit}")
            trial = {name.name: VARIABLES[name.name].quantity(np.ones(1)) for name in names(tree)}
            result = evaluate(tree, trial)
            return tree if trial else result

    def bind(self, text: str, variables: tuple[str, ...] = (), tree: Expression | None = None) -> Expression:
        """An expression's tree, with values in place of all names but the variables. Raises `Mistake`."""
        tree = tree or parse(text)
        values = {}
        for name in names(tree):
            if name.name not in variables:
                values[name.name] = value = self._value(name, text, variables)
                for missing in (inner.name for inner in names(value) if inner.name not in variables):
                    reason = f": {why}" if (why := lacking(missing, variables)) else ""
                    message = f'"{name.name}" is a formula of "{missing}", which has no meaning here{reason}'
                    raise Mistake(message, name.offset)
            elif self.prefix + name.name in self.parameters.definitions:
                message = f'"{name.name}" is both a parameter and a variable here; rename the parameter'
                raise Mistake(message, name.offset)
        return substitute(tree, values)

    def follow(self, node: Node) -> tuple[Node, "Scope"]:
        """What a parameter's bare name stands for, if that is a list or a mapping; else the node itself."""
        return (node, self) if isinstance(self._chain(node)[1], Scalar) else self.behind(node)

    def behind(self, node: Node) -> tuple[Node, "Scope"]:
        """What a parameter's bare name stands for, whatever that is; else the node itself."""
        chain, last, scope = self._chain(node)
        for name in chain:
            self.parameters.note(name)
        return last, scope

    def word(self, name: str, words: Collection[str]) -> str:
        """The text behind a parameter's bare name, which may be one of `words` and then is no number."""
        chain, last, _ = self._chain(Scalar(name, name, Origin(""), Path()))
        text = last.text if isinstance(last, Scalar) else ""
        for parameter in chain if text in words else ():
            self.parameters.note(parameter)
        return text

    def source(self, node: Node) -> Origin:
        """Where the value behind a parameter's bare name is written."""
        return self._chain(node)[1].origin

    def _chain(self, node: Node) -> tuple[list[str], Node, "Scope"]:
        chain: list[str] = []
        scope = self
        while isinstance(node, Scalar) and len(chain) < limits.PARAMETER_DEPTH:
            name = scope.prefix + node.text
            if name not in scope.parameters.definitions:
                break
            chain.append(name)
            node, scope = scope.parameters.lookup(name)
        return chain, node, scope

    def _open(self, name: Name, text: str) -> Expression:
        is_variable = name.name in VARIABLES and self.prefix + name.name not in self.parameters.definitions
        return name if is_variable else self._value(name, text, ())

    def _value(self, name: Name, text: str, variables: tuple[str, ...]) -> Expression:
        definitions = self.parameters.definitions
        if (full := self.prefix + name.name) in definitions:
            if not isinstance(node := definitions[full].node, Scalar):
                raise Mistake(f"{quoted(name.name)} is {describe(node)}, not a single number", name.offset)
            return _placed(self.parameters.value(full), name.offset)
        if name.name in _CONSTANTS:
            return _CONSTANTS[name.name]
        own = [key.removeprefix(self.prefix) for key in definitions if key.startswith(self.prefix)]
        known = [*variables, *own]
        if name.name in ("yes", "no", "on", "off"):
            message = f"{quoted(name.name)} is a name in a spec; write true or false"
        elif name.name.endswith("group") and name.name.removesuffix("group") + "index" in variables:
            message = (
                f"{quoted(name.name)} has no meaning here, as a population among these neurons has no groups"
            )
        elif reason := lacking(name.name, variables):
            message = f"{quoted(name.name)} has no meaning here: {reason}"
        elif name.name.startswith(("pre.", "post.")) and not nearest(name.name, variables):
            message = f"{quoted(name.name)} has no meaning here"
        elif name.name in definitions:
            message = f'a component does not see the parameter {quoted(name.name)}; pass it in through "with"'
        elif (
            not nearest(name.name, known)
            and text[: name.offset].endswith(("/", "*"))
            and nearest(name.name, UNITS)
        ):
            message = unknown_unit(name.name)
        else:
            message = unknown("parameter", name.name, known)
        raise Mistake(message, name.offset)


def _placed(tree: Expression, offset: int) -> Expression:
    """A named formula's tree, whose mistakes are to be shown where its name stands."""
    if isinstance(tree, Operation):
        return Operation(tree.operator, tuple(_placed(operand, offset) for operand in tree.operands), offset)
    return Name(tree.name, offset) if isinstance(tree, Name) else tree
