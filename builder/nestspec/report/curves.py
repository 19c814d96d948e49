"""A sweep's measures against what it varied."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from nestspec.report.blocks import PageBlock, Picture, omitted, with_unit
from nestspec.report.style import COLOURS, WIDTH, new_figure, say_empty, shortened
from nestspec.results.sweep import SavedPoint, SavedSweep

_MOST_MEASURES = 12
_MOST_AXES = 4
_PER_ROW = 3
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?([^\W\d]*(?:/\w+)?)")


def curve_blocks(sweep: SavedSweep, units: Mapping[str, str]) -> list[PageBlock]:
    measures = sweep.measures[:_MOST_MEASURES]
    if not measures:
        return []
    values = {name: list(dict.fromkeys(p.values[name] for p in sweep.points)) for name in sweep.varied}
    varied = sorted((name for name in values if len(values[name]) > 1), key=lambda name: -len(values[name]))
    if not varied:
        pictures = [_picture(sweep.points, None, [], measures, units, "Each dot is one seed.")]
    elif math.prod(len(values[name]) for name in varied[1:]) <= len(COLOURS):
        caption = "Each dot is one run; lines join the means over seeds."
        pictures = [_picture(sweep.points, varied[0], varied[1:], measures, units, caption)]
    else:
        caption = "Each dot is one run; the line joins the means over seeds and over all other varied values."
        pictures = [
            _picture(sweep.points, name, [], measures, units, caption) for name in varied[:_MOST_AXES]
        ]
    return [*pictures, *omitted(len(measures), len(sweep.measures), "measures")]


def positions(texts: Iterable[str]) -> tuple[dict[str, float], str | None]:
    """Where values lie on an axis, and their unit. Unless all are numbers in one unit, they are counted."""
    matches = {text: _QUANTITY.fullmatch(text.strip()) for text in texts}
    numbers = {text: float(match[1]) for text, match in matches.items() if match}
    units = {match[2] for match in matches.values() if match}
    if len(numbers) == len(matches) and len(units) == 1:
        gaps = np.diff(sorted(numbers.values()))
        # Values that grow by factors would crowd at one end.
        if np.isfinite(gaps).all() and (not len(gaps) or 0 < gaps.max() < 30 * gaps.min()):
            return numbers, units.pop()
        return {text: k for k, text in enumerate(sorted(numbers, key=numbers.__getitem__))}, None
    return {text: k for k, text in enumerate(matches)}, None


def _picture(
    points: Sequence[SavedPoint],
    along: str | None,
    apart: Sequence[str],
    measures: Sequence[str],
    units: Mapping[str, str],
    caption: str,
) -> Picture:
    """`along` goes on the x axis, or else the seed does; each combination of `apart` is a line."""
    lines: dict[str, dict[str, list[SavedPoint]]] = defaultdict(lambda: defaultdict(list))
    for point in points:
        label = ", ".join(f"{shortened(name)} = {shortened(point.values[name])}" for name in apart)
        key = "\0".join([label, *(point.values[name] for name in apart)])  # shortening may blur two labels
        lines[key][point.values[along] if along else str(point.seed)].append(point)
    places, unit = positions(text for line in lines.values() for text in line)
    columns = min(len(measures), _PER_ROW)
    rows = -(-len(measures) // columns)
    figure = new_figure(3.3 * rows + 0.25 * len(lines) * bool(apart) / 2, min(WIDTH, 2.5 + 4.5 * columns))
    for k, measure in enumerate(measures):
        axes = figure.add_subplot(rows, columns, k + 1)
        for shade, line in zip(COLOURS, lines.values(), strict=False):
            found = {places[text]: [p.measures[measure] for p in members] for text, members in line.items()}
            _draw_line(axes, found, shade, joined=along is not None)
        if not any(math.isfinite(point.measures[measure]) for point in points):
            say_empty(axes, "no values")
        if unit is None:
            labels = list(places)[:: -(-len(places) // 15)]
            slant = 30 * (sum(map(len, labels)) > 90 / columns)
            ticks, texts = [places[text] for text in labels], [shortened(text, 20) for text in labels]
            axes.set_xticks(ticks, texts, rotation=slant, ha="right" if slant else "center")
        elif len(places) <= 8:
            axes.set_xticks(sorted(places.values()))
        low, high = min(places.values()), max(places.values())
        axes.set_xlim(low - (margin := 0.06 * (high - low) or 1), high + margin)
        axes.set_xlabel(with_unit(shortened(along or "seed", 44), unit or ""))
        axes.set_ylabel(with_unit(shortened(measure), units.get(measure, "")))
        axes.spines[["top", "right"]].set_visible(False)
    if apart:
        labels = [key.partition("\0")[0] for key in lines]
        figure.legend(figure.axes[0].lines, labels, loc="outside upper right", ncols=min(columns + 1, 3))
    return Picture.of(figure, caption)


def _draw_line(axes: Axes, values: Mapping[float, Sequence[float]], shade: str, *, joined: bool) -> None:
    finite = {x: [y for y in ys if math.isfinite(y)] for x, ys in sorted(values.items())}
    dots = [(x, y) for x, ys in finite.items() for y in ys]
    axes.scatter([x for x, _ in dots], [y for _, y in dots], 22, shade, alpha=0.55, linewidths=0)
    if joined:
        axes.plot(
            list(finite), [math.fsum(ys) / len(ys) if ys else math.nan for ys in finite.values()], color=shade
        )
