"""`layout.json` and `layout.h5`: what the numbers in a run's data stand for, so that no spec is needed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from nestspec.plan.types import Floats, Indices, NetworkPlan
from nestspec.results.files import read_hdf5, read_json, reading, write_hdf5, write_json
from nestspec.spec import covers

FILES = ("layout.json", "layout.h5")


@dataclass(frozen=True)
class SavedPopulation:
    name: str
    model: str
    first: int  # the number of its first neuron
    size: int
    groups: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class SavedSignal:
    selection: str
    population: str
    variable: str
    unit: str
    every: int  # steps
    indices: Indices  # within the population: one for each column
    phases: Sequence[str] | None = None  # the only ones in which it is sampled; None for all

    def covers(self, phase: str) -> bool:
        return self.phases is None or phase in self.phases


@dataclass(frozen=True, eq=False)
class SavedProjection:
    name: str
    unit: str
    pre: Indices  # neuron numbers, along the columns of its matrix
    post: Indices  # along the rows


@dataclass(frozen=True)
class SavedSynapses:
    """One variable of a projection's synapses. `results.synapses` tells which they are."""

    projection: str
    variable: str
    unit: str
    every: int  # steps on the run's clock


@dataclass(frozen=True, eq=False)
class Layout:
    dt: float  # ms
    populations: tuple[SavedPopulation, ...]
    phases: tuple[str, ...]
    recorded: Indices  # the neurons whose spikes are saved, ascending
    signals: tuple[SavedSignal, ...]
    projections: tuple[SavedProjection, ...]  # those whose weights are saved
    weights_after: tuple[str, ...] = ()  # the phases at whose ends they are; none stands for all
    vectors: Mapping[str, Floats] = field(default_factory=dict)  # each (items, size)
    triggers: tuple[str, ...] = ()  # the patterns that have one
    positions: Mapping[str, Floats] = field(default_factory=dict)  # by population: (neurons, axes) in µm
    spike_phases: Sequence[str] | None = None  # the only ones whose spikes are saved; None for all
    synapses: tuple[SavedSynapses, ...] = ()
    static: tuple[str, ...] = ()  # those of `projections` that have no plasticity
    # By vector: its copy in the run's directory, and the size of an item.
    data_sets: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    items: Mapping[str, Mapping[str, Indices]] = field(default_factory=dict)  # by phase: see `Phase.items`

    @property
    def size(self) -> int:
        return sum(population.size for population in self.populations)

    def places(self, neurons: Indices) -> Iterator[tuple[str, int, str]]:
        """Each neuron's population, its index there, and its group, which is empty if there are none."""
        owners = np.searchsorted([population.first for population in self.populations], neurons, "right") - 1
        for neuron, owner in zip(neurons.tolist(), owners.tolist(), strict=True):
            population = self.populations[owner]
            index, groups = neuron - population.first, population.groups
            yield population.name, index, groups[index * len(groups) // population.size] if groups else ""

    def positions_of(self, neurons: Indices) -> Floats:
        """(neurons, axes) in µm, with NaN along an axis that a neuron's population lacks."""
        found = np.full((len(neurons), max((p.shape[1] for p in self.positions.values()), default=0)), np.nan)
        for population in self.populations:
            if (points := self.positions.get(population.name)) is not None:
                indices = neurons - population.first
                own = (indices >= 0) & (indices < population.size)
                found[own, : points.shape[1]] = points[indices[own]]
        return found

    def neurons_of(self, signal: SavedSignal) -> Indices:
        """The network's number for each of its columns."""
        return signal.indices + next(p.first for p in self.populations if p.name == signal.population)

    def has_spikes(self, phase: str) -> bool:
        """Whether any are recorded in an innermost phase."""
        return len(self.recorded) > 0 and (self.spike_phases is None or phase in self.spike_phases)

    def saves_weights(self, phase: str) -> bool:
        return not self.weights_after or any(covers(outer, phase) for outer in self.weights_after)

    def times(self, steps: Indices) -> Floats:
        """In ms, and rounded so that three steps of 0.1 ms equal 0.3."""
        return np.round(steps * self.dt, 9)

    def time(self, steps: int) -> float:
        return float(self.times(np.array(steps)))

    @classmethod
    def of(cls, network_plan: NetworkPlan) -> "Layout":
        recording = network_plan.recording
        projections = {projection.name: projection for projection in network_plan.projections}
        saved = [projections[name] for name in recording.weights]
        return cls(
            dt=network_plan.dt,
            populations=tuple(
                SavedPopulation(p.name, p.model.name, p.first, p.size, p.groups)
                for p in network_plan.populations
            ),
            phases=tuple(phase.name for phase in network_plan.phases),
            recorded=recording.spikes,
            signals=tuple(
                SavedSignal(s.selection, s.population, s.variable, s.unit, s.every, s.indices, s.phases)
                for s in recording.signals
            ),
            projections=tuple(SavedProjection(p.name, p.weight_unit, p.pre, p.post) for p in saved),
            vectors=network_plan.vectors,
            positions={p.name: p.positions for p in network_plan.populations if p.positions is not None},
            weights_after=recording.weights_after,
            triggers=tuple(dict.fromkeys(t.name for phase in network_plan.phases for t in phase.triggers)),
            data_sets={vector.name: (vector.saved_as, vector.size) for vector in network_plan.data_sets},
            items={phase.name: phase.items for phase in network_plan.phases if phase.items},
            static=tuple(p.name for p in saved if not p.plasticity),
            spike_phases=recording.spike_phases,
            synapses=tuple(
                SavedSynapses(each.projection, variable, unit, each.every)
                for each in recording.synapses
                for variable, unit in each.units.items()
            ),
        )

    def save(self, directory: Path) -> None:
        content: dict[str, Any] = {"dt": self.dt, "phases": self.phases, "weights_after": self.weights_after}
        content["triggers"] = self.triggers
        content["spike_phases"], content["static"] = self.spike_phases, self.static
        content["data_sets"] = self.data_sets
        content["synapses"] = [asdict(synapses) for synapses in self.synapses]
        content["populations"] = [asdict(population) for population in self.populations]
        with write_hdf5(directory / FILES[1]) as file:
            file.put("recorded", self.recorded)
            for phase, read in self.items.items():
                for name, rows in read.items():
                    file.put(f"items/{phase}/{name}", rows)
            for name, values in self.vectors.items():
                file.put(f"vectors/{name}", values)
            for name, values in self.positions.items():
                file.put(f"positions/{name}", np.ascontiguousarray(values))
            for family, members in (("signals", self.signals), ("projections", self.projections)):
                content[family] = []
                for k, member in enumerate(members):
                    fields = dict(vars(member))
                    for name in [name for name, value in fields.items() if isinstance(value, np.ndarray)]:
                        file.put(f"{family}/{k}/{name}", fields.pop(name))
                    content[family].append(fields)
        write_json(directory / FILES[0], content)

    @classmethod
    def load(cls, directory: Path) -> "Layout":
        content = read_json(directory / FILES[0])
        with read_hdf5(directory / FILES[1]) as file, reading(directory / FILES[0]):

            def members(family: str) -> list[dict[str, Any]]:
                return [
                    fields | {name: array[:] for name, array in file[f"{family}/{k}"].items()}
                    for k, fields in enumerate(content[family])
                ]

            return cls(
                dt=float(content["dt"]),
                populations=tuple(
                    SavedPopulation(**fields | {"groups": tuple(fields["groups"])})
                    for fields in content["populations"]
                ),
                phases=tuple(content["phases"]),
                recorded=file["recorded"][:],
                signals=tuple(SavedSignal(**fields) for fields in members("signals")),
                projections=tuple(SavedProjection(**fields) for fields in members("projections")),
                vectors={name: values[:] for name, values in file.get("vectors", {}).items()},
                positions={name: values[:] for name, values in file.get("positions", {}).items()},
                weights_after=tuple(content.get("weights_after", ())),
                triggers=tuple(content.get("triggers", ())),
                data_sets=content.get("data_sets", {}),
                items={
                    phase: {name: rows[:] for name, rows in read.items()}
                    for phase, read in file.get("items", {}).items()
                },
                static=tuple(content.get("static", ())),
                spike_phases=content.get("spike_phases"),
                synapses=tuple(SavedSynapses(**fields) for fields in content.get("synapses", ())),
            )
