"""Writes how a projection with delays keeps its sources' past, and reads it.

A step's every stage is kept, and a stage reads the same stage of an earlier step. That is the method itself,
applied to the present and the earlier stretches of time as one system, so it keeps its order.
"""

from nestspec.backends.ode.codegen.printing import indented, loop
from nestspec.backends.ode.codegen.synapse_code import SynapseLoop
from nestspec.backends.ode.system import STAGE, TAKEN, Synapses, System


def delaying(system: System, synapses: Synapses, variable: str) -> list[str]:
    """Stores the present values of one of the sources' variables, and fetches those that arrive now."""
    delays, size = synapses.delays, synapses.shape[1]
    assert delays
    writer = SynapseLoop(system, synapses, None)
    present = writer.present("pre", variable).at("j")
    past, arriving = delays.past[variable], delays.arriving[variable]

    def row(delay: str) -> str:
        return (
            f"(((links[{TAKEN}] - {delay}) & {delays.depth - 1}) * {system.stages} + links[{STAGE}]) * {size}"
        )

    def store(start: str) -> list[str]:
        return [f"row = {start}", *loop("j", size, [f"{past.at('row + j')} = {present}"])]

    lines = [
        *writer.before,
        f"if links[{TAKEN}] == 0 and links[{STAGE}] == 0:",  # the past is the initial state
        *indented(loop("k", delays.depth * system.stages, store(f"k * {size}"))),
        *store(row("0")),
    ]
    if delays.common:
        fetch = f"{arriving.at('j')} = {past.at('row + j')}"
        return [*lines, f"row = {row(delays.steps.at())}", *loop("j", size, [fetch])]
    reader = SynapseLoop(system, synapses, None)
    reader.each_synapse.append(f"{arriving.at('s')} = {past.at(row(delays.steps.at('s')) + ' + j')}")
    return lines + reader.lines()
