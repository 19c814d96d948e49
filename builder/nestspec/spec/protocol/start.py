"""Reads `simulation.start_from`: the run from whose final state this one goes on."""

from dataclasses import dataclass
from pathlib import Path

from nestspec.diagnostics import Mistake, error, located
from nestspec.errors import Origin
from nestspec.io import final_states
from nestspec.io.final_states import FinalState
from nestspec.spec.compose.comparing import Fact, Facts, differences
from nestspec.spec.context import BaseContext
from nestspec.spec.keys.section import Section
from nestspec.spec.protocol.simulation import SimulationSpec
from nestspec.spec.syntax.data_files import DataFile, digest_of
from nestspec.spec.syntax.nodes import as_scalar
from nestspec.spec.syntax.search_paths import path_from
from nestspec.spec.values.parameters import Scope

_DIFFERENCES_SHOWN = 10


@dataclass(frozen=True)
class Start:
    run: Path
    state: FinalState
    origin: Origin


def simulation_facts(simulation: SimulationSpec, scope: Scope) -> Facts:
    """The keys of `simulation` that belong to the network. The seed does, since it draws the synapses."""
    values = {"dt": f"{simulation.dt!r} ms", "seed": simulation.seed, "method": simulation.method}
    values |= simulation.tolerances
    if scope.parameters.time_unit:
        values["time_unit"] = f"{scope.parameters.time_unit!r} ms"
    return {f"simulation.{key}": Fact(str(value), str(value)) for key, value in values.items()}


def read_start(section: Section, context: BaseContext, network: Facts) -> Start:
    """For a spec without other mistakes."""
    named = as_scalar(section["start_from"], "a run's directory")
    run = path_from(named.text, named.folder)
    folder = run / final_states.FOLDER
    with located(named.origin):
        state = final_states.read(run)
        files = [DataFile(folder / final_states.FILE, digest_of(folder / final_states.FILE), is_state=True)]
        for rank, digest in enumerate(state.sha256):
            if digest_of(shard := final_states.shard(folder, rank)) != digest:
                raise Mistake(f"{shard} is damaged")
            files.append(DataFile(shard, digest, is_state=True))
    context.data_files[named] = files
    from_files = {key for key, fact in network.items() if fact.is_file}
    earlier = {
        key: Fact(meaning, shown, key in from_files) for key, (meaning, shown) in state.network.items()
    }
    if lines := differences(network, earlier):
        advice = 'To change a parameter of neurons or of a rule, use a phase\'s "with"'
        if any(line.startswith("simulation.seed") for line in lines):
            advice = "The seed draws the synapses, so give this run the same one"
        if len(lines) > _DIFFERENCES_SHOWN:
            lines[_DIFFERENCES_SHOWN:] = [f"and {len(lines) - _DIFFERENCES_SHOWN} more"]
        listed = "".join(f"\n  {line}" for line in lines)
        raise error(
            named.origin,
            f"the network differs from that of the run in {named.text} (here against there):"
            f"{listed}\n{advice}. "
            'To carry only the weights into another network, use "weight: {run: DIRECTORY}"',
        )
    return Start(run, state, named.origin)
