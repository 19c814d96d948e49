"""The interface between the runner and a live network.

Under MPI every rank makes the same calls in the same order, and each deals with its own neurons and with
the synapses that end on them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from nestspec.plan.types import Edges, Floats, Indices, Phase, Values


@dataclass(frozen=True, eq=False)
class Samples:
    """This rank's share of one of the recording's signals."""

    columns: Indices  # positions along the signal's `indices`
    values: Floats  # (samples, columns)


@dataclass(frozen=True, eq=False)
class Activity:
    """What this rank's recorded neurons did during one `advance`."""

    neurons: Indices  # one entry per spike, in any order
    stamps: Indices  # on the run's clock
    signals: tuple[Samples, ...]  # one for each signal of the recording
    ended: bool = False  # the phase's `until` was met in the last step
    onsets: tuple[tuple[str, int], ...] = ()  # a trigger's name, and the step at which it started its pattern


@dataclass(frozen=True, eq=False)
class ChosenSynapses:
    """Some synapses of one projection."""

    pre: Indices  # positions along the projection's `pre`
    post: Indices
    nth: Indices  # among the synapses of its pair, in the order of `Network.edges`


@dataclass(frozen=True, eq=False)
class StatePart:
    """One array of a checkpoint."""

    name: str  # any text, unique on its rank
    values: NDArray[Any]
    # The neuron that each row of `values` belongs to, so that any rank can take it over.
    # None for a part that is the same on all ranks.
    owners: Indices | None = None


TRIGGERS = "triggers"  # the part with their recent spikes, which a run with other triggers does without


class SavedState(Protocol):
    def has(self, name: str) -> bool: ...

    def read(self, name: str) -> NDArray[Any]:
        """A part's values. Of one with owners: the rows of this rank's neurons, stably sorted by owner."""

    def owners(self, name: str) -> Indices:
        """The owner of each row that `read` gives."""


class Network(Protocol):
    @property
    def engine(self) -> str: ...

    @property
    def step(self) -> int:
        """The steps simulated so far: the run's clock."""

    @property
    def local(self) -> NDArray[np.bool_]:
        """For each neuron, whether this rank holds it."""

    def enter(self, phase: Phase) -> None:
        """Take on a phase's parameters, and freeze or release each learning rule."""

    def reset(self, initial: Mapping[str, Mapping[str, Values]]) -> None:
        """Drop spikes in flight, and return all state but the weights to the models' own initial values,
        or to those given by population and variable."""

    def read(self, population: str, variable: str) -> Floats:
        """A state variable of a whole population; NaN for the neurons of other ranks."""

    def write(self, population: str, variable: str, indices: Indices, values: Values) -> None:
        """Assign a state variable; the neurons of other ranks are passed over."""

    def start_trial(self, phase: Phase, start: int, steps: int) -> None:
        """Play the phase's inputs and sample signals from step `start` of the run's clock, for `steps`
        steps. `start` lies in the past when a run resumes inside a trial."""

    def sample(self) -> tuple[Samples, ...]:
        """Follows `start_trial`: one row for each signal that the phase samples, with its value before the
        trial's first step. Sampling changes no result."""

    def advance(self, steps: int) -> Activity:
        """Simulate. How a trial is cut into calls changes no result.

        Takes fewer steps if `until` is met, or if the next step would fail: the following call then raises.
        """

    def edges(self, projection: str, start: int, stop: int) -> Edges:
        """This rank's synapses onto positions `start` to `stop` along `post`, with weights up to date.
        Those of one pair come in the order of their delays."""

    def sample_synapses(self, projection: str, variable: str, synapses: ChosenSynapses) -> Floats:
        """A variable of a projection's rule, up to date, in synapses of this rank. It changes no result."""

    def save_state(self) -> Iterator[StatePart]:
        """All that `load_state` needs. Saving changes no result."""

    def load_state(self, state: SavedState) -> None:
        """Go on from a checkpoint, on a network just built that has entered the checkpoint's phase."""
