"""`state/`: a finished run's last checkpoint, and how another run goes on from it.

The network's own clock goes on, so that noise and lazy weights do. The later run's files begin at step 0.
"""

from collections import Counter
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, cast

from nestspec.backends.network import TRIGGERS, Activity, Network
from nestspec.errors import RunError
from nestspec.io import final_states
from nestspec.io.final_states import FinalState
from nestspec.plan import Plan, going_on
from nestspec.plan.types import Phase
from nestspec.results.files import sync, write_json
from nestspec.runner import checkpoints
from nestspec.runner.backend import Preflight
from nestspec.runner.checkpoints import Position, SavedShards
from nestspec.runner.observer import Observer
from nestspec.runner.ranks import Ranks
from nestspec.spec import ADAPTIVE_METHODS, BY_NOISE, Spec, error
from nestspec.wording import counted, simulated_time_in_words


def save(directory: Path, network: Network, spec: Spec, plan: Plan, models: Preflight, ranks: Ranks) -> None:
    """On all ranks, after the last trial."""
    folder = directory / final_states.FOLDER
    position = Position(network.step, plan.trial_count - 1, network.step, trial_ended=True)
    digests = checkpoints.save_shards(folder, network, position, ranks)

    def commit() -> None:
        phases = [phase for phase in plan.network.phases if phase.count]  # in the order of their last trials
        state = FinalState(
            step=position.step,
            trials=plan.earlier_trials + plan.trial_count,
            numbers=dict(Counter(plan.earlier_numbers) + Counter({p.name: p.count for p in phases})),
            phase=going_on.last_phase(plan.network, phases[-1]),
            engine=models.engine,
            twins=list(models.twins),
            spike_counters=going_on.spike_counters(plan.network),
            network={key: [fact.meaning, fact.shown] for key, fact in spec.checked.network.items()},
            sha256=digests,
            method=models.method,
        )
        write_json(
            folder / final_states.FILE, {"format_version": final_states.FORMAT_VERSION} | asdict(state)
        )
        sync(directory)

    ranks.on_root(commit)


def require_same_models(plan: Plan, preflight: Preflight) -> None:
    """A state fits only the models that made it."""
    if not plan.start:
        return
    state, run = plan.start.state, plan.start.run
    if preflight.engine != state.engine:
        engines = f"ran on the {state.engine} engine, and this one would run on the {preflight.engine} engine"
        raise error(plan.start.origin, f"the run in {run} {engines}; use the same for both")
    if lost := sorted(set(state.twins) - set(preflight.twins)):
        reasons = " ".join([f"{', '.join(lost)} ran as a twin in {run}, and cannot here.", *preflight.notes])
        raise error(plan.start.origin, f"{reasons} Make both runs on the standard engine")
    if _method_changes(plan, preflight) and state.method == "rk4":  # its delays hold four values of each step
        methods = f"was integrated by rk4, and this one's noise needs {preflight.method}"
        raise error(plan.start.origin, f'the run in {run} {methods}; give both "method: {preflight.method}"')


def _method_changes(plan: Plan, preflight: Preflight) -> bool:
    """Whether rate units get their first noise, and with it another method."""
    earlier = plan.start.state.method if plan.start else ""
    return plan.network.method == BY_NOISE and earlier not in ("", preflight.method)


def summary(plan: Plan) -> dict[str, Any] | None:
    """For run.json."""
    if not plan.start:
        return None
    return {"directory": plan.start.run.name, "steps": plan.start.state.step, "trials": plan.earlier_trials}


def announce(plan: Plan, preflight: Preflight, observer: Observer) -> None:
    if not plan.start:
        return
    state = plan.start.state
    time = simulated_time_in_words(state.step * plan.network.dt)
    observer.say(f"Going on from {plan.start.run}, after {counted(state.trials, 'trial')} and {time}.")
    for note in preflight.resume_notes:
        observer.warn(note.replace("a resumed run", "a run that goes on"))
    if _method_changes(plan, preflight) and state.method in ADAPTIVE_METHODS:
        observer.warn(
            f"the earlier run was integrated by {state.method}, but this one's noise needs "
            f'{preflight.method}; to get what a single run would, give both "method: {preflight.method}"'
        )
    if going_on.spike_counters(plan.network) not in ("", state.spike_counters):
        observer.say("The earlier run had other triggers, so these count none of its spikes.")


def take_over(network: Network, plan: Plan) -> Phase | None:
    """Gives a network that was just built and reset the state that the plan starts from, if there is one.

    Returns the phase that it has then entered.
    """
    first = next(iter(plan.trials()), None)
    if not (plan.start and first):
        return None
    state = plan.start.state
    phase = going_on.earlier_phase(plan.network, first.phase, state.phase)
    without = "" if going_on.spike_counters(plan.network) == state.spike_counters else TRIGGERS
    folder = plan.start.run / final_states.FOLDER
    if final_states.read(plan.start.run) != state:
        raise RunError(f"{plan.start.run} has changed since the spec was loaded; load the spec again")
    network.enter(phase)
    network.load_state(SavedShards(folder, len(state.sha256), network.local, without))
    return phase


class _Shifted:
    """A network whose clock is read from `offset` on."""

    def __init__(self, network: Network, offset: int) -> None:
        self._network, self._offset = network, offset

    def __getattr__(self, name: str) -> Any:
        return getattr(self._network, name)

    @property
    def step(self) -> int:
        return self._network.step - self._offset

    def start_trial(self, phase: Phase, start: int, steps: int) -> None:
        self._network.start_trial(phase, start + self._offset, steps)

    def advance(self, steps: int) -> Activity:
        activity = self._network.advance(steps)
        onsets = tuple((name, step - self._offset) for name, step in activity.onsets)
        return replace(activity, stamps=activity.stamps - self._offset, onsets=onsets)


def with_own_clock(network: Network, plan: Plan) -> Network:
    """The network as its run sees it: at step 0 where the earlier run ended."""
    return cast(Network, _Shifted(network, plan.earlier_steps)) if plan.start else network
