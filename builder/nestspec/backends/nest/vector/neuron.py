"""A neuron model's step, in the order of NESTML's own generator:

`update`, `onReceive` by priority, convolutions, then each `onCondition`.

A model may tune the adaptive solver by internals, as the twins of NEST's models do. Their names are
`nestspec_absolute_error`, `nestspec_relative_error` or `nestspec_error_of_change` (see `Tolerance` in
nest_models/integration/rkf45.h), and `nestspec_conditions_within_step`, with which `onCondition` runs after
each of the solver's steps as well.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from nestspec.backends.nest.models.nestml import Nestml
from nestspec.backends.nest.toolchain.compiler import render
from nestspec.backends.nest.vector import expression as e
from nestspec.backends.nest.vector.execution import DT, Execution, with_parameters
from nestspec.backends.nest.vector.expression import GraphNode
from nestspec.backends.nest.vector.printing import Printer, scope
from nestspec.backends.nest.vector.whole_step import pays, whole_step

_STEP_SIZE = "nestspec_step_size"  # the adaptive solver's, kept among the state
_TOLERANCE = e.number(1e-6)  # as in NESTML's own code
_TIME = e.symbol("time")


@dataclass(frozen=True)
class NeuronCode:
    source: str
    parameters: tuple[str, ...]
    states: tuple[str, ...]  # with those that stand for convolutions


def neuron_code(model: Nestml, program: Mapping[str, Any]) -> NeuronCode:
    """`program` is the model's, with its equations solved."""
    writer = _Writer(model, program)
    step = writer.step() + "\n" + writer.conditions(writer.places)
    silent = writer.start(writer.places, silent=True)
    printer = writer.printer
    observe = [printer.assignments({"value": silent.real(["variable", name])}) for name in model.observables]
    source = render(
        "vector/neuron.cpp.jinja2",
        spike_ports=len(model.spike_ports),
        step=step,
        adaptive=program["adaptive"],
        observe=observe,
        derive=printer.derive(),
        constants=len(printer.constants),
    )
    return NeuronCode(source, tuple(program["parameters"]), tuple(writer.places))


def _mask(condition: GraphNode) -> GraphNode:
    condition = e.truth(condition)
    if condition.operator == "number":
        return e.apply("==" if condition.value else "!=", _TIME, _TIME)
    return condition


class _Writer:
    def __init__(self, model: Nestml, program: Mapping[str, Any]) -> None:
        self._model, self._program = model, program
        self.printer = Printer()
        self._solvers: dict[Execution, list[str]] = {}
        states = [*program["state"], *[_STEP_SIZE] * program["adaptive"]]
        self.places = {name: f"state[{k}]" for k, name in enumerate(states)}

    def start(self, places: Mapping[str, str], *, silent: bool = False) -> Execution:
        model = self._model
        values = {"t": _TIME} | {name: e.symbol(place) for name, place in places.items()}
        values |= {name: e.symbol(f"current[{k}]") for k, name in enumerate(model.continuous_ports)}
        for k, port in enumerate(model.spike_ports):  # a port's value is the summed weight per second
            values[port.name] = e.ZERO if silent else e.multiply(e.number(1e-3), e.symbol(f"spikes[{k}]"))
        execution = with_parameters(self._program, values)
        execution.solve = lambda step, condition: self._solve(execution, step, condition)
        self._solvers[execution] = []
        return execution

    def step(self) -> str:
        execution = self.start(self.places)
        for block in self._program["update"]:
            execution.run(block["body"])
        ports = [port.name for port in self._model.spike_ports]
        for block in self._program["receive"]:
            received = e.apply("received", e.symbol(f"spikes[{ports.index(block['port'])}]"))
            execution.branch(e.ONE if self._idle_without_input(block) else received, block["body"])
        execution.run([self._program["convolutions"]])
        return scope(self._changes(execution, self.places))

    def conditions(self, places: Mapping[str, str], only: GraphNode = e.ONE) -> str:
        blocks = []
        for block in self._program["conditions"]:
            execution = self.start(places)
            holds = e.both(only, execution.value(block["condition"]))
            execution.branch(holds, block["body"])
            code = self._changes(execution, places)
            if holds is not e.ONE:  # it seldom holds, so one test of all lanes mostly spares the rest
                test = self.printer.assignments({"const Mask holds": _mask(holds)})
                code = test + "\n" + scope(code, "any(holds)")
            blocks.append(scope(code))
        return "\n".join(blocks)

    def _changes(self, execution: Execution, places: Mapping[str, str]) -> str:
        targets = {place: execution.values[name] for name, place in places.items()}
        emitting = ""
        for k, emission in enumerate(execution.emitted):
            targets |= {f"const Mask spiking{k}": _mask(emission.when), f"const T count{k}": emission.count}
            emitting += f"\nif (any(spiking{k})) emit(spiking{k}, count{k});"
        return "".join(self._solvers[execution]) + self.printer.assignments(targets) + emitting

    def _idle_without_input(self, block: Mapping[str, Any]) -> bool:
        """Whether an `onReceive` block changes nothing in a step without spikes, and so needs no mask."""
        execution = self.start(self.places)
        execution.values[block["port"]] = e.ZERO
        before = dict(execution.values)
        execution.run(block["body"])
        return not execution.emitted and all(execution.values[name] is before[name] for name in self.places)

    def _solve(
        self, execution: Execution, step: Mapping[str, Any], condition: GraphNode
    ) -> dict[str, GraphNode]:
        """The solver's loop comes before the step's formulas, which then read its results."""
        values, printer, array = execution.values, self.printer, f"solved{len(self._solvers[execution])}"
        has_events = values.get("nestspec_conditions_within_step") is e.ONE
        others = [name for name in self.places if has_events and name not in (*step["slopes"], _STEP_SIZE)]
        carried = [*step["slopes"], *others, _STEP_SIZE]
        taken = [*step["adaptive"], *others, _STEP_SIZE]
        places = {name: f"trial[{k}]" for k, name in enumerate(carried)}

        def slopes_at(elapsed: GraphNode, trial: Sequence[GraphNode]) -> list[GraphNode]:
            now = e.add(e.add(_TIME, e.negate(DT)), elapsed)
            inside = Execution(self._program, values | {"t": now} | dict(zip(carried, trial, strict=False)))
            return [inside.slope(tree) for tree in step["slopes"].values()]

        slopes = slopes_at(e.symbol("elapsed"), [*map(e.symbol, places.values())])
        of_change = values.get("nestspec_error_of_change")
        absolute = values.get("nestspec_absolute_error", _TOLERANCE)
        relative = of_change or values.get("nestspec_relative_error", _TOLERANCE)
        start = {name: values[name] for name in carried}
        if not has_events and of_change is None and pays(slopes):
            after, within = whole_step(
                slopes_at, [start[name] for name in step["slopes"]], absolute, relative
            )
            size = start[_STEP_SIZE]
            is_tried = e.both(condition, e.either(e.apply("==", size, e.ZERO), e.apply("<=", DT, size)))
            done = e.both(is_tried, within)
            results = dict(zip(step["slopes"], after, strict=True)) | {_STEP_SIZE: e.ZERO}
            start |= {name: e.select(done, results[name], start[name]) for name in taken}
            condition = e.both(condition, e.apply("!", done))
        settings = {
            "const Mask active": _mask(condition),
            "const T duration": DT,
            "const T absolute": absolute,
            "const T relative": relative,
        }
        self._solvers[execution].append(
            render(
                "vector/solver.cpp.jinja2",
                array=array,
                size=len(carried),
                equations=len(slopes),
                start=printer.assignments(
                    {f"{array}[{k}]": start[n] for k, n in enumerate(carried)} | settings
                ),
                of_change=of_change is not None,
                slopes=printer.assignments({f"slope[{k}]": slope for k, slope in enumerate(slopes)}),
                events=self.conditions(places, e.symbol("accepted")) if has_events else "",
            )
        )
        return {name: e.symbol(f"{array}[{carried.index(name)}]") for name in taken}
