"""A neuron model's step, in the order of NESTML's own generator:

`update`, `onReceive` by priority, convolutions, then each `onCondition`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nestspec.backends.nest.compiler import render
from nestspec.backends.nest.nestml import Nestml
from nestspec.backends.nest.vector import expression as e
from nestspec.backends.nest.vector.execution import Execution, with_parameters
from nestspec.backends.nest.vector.expression import Node
from nestspec.backends.nest.vector.printing import Printer, scope


@dataclass(frozen=True)
class NeuronCode:
    source: str
    parameters: tuple[str, ...]
    states: tuple[str, ...]  # with those that stand for convolutions


def neuron_code(model: Nestml, program: Mapping[str, Any]) -> NeuronCode:
    """`program` is the model's, with its equations solved."""
    states = tuple(program["state"])
    printer = Printer()
    spikes = 0

    def changes(execution: Execution) -> str:
        nonlocal spikes
        spikes += len(execution.emitted)
        masks = {f"const Mask spiking{k}": _mask(when) for k, (when, _) in enumerate(execution.emitted)}
        code = printer.assignments(
            {f"state[{k}]": execution.values[name] for k, name in enumerate(states)} | masks
        )
        return code + "".join(f"\nif (any(spiking{k})) emit(spiking{k});" for k in range(len(masks)))

    blocks = [scope(changes(_step(model, program)))]
    for block in program["conditions"]:
        execution = _start(model, program)
        holds = _mask(execution.value(block["condition"]))
        execution.branch(holds, block["body"])
        # Conditions seldom hold, so that a test of all lanes at once mostly spares the rest.
        test = printer.assignments({"const Mask holds": holds})
        blocks.append(scope(test + "\n" + scope(changes(execution), "any(holds)")))
    silent = _start(model, program, silent=True)
    observe = [printer.assignments({"value": silent.real(["variable", name])}) for name in model.observables]
    source = render(
        "vector/neuron.cpp.jinja2",
        spike_ports=len(model.spike_ports),
        step="\n".join(blocks),
        observe=observe,
        most_spikes=spikes,
        derive=printer.derive(),
        constants=len(printer.constants),
    )
    return NeuronCode(source, tuple(program["parameters"]), states)


def _mask(condition: Node) -> Node:
    condition = e.truth(condition)
    if condition.operator == "number":
        return e.apply("==" if condition.value else "!=", e.symbol("time"), e.symbol("time"))
    return condition


def _start(model: Nestml, program: Mapping[str, Any], *, silent: bool = False) -> Execution:
    values = {"t": e.symbol("time")}
    values |= {name: e.symbol(f"state[{k}]") for k, name in enumerate(program["state"])}
    values |= {name: e.symbol(f"current[{k}]") for k, name in enumerate(model.continuous_ports)}
    for k, port in enumerate(model.spike_ports):  # a port's value is the summed weight per second
        values[port.name] = e.ZERO if silent else e.multiply(e.number(1e-3), e.symbol(f"spikes[{k}]"))
    return with_parameters(program, values)


def _step(model: Nestml, program: Mapping[str, Any]) -> Execution:
    execution = _start(model, program)
    for block in program["update"]:
        execution.run(block["body"])
    ports = [port.name for port in model.spike_ports]
    for block in program["receive"]:
        received = e.apply("received", e.symbol(f"spikes[{ports.index(block['port'])}]"))
        execution.branch(e.ONE if _idle_without_input(model, program, block) else received, block["body"])
    execution.run([program["convolutions"]])
    return execution


def _idle_without_input(model: Nestml, program: Mapping[str, Any], block: Mapping[str, Any]) -> bool:
    """Whether an `onReceive` block changes nothing in a step without spikes, and so needs no mask."""
    execution = _start(model, program)
    execution.values[block["port"]] = e.ZERO
    before = dict(execution.values)
    execution.run(block["body"])
    return not execution.emitted and all(execution.values[name] is before[name] for name in program["state"])
