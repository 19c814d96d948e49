"""Runs NESTML statements on formulas instead of numbers. Both sides of an `if` run, and are merged."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from nestspec.backends.nest.models.nestml import Tree
from nestspec.backends.nest.vector import expression as e
from nestspec.backends.nest.vector.expression import GraphNode

DT = e.symbol("dt", constant=True)
_RENAMED = {"abs": "fabs", "ln": "log"}
_BINARY: Mapping[str, Callable[[GraphNode, GraphNode], GraphNode]] = {
    "+": e.add,
    "-": lambda a, b: e.add(a, e.negate(b)),
    "*": e.multiply,
    "**": e.power,
    ">": lambda a, b: e.apply("<", b, a),
    ">=": lambda a, b: e.apply("<=", b, a),
}
_DEEPEST_CALL = 20


class UnsupportedError(Exception):
    """Something that the vector engine cannot compile: what it is, and its line if known."""

    def __init__(self, what: str, line: int = 0) -> None:
        super().__init__(what)
        self.what, self.line = what, line


@dataclass(frozen=True)
class Emission:
    when: GraphNode
    arguments: Sequence[GraphNode] = ()
    count: GraphNode = e.ONE


class Execution:
    def __init__(self, program: Mapping[str, Any], values: Mapping[str, GraphNode], depth: int = 0) -> None:
        self.program = program
        self.values = {"e": e.number(math.e), "pi": e.number(math.pi), **values}
        self.emitted: list[Emission] = []
        # Gives the variables that a step leaves to the adaptive solver, where the condition holds.
        self.solve: Callable[[Mapping[str, Any], GraphNode], Mapping[str, GraphNode]] | None = None
        self.protected: frozenset[str] = frozenset()  # assignments to these are passed over
        self._depth = depth
        self._by_reciprocal = False

    def declare(self, block: str) -> None:
        for name, tree in self.program[block].items():
            self.values[name] = self.real(tree)

    def run(self, statements: Sequence[Tree], condition: GraphNode = e.ONE) -> None:
        for statement in statements:
            match statement:
                case ["assign", name, tree]:
                    if name not in self.protected:
                        self.values[name] = self.real(tree)
                case ["if", test, then, otherwise]:
                    self.branch(self.value(test), then, otherwise, condition)
                case ["integrate", _]:
                    raise UnsupportedError("integrate_odes() in this place")
                case ["step", step, jumps]:
                    after = {name: self.slope(tree) for name, tree in step["next"].items()}
                    self.values |= self.solve(step, condition) if self.solve and step["adaptive"] else {}
                    self.values |= after
                    self.run(jumps)
                case ["emit", *arguments]:
                    self.emitted.append(Emission(condition, [self.real(argument) for argument in arguments]))
                case ["emit_times", count]:
                    self.emitted.append(Emission(condition, count=self.real(count)))
                case _:
                    raise UnsupportedError("a return outside a function")

    def branch(
        self,
        test: GraphNode,
        then: Sequence[Tree],
        otherwise: Sequence[Tree] = (),
        condition: GraphNode = e.ONE,
    ) -> None:
        before = dict(self.values)
        self.run(then, e.both(condition, test))
        taken, self.values = self.values, dict(before)
        self.run(otherwise, e.both(condition, e.apply("!", e.truth(test))))
        self.values = {name: e.select(test, taken[name], self.values[name]) for name in before}

    def real(self, tree: Tree) -> GraphNode:
        return e.real(self.value(tree))

    def slope(self, tree: Tree) -> GraphNode:
        """The value of an equation's right side, where dividing by a constant may become a multiplication.
        Elsewhere that rounding would show: `floor(49 * (1 / 49))` is 0."""
        self._by_reciprocal = True
        node = self.real(tree)
        self._by_reciprocal = False
        return node

    def _exactly(self, tree: Tree) -> GraphNode:
        before, self._by_reciprocal = self._by_reciprocal, False
        node = self.real(tree)
        self._by_reciprocal = before
        return node

    def value(self, tree: Tree) -> GraphNode:
        match tree:
            case ["number", value]:
                return e.number(value)
            case ["variable", name] if name in self.values:
                return self.values[name]
            case ["variable", name] if name in self.program["inlines"]:
                return self.value(self.program["inlines"][name])
            case ["call", "floor" | "ceil" | "round" | "trunc" as name, argument]:
                return self._call(name, [self._exactly(argument)])
            case ["call", name, *arguments]:
                return self._call(name, [self.real(argument) for argument in arguments])
            case ["negative", operand]:
                return e.negate(self.real(operand))
            case ["not", operand]:
                return e.apply("!", e.truth(self.value(operand)))
            case ["and" | "or" as operator, a, b]:
                return (e.both if operator == "and" else e.either)(self.value(a), self.value(b))
            case ["?", test, yes, no]:
                return e.select(self.value(test), self.real(yes), self.real(no))
            case ["/", a, b] if self._by_reciprocal:
                return e.divide(self.real(a), self.real(b))
            case [operator, a, b]:
                operands = self.real(a), self.real(b)
                return _BINARY[operator](*operands) if operator in _BINARY else e.apply(operator, *operands)
        raise UnsupportedError(f"the use of {tree[-1]} in this place")

    def _call(self, name: str, arguments: list[GraphNode]) -> GraphNode:
        if name in self.program["functions"]:
            if self._depth > _DEEPEST_CALL:
                raise UnsupportedError("a function that calls itself")
            parameters, body = self.program["functions"][name]
            inner = Execution(
                self.program, self.values | dict(zip(parameters, arguments, strict=True)), self._depth + 1
            )
            return inner._returned(body)
        if name in ("resolution", "timestep"):
            return self.values.get(f"{name}()", DT)
        if name == "steps":  # as NEST: to whole microseconds, then up to whole steps
            time, step = (e.apply("round", e.multiply(e.number(1000), ms)) for ms in (arguments[0], DT))
            return e.apply("ceil", e.apply("/", time, step))
        if name.startswith("nestspec_"):
            return e.call(name, *arguments)
        if name == "exp":
            return e.exp(arguments[0])
        if name == "clip":
            return e.apply("min", e.apply("max", arguments[0], arguments[1]), arguments[2])
        if _RENAMED.get(name, name) not in e.OPERATIONS:
            raise UnsupportedError(f"{name}() in this place")
        return e.apply(_RENAMED.get(name, name), *arguments)

    def _returned(self, statements: Sequence[Tree]) -> GraphNode:
        for position, statement in enumerate(statements):
            match statement:
                case ["return", tree]:
                    return self.real(tree)
                case ["if", test, *branches]:
                    rest = list(statements[position + 1 :])
                    yes, no = (
                        Execution(self.program, self.values, self._depth)._returned(b + rest)
                        for b in branches
                    )
                    return e.select(self.value(test), yes, no)
            self.run([statement])
        raise UnsupportedError("a function that returns nothing")


def with_parameters(program: Mapping[str, Any], values: Mapping[str, GraphNode]) -> Execution:
    """An execution in which parameter k is `parameter[k]`, and the internals are known."""
    parameters = {
        name: e.symbol(f"parameter[{k}]", constant=True) for k, name in enumerate(program["parameters"])
    }
    execution = Execution(program, {**parameters, **values})
    execution.declare("internals")
    return execution


def declared_values(program: Mapping[str, Any], given: Mapping[str, Any], dt: float) -> dict[str, Any]:
    """Parameters and initial state: those given, and for the rest what the model declares.

    A declared value follows the given values that it names. One that cannot be computed here (a random
    number, a vector) is left out.
    """
    values = dict(given)
    for name, tree in (program["parameters"] | program["internals"] | program["state"]).items():
        if name not in given:
            symbols = {known: e.symbol(f"model {known}", constant=True) for known in values}
            try:
                formula = Execution(program, {"t": e.ZERO, **symbols}).real(tree)
            except UnsupportedError:
                continue
            values[name] = e.evaluate(
                formula, {"dt": dt} | {f"model {known}": values[known] for known in values}
            )
    return {name: value for name, value in values.items() if name not in program["internals"]}
