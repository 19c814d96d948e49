"""The chains that a projection's strong weights form, and the length of the longest."""

from nestspec.analysis import Reading
from nestspec.analysis.links import Linked, Links
from nestspec.analysis.reading import without_weights
from nestspec.results import Run

_LENGTHS_SHOWN = 20


class Chains(Linked):
    """The number of neurons, or of groups, in the longest chain."""

    kind = "chains"
    least = 0

    def compute(self, run: Run) -> Reading:
        if reading := without_weights(run, self.phase):
            return reading
        chains = Links.of(run, self.projection, self.strong, self.by, self.phase).chains()
        lengths = [len(chain.members) for chain in chains]
        details = {
            "chains": [chain.members for chain in chains],
            "lengths": lengths,
            "closed": [chain.closed for chain in chains],
        }
        if not chains:
            return Reading(0.0, "no chains", details=details)
        shown = [
            f"{len(chain.members)}{'' if chain.closed else ' (open)'}" for chain in chains[:_LENGTHS_SHOWN]
        ]
        note = f"lengths: {', '.join(shown)}{' …' * (len(chains) > _LENGTHS_SHOWN)}"
        return Reading(float(lengths[0]), f"{lengths[0]} {self.by} in the longest chain", [note], details)
