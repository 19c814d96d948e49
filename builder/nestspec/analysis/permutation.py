"""Whether a weight matrix is a permutation, of neurons or of groups."""

from typing import Annotated, Any

import numpy as np

from nestspec.analysis import Reading, Real, key
from nestspec.analysis.links import Linked, Links
from nestspec.analysis.reading import without_weights
from nestspec.results import Run
from nestspec.spec import Argument, MeasureReader, Node, error

_WEAK = 'must be at least 0, and below "strong"'


def _weak(reader: MeasureReader, node: Node) -> Any:
    strong, weak = reader["strong"], reader.number("weak", reader["projection"].weight_unit)
    if weak >= strong:
        raise error(node.origin, _WEAK)
    return weak


class Permutation(Linked):
    """1 if each row and each column of the weights has exactly one that is strong, and else 0."""

    kind = "permutation"
    least, most = 0, 1

    weak: Annotated[float | None, Real(least=0, unit_of="the weights", complaint=_WEAK), Argument(_weak)] = (
        key("The size that no other weight may exceed; by default they need only not be strong.")
    )

    def compute(self, run: Run) -> Reading:
        if reading := without_weights(run, self.phase):
            return reading
        links = Links.of(run, self.projection, self.strong, self.by, self.phase)
        size = len(links.successors)
        between = 0 if self.weak is None else int(np.count_nonzero(np.abs(links.others) > self.weak))
        holds = links.count == size and not between
        summary = f"{'yes' if holds else 'no'}: {links.count} links among {size} {self.by}"
        summary += f"; {links.branching} strong weights share a row or column" * bool(links.branching)
        summary += f"; neither weak nor strong: {between}" * bool(between)
        details = {"size": size, "links": links.count, "branching": links.branching, "between": between}
        return Reading(float(holds), summary, details=details)
