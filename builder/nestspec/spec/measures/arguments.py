"""What a kind of measure uses to read its arguments."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from nestspec.spec.context import Context
from nestspec.spec.forms import Measure
from nestspec.spec.nodes import Node
from nestspec.spec.parameters import Scope
from nestspec.spec.problems import error
from nestspec.spec.section import Section
from nestspec.spec.selections import Selection


@dataclass(frozen=True)
class ArgumentReader:
    section: Section
    scope: Scope
    context: Context
    recorded: Selection | None  # the neurons whose spikes are kept; None if a mistake hides them

    def spiking(self, node: Node) -> Selection:
        """Neurons whose spikes the measure needs."""
        selection = self.context.selection(node, self.scope)
        if self.recorded is not None and (missing := selection.size - selection.shared_with(self.recorded)):
            share = (
                "these neurons"
                if missing == selection.size
                else f"{missing} of these {selection.size} neurons"
            )
            raise error(node.origin, f'the spikes of {share} are not recorded; add them to "record.spikes"')
        return selection


@dataclass(frozen=True)
class Kind:
    form: type[Measure]
    unit: str  # of the measure's value
    read: Callable[[ArgumentReader], Mapping[str, Any]]  # all arguments but `phase`
    values: tuple[float, float]  # the least and the greatest value that it can have
