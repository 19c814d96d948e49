"""A synapse model as the formulas of nest_models/vector/rule_loops.h."""

from collections.abc import Mapping
from dataclasses import dataclass

from nestspec.backends.nest.models.nestml import Nestml
from nestspec.backends.nest.toolchain.compiler import render
from nestspec.backends.nest.vector import expression as e
from nestspec.backends.nest.vector import linear
from nestspec.backends.nest.vector.deferral import Deferral, deferral
from nestspec.backends.nest.vector.execution import DT, UnsupportedError
from nestspec.backends.nest.vector.expression import GraphNode
from nestspec.backends.nest.vector.printing import Printer
from nestspec.backends.nest.vector.rule_formulas import (
    ELAPSED,
    formulas_of,
    initial_values,
    places_of,
    varied_symbols,
)


@dataclass(frozen=True)
class RuleCode:
    source: str
    parameters: tuple[str, ...]  # the sign of what is delivered follows them
    numbers: int  # the variables and constants that each synapse holds


class _Rule:
    def __init__(self, model: Nestml, places: Mapping[str, list[str]], *, learning: bool) -> None:
        self.model, self.places = model, places
        self.names = {
            name: f"{place}[{k}]" for place, names in places.items() for k, name in enumerate(names)
        }
        self.formulas = formulas_of(model, self.names, learning=learning)
        self.varied = varied_symbols(model)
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
            if name in self.formulas.solved:
                result[self.names[name]] = self.formulas.solved[name]
            elif line and line[1].varying <= self.seen:
                result[self.names[name]] = linear.solution(variable, *line, time)
            elif gain := self._integral(name, time):
                result[self.names[name]] = e.add(variable, gain)
            else:
                where = self.model.program["odes"][name]["line"]
                raise UnsupportedError("an equation that is not linear in its own variable alone", where)
        return result

    def _integral(self, name: str, time: GraphNode) -> GraphNode | None:
        """For a three-factor rule's `w' = c * (n - b)`, in which `c` and `n` only decay."""
        formulas, decays = self.formulas, {}
        if not self.model.modulator_port or self.seen:
            return None
        for other in set(self.places["synapse"]) - {name} - set(formulas.solved):
            line = linear.affine(linear.terms(formulas.slope[other]), formulas.old[other])
            if line and line[1] is e.ZERO and formulas.bounded[other] is formulas.old[other]:
                decays[formulas.old[other]] = line[0]
        return linear.integral(formulas.slope[name], decays, time)

    def driven(self) -> dict[str, GraphNode]:
        return {
            self.names[name]: e.add(
                self.formulas.old[name], e.multiply(DT, linear.total(self.driven_terms(name)))
            )
            for name in self.places["synapse"]
        }

    def drifts(self) -> bool:
        """Whether a synapse changes between events, even without a drive."""
        return any(node.value != name for name, node in self.advanced("synapse", ELAPSED).items())

    def heeds_target(self) -> bool:
        """Whether a spike of the target can change a synapse, if only by applying its bounds."""
        formulas = self.formulas
        return not all(
            formulas.postsynaptic[n] is formulas.bounded[n] is formulas.old[n] for n in self.places["synapse"]
        )

    def deferral(self) -> Deferral:
        weight, *others = self.places["synapse"]
        if others or self.varied or self.drifts():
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
                if factor.varying and factor.varying <= self.row and not e.holds_any(factor, self.varied):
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
    places = places_of(model)
    frozen, rule = (_Rule(model, places, learning=learning) for learning in (False, True))
    printer = Printer(rule.varied)

    def stages(*steps: Mapping[str, GraphNode]) -> str:
        return "\n".join(f"{{\n{code}\n}}" for step in steps if (code := printer.assignments(step)))

    def of_synapses(rule: _Rule) -> dict[str, str]:
        formulas, bounds = rule.formulas, rule.at("synapse", rule.formulas.bounded)
        solved = {rule.names[name] for name in formulas.solved}  # their closed forms include the bounds
        return {
            "evolve": stages(
                rule.advanced("synapse", ELAPSED), {k: v for k, v in bounds.items() if k not in solved}
            ),
            "drive": stages(rule.driven(), bounds),
            "presynaptic": stages(rule.at("synapse", formulas.presynaptic) | {"output": formulas.delivered}),
            "postsynaptic": stages(rule.at("synapse", formulas.postsynaptic)),
            "modulated": stages(rule.at("synapse", formulas.modulated)),
        }

    start = initial_values(model)
    code = [of_synapses(frozen), of_synapses(rule)]
    deferred = rule.deferral()
    source = render(
        "vector/rule.cpp.jinja2",
        **{place: len(names) for place, names in places.items()},
        seen=len(model.continuous_ports),
        presynaptic_first=model.presynaptic_first,
        modulated=model.modulator_port is not None,
        drifts=rule.drifts(),
        may_defer=deferred.steps is not e.ZERO,
        heeds_target=rule.heeds_target(),
        trace=deferred.trace,
        driven=rule.gate() is not e.ZERO,
        initial=stages({target: start[name] for name, target in rule.names.items()}),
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
        derive_own=printer.derive_own(),
        own=len(printer.own),
    )
    return RuleCode(source, tuple(program["parameters"]), len(places["synapse"]) + len(printer.own))
