"""Finds the groups of neurons whose spikes a trigger counts."""

import numpy as np

from nestspec.plan.neurons import Numbering
from nestspec.plan.types import SpikeCounter
from nestspec.spec import TriggerSpec
from nestspec.spec.values.selections import Selection


class SpikeCounters:
    """Gives the same `SpikeCounter` to all triggers that can share it."""

    def __init__(self, numbering: Numbering) -> None:
        self._numbering = numbering
        self._known: dict[tuple[Selection, Selection, int], SpikeCounter] = {}

    def __call__(self, trigger: TriggerSpec) -> SpikeCounter:
        key = trigger.of, trigger.rivals, trigger.window
        if key not in self._known:
            own, rivals = self._numbering(trigger.of).numbers, self._numbering(trigger.rivals)
            others = ~np.isin(rivals.numbers, own)
            labels = (rivals.numbers - rivals.index + rivals.group)[others]  # unique across populations
            order = np.argsort(labels, kind="stable")
            groups = np.split(rivals.numbers[others][order], np.flatnonzero(np.diff(labels[order])) + 1)
            self._known[key] = SpikeCounter((own, *(group for group in groups if len(group))), trigger.window)
        return self._known[key]
