"""Whether a weight matrix is a permutation, of neurons or of groups."""

import numpy as np

from nestspec.analysis.links import Links
from nestspec.analysis.reading import Reading, without_weights
from nestspec.results import Run


def measure(
    run: Run, projection: str, strong: float, by: str, weak: float | None, phase: str | None
) -> Reading:
    if reading := without_weights(run, phase):
        return reading
    links = Links.of(run, projection, strong, by, phase)
    size = len(links.successors)
    between = 0 if weak is None else int(np.count_nonzero(np.abs(links.others) > weak))
    holds = links.count == size and not between
    summary = f"{'yes' if holds else 'no'}: {links.count} links among {size} {by}"
    summary += f"; {links.branching} strong weights share a row or column" * bool(links.branching)
    summary += f"; neither weak nor strong: {between}" * bool(between)
    details = {"size": size, "links": links.count, "branching": links.branching, "between": between}
    return Reading(float(holds), "", summary, details=details)
