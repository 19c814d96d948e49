"""Reads the equations of a unit or a synapse."""

import itertools
import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from nestspec.diagnostics import AlreadyReported, Mistake, error, located, nearest, quoted, unknown
from nestspec.errors import Origin
from nestspec.expressions import (
    KEYWORDS,
    Expression,
    Name,
    Operation,
    names,
    nodes,
    parse,
    parse_unit,
    substitute,
)
from nestspec.spec.equations import DRAWS, OUTPUT, SIDES, SUMS, TIME, WEIGHT, Bound, Equation, Equations
from nestspec.spec.keys.schema import Bound as BoundForm
from nestspec.spec.keys.section import Section, check_name
from nestspec.spec.rate.dimensions import DURATION
from nestspec.spec.syntax.nodes import Node, Table, as_list, as_scalar
from nestspec.spec.values.evaluation import FUNCTIONS, evaluate
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import flag
from nestspec.units import PLAIN, UNITS, Dimension, Quantity, power

_LEFT = re.compile(
    r"\s*(?:(?:(?P<factor>\w+)\s*\*\s*)?d(?P<state>\w+)\s*/\s*dt"
    r"|next\s*\(\s*(?P<updated>\w+)\s*\)"
    r"|(?P<name>\w+))\s*=(?!=)"
)
_RESERVED = (*KEYWORDS, TIME, OUTPUT, "dt", "pi", "pre", "post", "index", "group", "random")
# Units of one letter are left out: an `h` or a `V` that nothing defines is a slip, not hours or volts.
_CONSTANTS = {"pi": Quantity(math.pi)} | {s: unit.quantity(1.0) for s, unit in UNITS.items() if len(s) > 1}


class EquationReader:
    def __init__(self, section: Section, scope: Scope) -> None:
        self.section, self.scope, self.diagnostics = section, scope, section.diagnostics
        self.declared: dict[str, str] = {}  # what each name is, in words
        self.derivatives: dict[str, Equation] = {}
        self.updates: dict[str, Equation] = {}
        self.definitions: dict[str, Equation] = {}
        self.draws: dict[str, bool] = {}
        self.is_synapse = False

    @property
    def changes(self) -> dict[str, Equation]:
        return self.derivatives | self.updates

    def read(self) -> Equations:
        section, attempt = self.section, self.diagnostics.attempt
        before = len(self.diagnostics.errors)
        defaults = self._values("params", "a parameter")
        initial = self._values("state", "a state variable")
        receptors = attempt(self._receptors) or {}
        noises = tuple(self._listed("noise", "a noise"))
        for node in as_list(section["equations"]) if "equations" in section else ():
            attempt(self._equation, node)
        if "output" in section and (output := attempt(_expression, section["output"])):
            self.definitions[OUTPUT] = output
        if len(self.diagnostics.errors) > before:
            raise AlreadyReported()

        self._settle_kind()
        initial = dict.fromkeys(self.changes, Quantity(0.0)) | initial
        if self.is_synapse:
            initial.pop(WEIGHT, None)
        for equations, noisy in ((self.definitions, False), (self.updates, False), (self.derivatives, True)):
            for name, equation in equations.items():
                equations[name] = attempt(self._resolved, name, equation, noises, noisy) or equation
        table = section.table("bounds")
        bounds = {name: attempt(self._bound, name, table, defaults) for name in table.entries}
        listed = as_list(section["conditions"]) if "conditions" in section else ()
        conditions = [attempt(_condition, node, defaults) for node in listed]
        if len(self.diagnostics.errors) > before:
            raise AlreadyReported()
        found = Equations(
            derivatives=self.derivatives,
            updates=self.updates,
            definitions=self._ordered(),
            defaults=defaults,
            initial=initial,
            receptors=receptors,
            noises=noises,
            draws=self.draws,
            bounds={name: bound for name, bound in bounds.items() if bound},
            origin=section.origin,
            conditions=tuple(filter(None, conditions)),
        )
        time_unit = self.scope.parameters.time_unit
        return _in_time_unit(found, time_unit) if time_unit and _is_dimensionless(found) else found

    def _declare(self, name: str, what: str, origin: Origin) -> str:
        check_name(name, origin)
        if name in _RESERVED:
            raise error(origin, f'"{name}" has a meaning of its own in equations; rename it')
        if name in self.declared:
            raise error(origin, f'"{name}" is already {self.declared[name]} of this model')
        self.declared[name] = what
        return name

    def _values(self, key: str, what: str) -> dict[str, Quantity]:
        table, values = self.section.table(key), {}
        for name, node in table.entries.items():
            self.diagnostics.attempt(self._declare, name, what, table.keys[name])
            if value := self.diagnostics.attempt(self.scope.quantity, node, "a number or a quantity"):
                values[name] = Quantity(float(value.magnitude), value.dimension)
        return values

    def _listed(self, key: str, what: str) -> list[str]:
        def declared(node: Node) -> str:
            return self._declare(as_scalar(node, "a name").text, what, node.origin)

        items = as_list(self.section[key]) if key in self.section else ()
        return [name for item in items if (name := self.diagnostics.attempt(declared, item))]

    def _receptors(self) -> dict[str, Dimension]:
        table = self.section.nodes.get("receptors")
        if not isinstance(table, Table):
            return dict.fromkeys(self._listed("receptors", "a receptor"), PLAIN)
        receptors = {}
        for name, node in table.entries.items():
            self._declare(name, "a receptor", table.keys[name])
            with located(node.origin):
                receptors[name] = parse_unit(as_scalar(node, 'a unit such as "mV", or 1').text).dimension
        return receptors

    def _equation(self, node: Node) -> None:
        example = '"dx/dt = …", "tau * dx/dt = …", "next(x) = …" or "name = …"'
        text = as_scalar(node, f"an equation: {example}").text
        left = _LEFT.match(text)
        if not left:
            raise error(node.origin, f"an equation has the form {example}, got {quoted(text)}")
        with located(node.origin, text):
            tree = parse(" " * left.end() + text[left.end() :])  # so that offsets count along the whole line
        if left["factor"]:
            with located(node.origin):
                tree = Operation("/", (tree, parse(left["factor"])))
        if left["name"]:
            name = self._declare(left["name"], "a sub-expression", node.origin)
            self.definitions[name] = Equation(tree, node.origin, text)
            return
        name = left["state"] or left["updated"]
        if name in self.changes:
            raise error(node.origin, f'"{name}" has two equations; keep one')
        if self.declared.get(name) != "a state variable":
            self._declare(name, "a state variable", node.origin)
        (self.derivatives if left["state"] else self.updates)[name] = Equation(tree, node.origin, text)

    def _settle_kind(self) -> None:
        section = self.section
        trees = [equation.tree for equation in (*self.definitions.values(), *self.changes.values())]
        learns = WEIGHT in self.changes
        sided = any(name.name.startswith(SIDES) for tree in trees for name in names(tree))
        self.is_synapse = sided or (learns and "output" not in section and "receptors" not in section)
        if not self.is_synapse:
            if "output" not in section:
                raise error(section.origin, '"output" is missing: what the unit sends through its synapses')
            return
        section.refuse(["receptors"], "belongs to a unit, but this model reads pre or post like a synapse")
        if learns:
            rule = "next(w)" if WEIGHT in self.updates else "dw/dt"
            section.refuse(["output"], f'does not go with {rule}; put it in a second model, under "dynamics"')
        elif "output" not in section:
            message = 'a synapse needs "dw/dt = …" or "next(w) = …" to learn, or an "output" to transmit'
            raise error(section.origin, message)
        if WEIGHT in section.table("state").entries or (WEIGHT in self.declared and not learns):
            raise error(section.origin, f'"{WEIGHT}" is the weight, which the projection gives')
        self.declared[WEIGHT] = "the weight"

    def _resolved(self, name: str, equation: Equation, noises: Collection[str], noisy: bool) -> Equation:
        known = [*self.declared, TIME]
        with located(equation.origin, equation.text):
            for node in nodes(equation.tree):
                if isinstance(node, Operation) and node.operator in SUMS and not self.is_synapse:
                    raise Mistake(f"{node.operator}() has a meaning only in a synapse", node.offset)
                if isinstance(node, Operation) and (near := _misspelt(node.operator)):
                    raise Mistake(
                        f'unknown function {quoted(node.operator)}; did you mean "{near}"?', node.offset
                    )
                if isinstance(node, Operation) and node.operator == "next":
                    advice = "name the new value as a sub-expression, and read that"
                    raise Mistake(f'next() stands only left of "="; {advice}', node.offset)
                if isinstance(node, Name) and node.name in noises and not noisy:
                    raise Mistake("white noise has no value of its own; write it in a dx/dt", node.offset)
            _check_linear(equation.tree, noises)
            tree = _with_constants(equation.tree, known, self.is_synapse)
            return replace(equation, tree=self._with_draws(tree, (f"{name}#{k}" for k in itertools.count())))

    def _with_draws(self, tree: Expression, fresh: Iterator[str]) -> Expression:
        """Seeds derive from the `fresh` names, so that no equation changes the draws of another."""
        if not isinstance(tree, Operation):
            return tree
        operands = tuple(self._with_draws(operand, fresh) for operand in tree.operands)
        if tree.operator not in DRAWS:
            return Operation(tree.operator, operands, tree.offset)
        if len(operands) != 1:
            raise Mistake(f"{tree.operator}() takes 1 argument, not {len(operands)}", tree.offset)
        shared = tree.operator == DRAWS[1]
        if shared and self.is_synapse:
            raise Mistake(f"{tree.operator}() has a meaning only in a unit", tree.offset)
        self.draws[name := next(fresh)] = shared
        return Operation("<", (Name(name, tree.offset), *operands), tree.offset)

    def _bound(self, name: str, table: Table, defaults: Mapping[str, Quantity]) -> Bound:
        if name not in self.changes:
            raise error(table.keys[name], unknown("variable with an equation", name, self.changes))
        section = Section(table.entries[name], BoundForm, self.diagnostics)
        ends = {key: _expression(section[key]) for key in ("min", "max") if key in section}
        if not ends:
            raise error(section.origin, 'needs "min" or "max"')
        for key, end in ends.items():
            with located(end.origin, end.text):
                ends[key] = replace(end, tree=_with_constants(end.tree, defaults, False, "parameter"))
        return Bound(ends.get("min"), ends.get("max"), flag(section["reflect"], self.scope))

    def _ordered(self) -> dict[str, Equation]:
        graph = {
            name: [read.name for read in names(definition.tree) if read.name in self.definitions]
            for name, definition in self.definitions.items()
        }
        try:
            return {name: self.definitions[name] for name in TopologicalSorter(graph).static_order()}
        except CycleError as failure:
            cycle = failure.args[1]
            message = f"sub-expressions are defined through each other: {' → '.join(cycle)}"
            raise error(self.definitions[cycle[0]].origin, message) from None


def _check_linear(tree: Expression, noises: Collection[str]) -> None:
    """White noise has a meaning only as a term, or as a factor of one. Raises `Mistake`."""
    if not isinstance(tree, Operation):
        return
    noisy = [any(name.name in noises for name in names(operand)) for operand in tree.operands]
    allowed = {"+": True, "-": True, "negate": True, "*": not all(noisy), "/": not noisy[-1]}
    if any(noisy) and not allowed.get(tree.operator):
        raise Mistake(
            "white noise can only be added, or be multiplied by something without noise", tree.offset
        )
    for operand in tree.operands:
        _check_linear(operand, noises)


def _misspelt(operator: str) -> str | None:
    """The function that only equations have, which an unknown one is close to."""
    own = (*SUMS, *DRAWS)
    return None if operator in (*own, *FUNCTIONS) else next(iter(nearest(operator, own)), None)


def _expression(node: Node) -> Equation:
    text = as_scalar(node, "an expression").text
    with located(node.origin, text):
        return Equation(parse(text), node.origin, text)


def _condition(node: Node, defaults: Mapping[str, Quantity]) -> Equation:
    condition = _expression(node)
    with located(condition.origin, condition.text):
        tree = _with_constants(condition.tree, defaults, False, "parameter")
        if not evaluate(tree, defaults).is_truth:
            raise Mistake(f'expected a condition such as "tau > 0 ms", got {quoted(condition.text)}')
    return replace(condition, tree=tree)


def _with_constants(tree: Expression, known: Collection[str], sided: bool, what: str = "name") -> Expression:
    """Names of `pre` and `post` are checked where a projection says what those are."""
    for name in names(tree):
        if not (name.name in known or name.name in _CONSTANTS or (sided and name.name.startswith(SIDES))):
            raise Mistake(unknown(what, name.name, known, "in this model"), name.offset)
    return substitute(tree, {name: value for name, value in _CONSTANTS.items() if name not in known})


def _is_dimensionless(equations: Equations) -> bool:
    literals = [node for tree in equations.trees() for node in nodes(tree) if isinstance(node, Quantity)]
    given = [*literals, *equations.defaults.values(), *equations.initial.values()]
    return {*(quantity.dimension for quantity in given), *equations.receptors.values()} <= {PLAIN}


def _in_time_unit(equations: Equations, time_unit: float) -> Equations:
    """The same equations in ms, for a model whose time is counted in `time_unit`."""
    unit, root = Quantity(time_unit, DURATION), Quantity(math.sqrt(time_unit), power(DURATION, 0.5))
    plain: dict[str, Expression] = {TIME: Operation("/", (Name(TIME), unit))}
    plain |= {noise: Operation("*", (Name(noise), root)) for noise in equations.noises}
    return replace(
        equations,
        definitions={n: replace(e, tree=substitute(e.tree, plain)) for n, e in equations.definitions.items()},
        updates={n: replace(e, tree=substitute(e.tree, plain)) for n, e in equations.updates.items()},
        derivatives={
            name: replace(e, tree=Operation("/", (substitute(e.tree, plain), unit)))
            for name, e in equations.derivatives.items()
        },
    )
