"""When the groups of a ring become active, and how long a lap takes."""

import math
from typing import Any, Literal

from nestspec.spec.forms import Measure, Number, Selection, key
from nestspec.spec.measures.arguments import ArgumentReader, Kind
from nestspec.spec.problems import error
from nestspec.spec.selections import Selection as Neurons


class Ring(Measure):
    """The period with which groups take turns to fire."""

    kind: Literal["ring"] = key("The analysis.", ...)
    of: Selection = key("The neurons, with their groups in the ring's order.", ...)
    smoothing: Number = key("The standard deviation of the Gaussian that turns spikes into rates.", "10 ms")


def _read(reader: ArgumentReader) -> dict[str, Any]:
    attempt = reader.context.report.attempt
    return {"of": attempt(_groups, reader), "smoothing": attempt(reader.positive, "smoothing", "ms")}


def _groups(reader: ArgumentReader) -> Neurons:
    neurons = reader.spiking(reader.section["of"])
    groups = set()
    for span in neurons.spans:
        _, size, names = reader.context.layout[span.population]
        first, last = (index * max(len(names), 1) // size for index in (span.start, span.stop - 1))
        groups |= {(span.population, group) for group in range(first, last + 1)}
    if len(groups) < 3:
        raise error(reader.section["of"].origin, f"a ring needs at least 3 groups; these make {len(groups)}")
    return neurons


KIND = Kind(Ring, "ms", _read, (0, math.inf))
