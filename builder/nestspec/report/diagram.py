"""The geometry of the diagram of populations and projections, which `templates/diagram.html` draws."""

import itertools
import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nestspec.report import naming
from nestspec.report.style import shortened
from nestspec.results.layout import Layout
from nestspec.results.network_summary import NetworkSummary, ProjectionSummary
from nestspec.wording import counted

MOST_NODES = 20
_HALF = complex(69, 27)  # of a node's box, in pixels. Points are complex numbers, with y downwards.
_GAP = 5  # pixels between a box and the ends of its links
_TINTS = ("#e3f1ea", "#ece6f5", "#fbf0dc", "#dff2f5", "#f7e6ef", "#eef1df")
_ALONG = np.linspace(0, 1, 200)


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    name: str
    lines: list[str]
    title: str
    tint: str


@dataclass(frozen=True)
class Link:
    path: str
    head: str
    sense: str  # excitatory, inhibitory or other
    plastic: bool
    title: str
    label: str  # the groups that it joins, if it joins named ones
    middle: complex  # where that stands


@dataclass(frozen=True)
class Diagram:
    box: tuple[int, int, int, int]  # left, top, width and height
    nodes: list[Box]
    links: list[Link]
    half: complex = _HALF


def sense(projection: ProjectionSummary) -> str:
    known = projection.receptor in ("excitatory", "inhibitory") and not projection.signed
    return projection.receptor if known else "other"


def links_of(layout: Layout, summary: NetworkSummary) -> dict[tuple[int, int, str, bool], list[str]]:
    """The projections that share a source population, a target population, a sense and being plastic."""
    found = defaultdict(list)
    for projection in summary.projections:
        sources, targets = (
            dict.fromkeys(k for k, _, _ in naming.spans(layout, side))
            for side in (projection.pre, projection.post)
        )
        for source in sources:
            for target in targets:
                found[source, target, sense(projection), bool(projection.plasticity)].append(projection.name)
    return found


def diagram(layout: Layout, summary: NetworkSummary) -> Diagram:
    """Populations lie on an ellipse in the spec's order, which keeps those of a component together."""
    count = len(layout.populations)
    angles = math.pi + 2 * math.pi * np.arange(count) / count
    radius = max(150, 43 * count)
    centres = radius * (np.cos(angles) + 0.66j * np.sin(angles))
    links, points = [], [centres - _HALF, centres + _HALF]
    projections = {projection.name: projection for projection in summary.projections}
    drawn: Counter[tuple[int, int]] = Counter()
    for (source, target, kind, plastic), names in links_of(layout, summary).items():
        a, b, earlier = centres[source], centres[target], drawn[source, target]
        drawn[source, target] += 1
        curve = _loop(a, earlier) if source == target else _arc(a, b, earlier)
        curve = curve[_outside(curve, a) & _outside(curve, b)]
        points.append(curve)
        curve, head = _headed(curve, dot=kind == "inhibitory")
        ends = f"{layout.populations[source].name} → {layout.populations[target].name}"
        pairs = (
            pair for name in names if (pair := _groups_joined(layout, projections[name], source, target))
        )
        label = shortened(naming.listed(pairs, 3), 26)
        middle = complex(np.round(curve[len(curve) // 2], 1))
        if label:
            reach = 3 * len(label)  # pixels, of half the text
            if source == target:  # beyond the loop
                outward = (middle - a) / abs(middle - a)
                middle += complex(round(outward.real * (reach + 6)), round(outward.imag * 10))
            points.append(middle + np.array([-reach - 6j, reach + 6j]))
        title = f"{ends}: {naming.listed(names)}"
        links.append(Link(_path(curve), _path(head), kind, plastic, title, label, middle))
    links.sort(key=lambda link: link.plastic)  # on top
    everything = np.concatenate(points)
    left, top = int(everything.real.min()) - 12, int(everything.imag.min()) - 12
    box = (left, top, int(everything.real.max()) + 12 - left, int(everything.imag.max()) + 12 - top)
    return Diagram(box, _nodes(layout, summary, centres), links)


def _groups_joined(layout: Layout, projection: ProjectionSummary, source: int, target: int) -> str:
    """Such as `A → B`; empty unless one of its ends is a single group."""
    ends = []
    for side, k in ((projection.pre, source), (projection.post, target)):
        population = layout.populations[k]
        own = [
            (population.first + a, population.first + b) for j, a, b in naming.spans(layout, side) if j == k
        ]
        ends.append(naming.selection(layout, own).removeprefix(population.name))
    if not any(re.fullmatch(r"\.(\w+|group\[\d+\])", end) for end in ends):
        return ""
    return " → ".join(end.removeprefix(".") or "all" for end in ends)


def _nodes(layout: Layout, summary: NetworkSummary, centres: NDArray[np.complex128]) -> list[Box]:
    inputs = defaultdict(list)
    for given in summary.inputs:
        for k, _, _ in naming.spans(layout, given.targets):
            inputs[k].append("patterns" if given.played else given.kind)
    owners = [population.name.rpartition(".")[0] for population in layout.populations]
    tints = dict(zip(dict.fromkeys(filter(None, owners)), itertools.cycle(_TINTS)))  # one for each component
    nodes = []
    for k, (population, centre) in enumerate(zip(layout.populations, centres.round(1).tolist(), strict=True)):
        size = counted(population.size, "neuron")
        if population.groups:
            size = f"{population.size:,} in {counted(len(population.groups), 'group')}"
            if population.groups[0] != "0":
                size = f"{population.size:,} in {naming.listed(population.groups, 3)}"
        lines = [size, *([f"input: {naming.listed(inputs[k])}"] if inputs[k] else [])]
        title = f"{population.name}: {population.model}, {'; '.join(lines)}"
        name, lines = shortened(population.name, 15), [shortened(line, 24) for line in lines]
        nodes.append(Box(centre.real, centre.imag, name, lines, title, tints.get(owners[k], "#f1f3f5")))
    return nodes


def _arc(a: complex, b: complex, earlier: int) -> NDArray[np.complex128]:
    """Bends to its own right, so that the way back and further links between the two stay apart."""
    bend = 1j * (b - a) / abs(b - a) * (16 + 0.05 * abs(b - a) + 32 * earlier)
    return np.asarray(a + (b - a) * _ALONG + 2 * bend * _ALONG * (1 - _ALONG))


def _loop(centre: complex, earlier: int) -> NDArray[np.complex128]:
    """A circle that overlaps the box on the side that faces away from the other nodes."""
    if abs(centre.imag) < _HALF.imag:
        outward, reach = complex(math.copysign(1, centre.real)), _HALF.real
    else:
        outward, reach = complex(0, math.copysign(1, centre.imag)), _HALF.imag
    radius = 16 + 8 * earlier
    middle = centre + outward * (reach + 0.75 * radius)
    return np.asarray(middle - outward * radius * np.exp(2j * math.pi * _ALONG))


def _headed(
    curve: NDArray[np.complex128], *, dot: bool
) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
    """The line, cut short, and the outline of the dot or arrowhead at its end."""
    tip = curve[-1]
    line = curve[: max(np.flatnonzero(abs(curve - tip) >= 6).max(initial=0) + 1, 1)]
    forward = (tip - line[-1]) / (abs(tip - line[-1]) or 1)
    shape = (
        4.2 * np.exp(2j * math.pi * np.arange(14) / 14) - 3 if dot else np.array([1, -9 + 4.5j, -9 - 4.5j])
    )
    return line[np.linspace(0, len(line) - 1, 24).astype(int)], tip + forward * shape


def _path(points: NDArray[np.complex128]) -> str:
    return "M" + " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in points)


def _outside(points: NDArray[np.complex128], centre: complex) -> NDArray[np.bool_]:
    offset = points - centre
    return np.asarray((abs(offset.real) > _HALF.real + _GAP) | (abs(offset.imag) > _HALF.imag + _GAP))
