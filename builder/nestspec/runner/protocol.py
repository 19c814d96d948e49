"""The protocol loop: trials, cut into chunks, with checkpoints between them."""

import itertools
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from nestspec.backends.network import Network
from nestspec.errors import RunError
from nestspec.plan import Plan, Trial
from nestspec.results.synapses import write_chosen
from nestspec.results.trials import SavedTrial
from nestspec.runner import checkpoints, going_on
from nestspec.runner.checkpoints import Position
from nestspec.runner.observer import Observer
from nestspec.runner.pacing import CheckpointTimes, ChunkSizes
from nestspec.runner.ranks import Ranks
from nestspec.runner.recorder import Recorder
from nestspec.runner.synapses import SynapseSampler


def begin_trial(plan: Plan, network: Network, trial: Trial) -> None:
    """On a network that has entered the trial's phase."""
    if trial.phase.reset:
        kept = [(*pair, network.read(*pair)) for pair in trial.phase.kept]
        network.reset(plan.initial_state(trial.index))
        for population, variable, values in kept:
            network.write(population, variable, np.arange(len(values)), values)
    if trial.phase.assigns:
        for assignment in plan.assignments(trial, network.read):
            network.write(*assignment)
    network.start_trial(trial.phase.in_trial(trial.number), network.step, trial.phase.steps)


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self.last = 0.0

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        began = time.perf_counter()
        try:
            yield
        finally:
            self.last = time.perf_counter() - began
            self.seconds[name] += self.last


@dataclass(frozen=True)
class _Orders:
    """What the root decides after a chunk."""

    chunk: int = 0
    checkpoint: bool = False
    stop: str | None = None  # a signal's name


class ProtocolLoop:
    def __init__(
        self,
        plan: Plan,
        network: Network,
        directory: Path,
        *,
        position: Position | None,
        ranks: Ranks,
        observer: Observer,
        stopwatch: Stopwatch,
        checkpoint_every: float | None,
    ) -> None:
        self.recorder = Recorder(directory, plan.network, ranks, position.step if position else 0)
        self._plan = plan
        self._network = going_on.with_own_clock(network, plan)
        self._directory = directory
        self._position = position
        self._ranks = ranks
        self._observer = observer
        self._timing = stopwatch.timing
        self._stopwatch = stopwatch
        self._chunks = ChunkSizes()
        self._checkpoint_times = CheckpointTimes(checkpoint_every)
        self._signal: str | None = None

    def request_stop(self, signal: str) -> None:
        self._signal = signal

    def run(self) -> Iterator[str | None]:
        """Simulate to the end. After each checkpoint, yields the signal that asked for it, if one did."""
        network, position = self._network, self._position
        trials = iter(self._plan.trials())
        phase = None
        self._ranks.on_root(self.recorder.begin)
        with self._timing("build"):
            network.reset(self._plan.initial_state(0))
        with self._timing("record"):
            self._synapses = SynapseSampler(self._plan.network, network, self._ranks)
        if position:
            trial = next(itertools.islice(trials, position.trial, None))
            phase = trial.phase
            self._restore(trial, position)
            if not position.trial_ended:
                yield from self._simulate(trial, position.trial_start)
        else:
            with self._timing("checkpoints"):
                phase = going_on.take_over(network, self._plan)
            with self._timing("record"):
                self._save_start()
        for trial in trials:
            with self._timing("simulate"):
                if trial.phase is not phase:
                    phase = trial.phase
                    network.enter(phase)
                begin_trial(self._plan, network, trial)
            yield from self._simulate(trial, network.step)
        with self._timing("record"):
            self._ranks.on_root(self.recorder.flush)

    def _save_start(self) -> None:
        self.recorder.save_weights(self._network, None)
        if chosen := self._synapses.chosen:
            self._ranks.on_root(lambda: write_chosen(self._directory, chosen))

    def _restore(self, trial: Trial, position: Position) -> None:
        network = self._network
        with self._timing("checkpoints"):
            network.enter(trial.phase)
            network.load_state(checkpoints.shards_of(self._directory, position.step, network.local))
            if network.step != position.step:
                raise RunError(f"the checkpoint of step {position.step} set the clock to step {network.step}")
            if not position.trial_ended:
                network.start_trial(
                    trial.phase.in_trial(trial.number), position.trial_start, trial.phase.steps
                )

    def _simulate(self, trial: Trial, start: int) -> Iterator[str | None]:
        network, name = self._network, trial.phase.name
        stop = start + trial.phase.steps
        earlier = self._plan.earlier_steps  # synapses are sampled when a single run would sample them
        ended = False
        while not ended:
            before = network.step
            with self._timing("record"):
                initial = network.sample() if before == start else ()
            with self._timing("simulate"):
                steps = min(self._chunks.of(name), stop - before)
                activity = network.advance(self._synapses.steps_until_due(name, before + earlier, steps))
            seconds = self._stopwatch.last
            ended = activity.ended or network.step >= stop
            with self._timing("record"):
                if ended and trial.ends_phase:
                    self.recorder.save_weights(network, trial)
                sampled = self._synapses.take(name, network.step + earlier) if network.step > before else {}
                shares = self._ranks.gather((activity, initial, sampled, self._signal))
                orders = _Orders()
                if self._ranks.is_root:
                    saved = SavedTrial(trial.index, name, trial.number, start, network.step, ended)
                    activities, initials, samples, signals = zip(*shares, strict=True)
                    size = self.recorder.add(
                        saved, before, activities, initials, self._synapses.joined(samples)
                    )
                    signal = next(filter(None, signals), None)
                    chunk = self._chunks.suggest(name, network.step - before, seconds, size)
                    orders = self._decide(trial, ended, chunk, signal)
                orders = self._ranks.broadcast(orders)
            self._chunks.set(name, orders.chunk)
            self._observer.reached(network.step, trial)
            if orders.checkpoint:
                self._checkpoint(Position(network.step, trial.index, start, ended))
                yield orders.stop

    def _decide(self, trial: Trial, ended: bool, chunk: int, signal: str | None) -> _Orders:
        if ended and trial.index == self._plan.trial_count - 1:  # nothing is left to resume
            return _Orders(chunk)
        due = self._checkpoint_times.due(ended and trial.ends_phase)
        return _Orders(chunk, due or signal is not None, signal)

    def _checkpoint(self, position: Position) -> None:
        with self._timing("checkpoints"):
            # The data first: a checkpoint vouches for all that was recorded before it.
            self._ranks.on_root(self.recorder.flush)
            checkpoints.save(self._directory, self._network, position, self._ranks)
        self._checkpoint_times.saved(self._stopwatch.last)
