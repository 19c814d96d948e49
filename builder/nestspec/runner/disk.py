"""How much room a run's directory will take, and whether its disk has it."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from nestspec.errors import UsageError
from nestspec.plan.types import NetworkPlan
from nestspec.runner import limits
from nestspec.spec import PhaseBlock, PhaseSpec, covers
from nestspec.wording import size_in_words

LIMIT_VARIABLE = "NESTSPEC_DISK_GB"
BYTES_PER_SPIKE = 12  # as in results/activity.py
_BYTES_PER_SAMPLE = 8
_BYTES_PER_SYNAPSE = 20  # as in results/weights.py
_BYTES_PER_WEIGHT_FILE = 12_000
_BYTES_AT_START = 50_000


@dataclass(frozen=True)
class DiskEstimate:
    """In bytes. Spikes cannot be foreseen, and are left out, as are checkpoints and the final state."""

    signals: float
    weights: float
    uncertain: float  # the part of the signals that an `until` may spare
    has_spikes: bool

    @property
    def total(self) -> float:
        return _BYTES_AT_START + self.signals + self.weights


def estimate(network_plan: NetworkPlan, protocol: PhaseBlock) -> DiskEstimate:
    recording = network_plan.recording
    signals = uncertain = 0.0
    for phase in network_plan.phases:
        sampled = (s for s in recording.signals if s.covers(phase.name))
        size = _BYTES_PER_SAMPLE * phase.count * sum(phase.steps // s.every * len(s.indices) for s in sampled)
        signals += size
        uncertain += size if phase.until else 0
    counts = {projection.name: projection.wiring.expected_count for projection in network_plan.projections}
    for synapses in recording.synapses:
        width = len(synapses.units) * min(counts[synapses.projection], synapses.sample or float("inf"))
        for phase in (phase for phase in network_plan.phases if synapses.covers(phase.name)):
            size = round(_BYTES_PER_SAMPLE * width * (phase.count * phase.steps // synapses.every))
            signals += size
            uncertain += size if phase.until else 0
    saved = [projection for projection in network_plan.projections if projection.name in recording.weights]
    sizes = {p: _BYTES_PER_WEIGHT_FILE + _BYTES_PER_SYNAPSE * p.wiring.expected_count for p in saved}
    each, initial = sum(sizes.values()), sum(size for p, size in sizes.items() if p.plasticity)
    after = recording.weights_after
    times = sum(n for name, n in _ends(protocol).items() if not after or any(covers(a, name) for a in after))
    return DiskEstimate(signals, initial + times * each, uncertain, bool(len(recording.spikes)))


def _ends(block: PhaseBlock | PhaseSpec) -> dict[str, int]:
    """How often each phase gives way to another, or to the end."""
    if not block.trial_count:
        return {}
    if isinstance(block, PhaseSpec):
        return {block.name: 1}
    ends = {name: count for phase in block.phases for name, count in _ends(phase).items()}
    return ends if len(ends) == 1 else {name: count * block.repeat for name, count in ends.items()}


def room(directory: Path) -> float:
    """Bytes that a run may fill. What its directory holds counts too, as it is resumed or replaced."""
    if (given := limits.set_by_user(LIMIT_VARIABLE, 500)) is not None:
        return given
    with suppress(OSError):
        usage = shutil.disk_usage(next(p for p in (directory, *directory.absolute().parents) if p.exists()))
        if usage.total:  # some network file systems tell nothing
            return usage.free + sum(file.stat().st_size for file in directory.glob("*/*.h5"))
    return float("inf")


def shortage(needed: DiskEstimate, directory: Path) -> str | None:
    """Why the run cannot fit, if that is certain."""
    least, available = needed.total - needed.uncertain, room(directory)
    if least <= available:
        return None
    advice = 'Record less under "signals" or "synapses", or with a longer "every"'
    if needed.weights > needed.signals - needed.uncertain:
        advice = 'Save weights less often, with "weights_after"'
    return (
        f"the run needs at least {size_in_words(least)} of disk, and {directory} has room for "
        f"{size_in_words(available)}.\n{advice}, or write to another disk. "
        f"To try anyway, set {LIMIT_VARIABLE}=inf."
    )


def require(needed: DiskEstimate, directory: Path) -> None:
    if reason := shortage(needed, directory):
        raise UsageError(reason)
