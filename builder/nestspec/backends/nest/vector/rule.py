"""A synapse model as the formulas of nest_models/vector/rule_loops.h.

A variable that depends on the source alone is kept once per source, and one that depends on the target alone
once per row; both advance in every step. The others are kept per synapse, and advance only when an event
reaches it, or while the target's continuous variables drive them.
"""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from nestspec.backends.nest.models.nestml import Nestml
from nestspec.backends.nest.toolchain.compiler import render
from nestspec.backends.nest.vector import expression as e
from nestspec.backends.nest.vector import linear
from nestspec.backends.nest.vector.deferral import Deferral, deferral
from nestspec.backends.nest.vector.execution import DT, Execution, UnsupportedError, with_parameters
from nestspec.backends.nest.vector.expression import GraphNode
from nestspec.backends.nest.vector.printing import Printer

_NOTHING = e.number(-0.0)  # delivering this is no spike; see simd.h
_ELAPSED = e.symbol("elapsed")


@dataclass(frozen=True)
class RuleCode:
    source: str
    parameters: tuple[str, ...]  # the sign of what is delivered follows them


@dataclass(frozen=True)
class _Formulas:
    """What a model does to each variable, given a symbol for each."""

    old: Mapping[str, GraphNode]
    presynaptic: Mapping[str, GraphNode]
    postsynaptic: Mapping[str, GraphNode]
    slope: Mapping[str, GraphNode]
    bounded: Mapping[str, GraphNode]
    delivered: GraphNode


def _formulas(model: Nestml, names: Mapping[str, str], *, learning: bool = True) -> _Formulas:
    program = model.program
    old = {name: e.symbol(names[name]) for name in names}
    seen = {port: e.symbol(f"seen[{k}]") for k, port in enumerate(model.continuous_ports)}
    bodies = {block["port"]: block for block in program["receive"]}

    def run(block: Mapping[str, Any] | None, **more: GraphNode) -> Execution:
        execution = with_parameters(program, {**old, **seen, **more})
        execution.values |= {"timestep()": _ELAPSED}
        execution.protected = frozenset() if learning else frozenset([model.weight])
        try:
            execution.run(block["body"] if block else [])
        except UnsupportedError as error:
            raise UnsupportedError(error.what, block["line"] if block else 0) from None
        if any("elapsed" in execution.values[name].varying for name in old):
            raise UnsupportedError("timestep() in a synapse", block["line"] if block else 0)
        return execution

    before = run(bodies.get(model.presynaptic_port), t=e.symbol("time"))
    after = run(bodies.get(model.postsynaptic_port))
    if len(before.emitted) != 1 or after.emitted:
        raise UnsupportedError("anything but one emit_spike(), on a presynaptic spike")
    when, amount = before.emitted[0].when, before.emitted[0].arguments[0]
    sign = e.symbol(f"parameter[{len(program['parameters'])}]", constant=True)

    update: dict[str, Any] = {"line": 0, "body": []} | next(iter(program["update"]), {})
    integrated: Sequence[str] = []
    if update["body"] and update["body"][0][0] == "integrate":
        integrated, update["body"] = update["body"][0][1] or list(program["odes"]), update["body"][1:]
    bounded = run(update).values
    if not all(linear.is_bound(bounded[name], old[name]) for name in old):
        raise UnsupportedError(
            "an update block that does more than integrate_odes() and keep bounds", update["line"]
        )
    slope = {
        name: run(None).slope(program["odes"][name]["value"]) if name in integrated else e.ZERO
        for name in old
    }
    if not learning:
        slope[model.weight] = e.ZERO
    return _Formulas(
        old, before.values, after.values, slope, bounded, e.select(when, e.multiply(sign, amount), _NOTHING)
    )


def _one_sided(
    formulas: _Formulas,
    own: Mapping[str, GraphNode],
    other: Mapping[str, GraphNode],
    names: set[str],
    also: set[str],
) -> set[str]:
    """Those of `names` that one side's events change, and that depend only on each other and on `also`."""
    names = {name for name in names if other[name] is formulas.old[name] is formulas.bounded[name]}
    while True:
        kept = {name for name in names if own[name].varying | formulas.slope[name].varying <= names | also}
        if kept == names:
            return names
        names = kept


def _by_own_names(model: Nestml) -> _Formulas:
    return _formulas(model, {name: name for name in [model.weight, *model.program["state"]]})


def bounds_weight(model: Nestml) -> bool:
    """Whether the update block does. Those are the only bounds that act without a spike."""
    formulas = _by_own_names(model)
    return formulas.bounded[model.weight] is not formulas.old[model.weight]


def _places(model: Nestml) -> dict[str, list[str]]:
    others = [name for name in model.program["state"] if name != model.weight]
    formulas = _by_own_names(model)
    seen = {f"seen[{k}]" for k in range(len(model.continuous_ports))}
    source = _one_sided(formulas, formulas.presynaptic, formulas.postsynaptic, set(others), {"time"})
    row = _one_sided(formulas, formulas.postsynaptic, formulas.presynaptic, set(others) - source, seen)
    return {
        "synapse": [model.weight, *(name for name in others if name not in source | row)],
        "row": [name for name in others if name in row],
        "source": [name for name in others if name in source],
    }


@functools.lru_cache(maxsize=64)
def table_variables(model: Nestml) -> list[str]:
    """In the order in which a table numbers them."""
    return [name for names in _places(model).values() for name in names]


class _Rule:
    def __init__(self, model: Nestml, places: Mapping[str, list[str]], *, learning: bool) -> None:
        self.model, self.places = model, places
        self.names = {
            name: f"{place}[{k}]" for place, names in places.items() for k, name in enumerate(names)
        }
        self.formulas = _formulas(model, self.names, learning=learning)
        self.seen = frozenset(f"seen[{k}]" for k in range(len(model.continuous_ports)))
        self.row = self.seen | {self.names[name] for name in places["row"]}
        # The target's continuous variables, and the traces of them.
        self.continuous = self.seen | {
            self.names[n] for n in places["row"] if self.formulas.slope[n].varying & self.seen
        }

    def at(self, place: str, values: Mapping[str, GraphNode]) -> dict[str, GraphNode]:
        return {self.names[name]: values[name] for name in self.places[place]}

    def driven_terms(self, name: str) -> list[GraphNode]:
        return [term for term in linear.terms(self.formulas.slope[name]) if term.varying & self.continuous]

    def advanced(self, place: str, time: GraphNode) -> dict[str, GraphNode]:
        """The exact solutions, without a synapse's driven terms. A continuous input holds for one step."""
        result = {}
        for name in self.places[place]:
            skipped = self.driven_terms(name) if place == "synapse" else []
            variable = self.formulas.old[name]
            line = linear.affine(
                [t for t in linear.terms(self.formulas.slope[name]) if t not in skipped], variable
            )
            if line is None or not line[1].varying <= self.seen:
                where = self.model.program["odes"][name]["line"]
                raise UnsupportedError("an equation that is not linear in its own variable alone", where)
            result[self.names[name]] = linear.solution(variable, *line, time)
        return result

    def driven(self) -> dict[str, GraphNode]:
        return {
            self.names[name]: e.add(
                self.formulas.old[name], e.multiply(DT, linear.total(self.driven_terms(name)))
            )
            for name in self.places["synapse"]
        }

    def drifts(self) -> bool:
        """Whether a synapse changes between events, even without a drive."""
        return any(node.value != name for name, node in self.advanced("synapse", _ELAPSED).items())

    def heeds_target(self) -> bool:
        """Whether a spike of the target can change a synapse, if only by applying its bounds."""
        formulas = self.formulas
        return not all(
            formulas.postsynaptic[n] is formulas.bounded[n] is formulas.old[n] for n in self.places["synapse"]
        )

    def deferral(self) -> Deferral:
        weight, *others = self.places["synapse"]
        if others or self.drifts():
            return Deferral()
        return deferral(
            self.driven_terms(weight), self.formulas.old[weight], self.row, self.advanced("source", DT)
        )

    def gate(self) -> GraphNode:
        """False for a row in which every driven term has a factor of zero."""
        gate = e.ZERO
        for term in (term for name in self.places["synapse"] for term in self.driven_terms(name)):
            is_open = e.ONE
            for factor in linear.factors(term):
                if factor.varying and factor.varying <= self.row:
                    is_open = e.both(is_open, factor)
            gate = e.either(gate, is_open)
        return gate


def rule_code(model: Nestml) -> RuleCode:
    """Raises `UnsupportedError` for a model outside the vector engine's subset."""
    program = model.program
    if program["kernels"] or program["conditions"]:
        line = program["kernels"][0] if program["kernels"] else program["conditions"][0]["line"]
        raise UnsupportedError("a kernel or onCondition in a synapse", line)
    for name, ode in program["odes"].items():
        if name.endswith("__d"):
            raise UnsupportedError("an equation of higher order in a synapse", ode["line"])
    places = _places(model)
    frozen, rule = (_Rule(model, places, learning=learning) for learning in (False, True))
    printer = Printer()

    def stages(*steps: Mapping[str, GraphNode]) -> str:
        return "\n".join(f"{{\n{code}\n}}" for step in steps if (code := printer.assignments(step)))

    def of_synapses(rule: _Rule) -> dict[str, str]:
        formulas, bounds = rule.formulas, rule.at("synapse", rule.formulas.bounded)
        return {
            "evolve": stages(rule.advanced("synapse", _ELAPSED), bounds),
            "drive": stages(rule.driven(), bounds),
            "presynaptic": stages(rule.at("synapse", formulas.presynaptic) | {"output": formulas.delivered}),
            "postsynaptic": stages(rule.at("synapse", formulas.postsynaptic)),
        }

    start = with_parameters(program, {"t": e.ZERO})
    start.declare("state")
    priorities = {block["port"]: block["priority"] for block in program["receive"]}
    pre, post = priorities.get(model.presynaptic_port), priorities.get(model.postsynaptic_port)
    code = [of_synapses(frozen), of_synapses(rule)]
    deferred = rule.deferral()
    source = render(
        "vector/rule.cpp.jinja2",
        **{place: len(names) for place, names in places.items()},
        seen=len(model.continuous_ports),
        presynaptic_first=pre is not None and post is not None and int(pre) < int(post),
        drifts=rule.drifts(),
        may_defer=deferred.steps is not e.ZERO,
        heeds_target=rule.heeds_target(),
        trace=deferred.trace,
        driven=rule.gate() is not e.ZERO,
        initial=stages({target: start.values[name] for name, target in rule.names.items()}),
        sides={
            "step_source": stages(rule.advanced("source", DT)),
            "step_row": stages(rule.advanced("row", DT)),
            "spike_source": stages(rule.at("source", rule.formulas.presynaptic)),
            "spike_row": stages(rule.at("row", rule.formulas.postsynaptic)),
            "gate": stages({"output": e.real(rule.gate())}),
            "deferred_rate": stages({"output": deferred.rate}),
            "deferred_growth": stages({"output": deferred.growth}),
            "deferred_steps": stages({"output": deferred.steps}),
            "bound": stages({"synapse[0]": rule.formulas.bounded[model.weight]}),
        },
        synapses={name: (code[0][name], code[1][name]) for name in code[0]},
        derive=printer.derive(),
        constants=len(printer.constants),
    )
    return RuleCode(source, tuple(program["parameters"]))
