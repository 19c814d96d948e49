"""The types of a plan: all that a backend and the runner are told about a network and its protocol.

Neurons are numbered through the whole network, population after population. Times are whole steps.
Step `n` leads from time `n * dt` to `(n + 1) * dt`, and a spike in it carries the stamp `n + 1`.
Values are plain numbers, in the unit that the model's `Variable` names.
What planning does not change, such as a `Rule`, keeps the type that `spec` gave it.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from nestspec.errors import Origin
from nestspec.plan.formulas import TimeFormula
from nestspec.spec import Condition, Delivery, Probe, RecordedSynapses, SignalSpec
from nestspec.spec import Rule as Rule
from nestspec.spec import SpikeTrains as SpikeTrains
from nestspec.spec.catalog import NeuronModel
from nestspec.spec.values.settings import Vector

Indices = NDArray[np.int64]
Floats = NDArray[np.float64]
Values = float | Floats  # one for all, or one each
ParameterValue = Values | tuple[float, ...]  # a tuple for a parameter of type "array"


@dataclass(frozen=True, eq=False)
class Population:
    name: str
    model: NeuronModel
    first: int  # the number of its first neuron
    size: int
    groups: tuple[str, ...]  # equal and consecutive; "0", "1", … when only counted; empty without groups
    params: Mapping[str, ParameterValue]  # only those that the spec sets
    origin: Origin
    initial: Mapping[str, Values] = field(default_factory=dict)  # its `init`, as drawn for the first trial
    origins: Mapping[str, Origin] = field(default_factory=dict)  # of those values, and of `params`
    drawn: frozenset[str] = frozenset()  # the names of the random ones
    positions: Floats | None = None  # (neurons, axes) in µm


@dataclass(frozen=True, eq=False)
class Edges:
    """Synapses of one projection, ordered by `post`, then by `pre`, then as drawn."""

    pre: Indices  # positions along the projection's `pre`
    post: Indices  # positions along its `post`
    weight: Floats  # as the spec wrote them: magnitudes, unless the projection is signed
    delay: Indices  # steps: at least 1, but between rate units also 0
    # As drawn: by "plasticity" and "dynamics", the parameters that differ between synapses.
    params: Mapping[str, Mapping[str, Floats]] = field(default_factory=dict, kw_only=True)


class Wiring(Protocol):
    """Draws a projection's synapses. What a target gets does not depend on which others are asked for."""

    @property
    def expected_count(self) -> float:
        """The mean number of synapses, without drawing them."""

    @property
    def longest_delay(self) -> int | None:
        """In steps, where the spec says it outright; None if only drawing would tell."""

    def draw(self, targets: Indices, threads: int = 1) -> Iterator[Edges]:
        """The synapses onto these ascending positions along `post`, in chunks of whole targets."""


@dataclass(frozen=True, eq=False)
class Projection:
    name: str
    pre: Indices  # neuron numbers, in the selection's order
    post: Indices
    receptor: str  # a key of every target model's `receptors`
    weight_unit: str
    signed: bool
    wiring: Wiring
    plasticity: Rule | None
    dynamics: Rule | None
    origin: Origin
    # If the synapses feed several receptors, or one by a factor: each with its own. `receptor` is the first.
    factors: Mapping[str, float] = field(default_factory=dict)
    modulators: Indices | None = None  # the neuron numbers of its rule's `modulator`
    sample: Edges | None = None  # some of the synapses, for checks, if their rules' parameters differ

    @property
    def rules(self) -> dict[str, Rule]:
        rules = {"plasticity": self.plasticity, "dynamics": self.dynamics}
        return {key: rule for key, rule in rules.items() if rule}

    @property
    def receptors(self) -> Mapping[str, float]:
        """Each with its factor."""
        return self.factors or {self.receptor: 1.0}


@dataclass(frozen=True)
class Loop:
    period: int
    count: int


@dataclass(frozen=True, eq=False)
class SpikeCounter:
    """Groups of neurons whose spikes are counted over the last `window` steps. Equal ones are one object."""

    groups: tuple[Indices, ...]  # neuron numbers, none twice
    window: int


@dataclass(frozen=True, eq=False)
class Trigger:
    """Starts a pattern whenever that is not playing and the first of the counted groups has fired from
    `fewest` to `most` spikes, and more per neuron than each of the others.

    It is armed as an input is on: see there for `start`, `duration` and `loops`. The pattern ends after
    `length` steps, or with that time.
    """

    name: str
    spike_counter: SpikeCounter
    fewest: int
    most: int
    length: int
    start: int
    duration: int
    loops: tuple[Loop, ...]


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """Amounts that change in time. Each frame holds for `every` steps, from the input's start on."""

    values: Floats  # (frames, targets)
    every: int

    @property
    def columns(self) -> Floats:
        """`values`, or only one column if they are that column broadcast."""
        return self.values if self.values.strides[1] else self.values[:, :1]


class SpikeDraws(Protocol):
    """Spikes that are drawn anew for each trial, and for each of the input's repeats."""

    def count(self, steps: int) -> int:
        """How many a trial of this length draws."""

    def draw(self, start: int, steps: int) -> SpikeTrains:
        """For the trial that has this start on the run's clock, with the input's loops unrolled."""


@dataclass(frozen=True, eq=False)
class Input:
    """One of the spec's inputs, or one of a played pattern's, with times that count from its trial's start.

    Unless it lists spikes, it acts in the steps `start <= n < start + duration`: Poisson spikes arrive
    with the stamps `n + 1`. Each loop, the outermost first, repeats all that is inside it; repeats
    never overlap. Whatever would fall after the trial's end is dropped.
    """

    name: str  # unique within a trial, and the same in every trial that holds this input
    delivery: Delivery
    targets: Indices  # neuron numbers
    receptor: str  # a key of every target model's `receptors`, or of `currents`
    amount: Values  # per target: the rate in Hz, the current or the value; unused for spikes
    weight: Values  # per target; unused for a current
    signed: bool
    start: int
    duration: int
    loops: tuple[Loop, ...]
    stamps: Indices  # of spikes: ascending arrival stamps from 1 to `duration`, counted from `start`
    origin: Origin
    trains: SpikeTrains | None = None  # in place of `stamps`, if each target has its own
    draws: SpikeDraws | None = None  # likewise, if they are random
    time_series: TimeSeries | None = None  # covers `duration`; `amount` is then only each target's mean
    trigger: Trigger | None = None  # its times then count from each of the trigger's onsets
    params: Mapping[str, Values] = field(default_factory=dict)  # per target: what else its delivery needs
    formula: TimeFormula | None = None  # in place of `amount`, with `t` at the start of each step
    # If its values follow the trials, they are those of the phase's first, and this gives any other's.
    in_trial: Callable[[int], "Input"] | None = None

    @property
    def kind(self) -> str:
        """What `stimuli_from_data`'s callers know `delivery` as."""
        return self.delivery

    @property
    def course(self) -> TimeSeries | None:
        """Likewise for `time_series`."""
        return self.time_series


@dataclass(frozen=True, eq=False)
class Until:
    condition: Condition
    items: Mapping[str, Floats]  # the values of the vectors that it names


@dataclass(frozen=True, eq=False)
class Phase:
    """What the trials of one innermost phase share."""

    name: str  # an inner phase's is dotted: train.test
    steps: int  # of one trial
    reset: bool
    learning: frozenset[str]  # the projections whose plasticity is on
    inputs: tuple[Input, ...]  # the spec's inputs, then the patterns played
    # The values in this phase of every parameter that any phase's `with` reaches.
    population_params: Mapping[str, Mapping[str, ParameterValue]]  # by population
    plasticity_params: Mapping[str, Mapping[str, float]]  # by projection
    dynamics_params: Mapping[str, Mapping[str, float]]
    assigns: bool  # whether it has a `set`
    origin: Origin
    count: int = 1  # of its trials in the run
    kept: tuple[tuple[str, str], ...] = ()  # each a population, and a variable that survives the reset
    items: Mapping[str, Indices] = field(default_factory=dict)  # by vector: (trials, rows that each reads)
    # Only for rate units:
    until: Until | None = None  # ends a trial before its `steps`
    clamped: tuple[Probe, ...] = ()
    restore: bool = False  # after each trial, all state but the weights is as before it

    def rule_params(self, key: str) -> Mapping[str, Mapping[str, float]]:
        """Those of "plasticity", or of "dynamics"."""
        return self.plasticity_params if key == "plasticity" else self.dynamics_params

    def in_trial(self, number: int) -> "Phase":
        """With its inputs as they are in that trial; itself, if they are the same in all."""
        if not self._follows_trials:
            return self
        return replace(self, inputs=tuple(i.in_trial(number) if i.in_trial else i for i in self.inputs))

    @cached_property
    def _follows_trials(self) -> bool:
        return any(input_.in_trial for input_ in self.inputs)

    @cached_property
    def triggers(self) -> tuple[Trigger, ...]:
        return tuple(dict.fromkeys(input_.trigger for input_ in self.inputs if input_.trigger))


@dataclass(frozen=True, eq=False)
class Recording:
    spikes: Indices  # ascending neuron numbers
    signals: tuple[SignalSpec, ...]
    weights: tuple[str, ...]  # projections
    weights_after: tuple[str, ...] = ()  # the phases at whose ends they are saved; none stands for all
    spike_phases: tuple[str, ...] | None = None  # the only ones in which spikes are kept; None for all
    synapses: tuple[RecordedSynapses, ...] = ()


@dataclass(frozen=True, eq=False)
class NetworkPlan:
    """A network and the phases that it will go through."""

    dt: float  # ms
    seed: int
    method: str  # one of those in `spec.protocol.simulation`
    engine: str  # auto, standard or vector
    populations: tuple[Population, ...]
    projections: tuple[Projection, ...]
    phases: tuple[Phase, ...]  # each innermost phase once
    recording: Recording
    origin: Origin  # of `simulation`
    tolerances: Mapping[str, float] = field(default_factory=dict)  # rtol and atol, of adaptive methods
    vectors: Mapping[str, Floats] = field(default_factory=dict)  # each (items, size); not the data sets
    data_sets: tuple[Vector, ...] = ()
    # Those that may run as twins of NEST's models, such as "populations.E" or "projections.EE". None for all.
    twins: tuple[str, ...] | None = None
    scripted: bool = False  # a script goes on with the network, and may use the simulator itself
    method_given: bool = True  # false if `method` is only the default

    def neuron_name(self, number: int) -> str:
        population = [p for p in self.populations if p.first <= number][-1]
        return f"{population.name}[{number - population.first}]"
