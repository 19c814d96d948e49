"""`outline.json`: a run's projections, inputs and phases, in enough detail to draw them without the spec."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from nestspec.plan.types import Indices, Input, NetworkPlan, Phase, Projection
from nestspec.results.files import read_json, reading, write_json

FILE = "outline.json"
_MOST_INPUTS = 5000  # in all phases together; a spec may hold forty times as many
_MOST_STAMPS = 200

Ranges = Sequence[Sequence[int]]  # neuron numbers, as pairs of a first one and one beyond the last


@dataclass(frozen=True)
class ProjectionSummary:
    name: str
    pre: Ranges
    post: Ranges
    receptor: str
    signed: bool
    synapses: float  # the mean number that its rule draws
    plasticity: str | None  # the model's name
    dynamics: str | None
    factors: dict[str, float] = field(default_factory=dict)  # by receptor, unless it is one and 1
    modulators: Ranges = field(default_factory=list)
    varied: dict[str, list[str]] = field(default_factory=dict)  # by rule, what differs between synapses


@dataclass(frozen=True)
class InputSummary:
    """All that some phase gives to some neurons in one way."""

    kind: str  # its delivery
    played: bool  # it comes from patterns, and not from `inputs`
    targets: Ranges


@dataclass(frozen=True)
class TimedInputSummary:
    """Times are in steps, and mean what those of an `Input` do."""

    name: str
    kind: str
    played: bool
    targets: Ranges
    receptor: str
    start: int
    duration: int
    loops: Sequence[Sequence[int]]  # period and count, the outermost first
    stamps: Sequence[int]  # empty if there are too many
    trigger: str | None = None

    @property
    def lists_spikes(self) -> bool:
        return self.kind == "spikes"


@dataclass(frozen=True)
class PhaseSummary:
    name: str
    steps: int  # of one trial, at most
    reset: bool
    assigns: bool
    learning: Sequence[str]
    stimuli: Sequence[TimedInputSummary] | None  # its inputs, by the file's word; None if there are too many


@dataclass(frozen=True)
class NetworkSummary:
    projections: Sequence[ProjectionSummary] = ()
    inputs: Sequence[InputSummary] = ()
    phases: Sequence[PhaseSummary] = ()
    rate_limits: Mapping[str, float] = field(default_factory=dict)  # Hz, by population; older runs have none

    @classmethod
    def of(
        cls, network_plan: NetworkPlan, rate_limits: Mapping[str, float] | None = None
    ) -> "NetworkSummary":
        size = sum(population.size for population in network_plan.populations)
        reached: dict[tuple[str, bool], np.ndarray] = {}
        phases, room = [], _MOST_INPUTS
        for phase in network_plan.phases:
            for input_ in phase.inputs:
                way = (input_.delivery, _is_played(input_))
                if way not in reached:
                    reached[way] = np.zeros(size, bool)
                reached[way][input_.targets] = True
            fits = len(phase.inputs) <= room
            room -= len(phase.inputs) * fits
            phases.append(_phase(phase, with_inputs=fits))
        inputs = [InputSummary(*way, ranges(np.flatnonzero(mask))) for way, mask in reached.items()]
        projections = [_projection(projection) for projection in network_plan.projections]
        return cls(projections, inputs, phases, dict(rate_limits or {}))

    def save(self, directory: Path) -> None:
        write_json(directory / FILE, asdict(self))

    @classmethod
    def load(cls, directory: Path) -> "NetworkSummary | None":
        """None for a run without the file, which no data depend on."""
        if not (directory / FILE).exists():
            return None
        content = read_json(directory / FILE)
        with reading(directory / FILE):
            for phase in content["phases"]:
                phase["stimuli"] = phase["stimuli"] and [TimedInputSummary(**row) for row in phase["stimuli"]]
            return cls(
                [ProjectionSummary(**row) for row in content["projections"]],
                [InputSummary(**row) for row in content["inputs"]],
                [PhaseSummary(**row) for row in content["phases"]],
                {name: float(limit) for name, limit in content.get("rate_limits", {}).items()},
            )


def ranges(neurons: Indices) -> Ranges:
    """The unbroken stretches of these neuron numbers, in their order."""
    stretches = np.split(neurons, np.flatnonzero(np.diff(neurons) != 1) + 1) if len(neurons) else []
    return [(int(stretch[0]), int(stretch[-1]) + 1) for stretch in stretches]


def _projection(projection: Projection) -> ProjectionSummary:
    return ProjectionSummary(
        name=projection.name,
        pre=ranges(projection.pre),
        post=ranges(projection.post),
        receptor=projection.receptor,
        signed=projection.signed,
        synapses=float(projection.wiring.expected_count),
        plasticity=projection.plasticity.model.name if projection.plasticity else None,
        dynamics=projection.dynamics.model.name if projection.dynamics else None,
        factors=dict(projection.factors),
        modulators=[] if projection.modulators is None else ranges(projection.modulators),
        varied={key: list(rule.varied) for key, rule in projection.rules.items() if rule.varied},
    )


def _phase(phase: Phase, *, with_inputs: bool) -> PhaseSummary:
    inputs = [_input(input_) for input_ in phase.inputs] if with_inputs else None
    return PhaseSummary(phase.name, phase.steps, phase.reset, phase.assigns, sorted(phase.learning), inputs)


def _input(input_: Input) -> TimedInputSummary:
    return TimedInputSummary(
        name=input_.name,
        kind=input_.delivery,
        played=_is_played(input_),
        targets=ranges(input_.targets),
        receptor=input_.receptor,
        start=int(input_.start),
        duration=int(input_.duration),
        loops=[(int(loop.period), int(loop.count)) for loop in input_.loops],
        stamps=input_.stamps.tolist() if len(input_.stamps) <= _MOST_STAMPS else [],
        trigger=input_.trigger.name if input_.trigger else None,
    )


def _is_played(input_: Input) -> bool:
    return input_.name.split("/")[0] == "play"
