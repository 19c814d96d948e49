"""The mean weight of a projection, or of a part of it, and the means between its groups."""

import math
from typing import Any, Literal

from nestspec.spec.forms import Measure, Selection, key
from nestspec.spec.measures.arguments import ArgumentReader, Kind
from nestspec.spec.problems import error
from nestspec.spec.projections import ProjectionSpec
from nestspec.spec.selections import Selection as Neurons


class Blocks(Measure):
    """The mean weight of some synapses, as last saved."""

    kind: Literal["blocks"] = key("The analysis.", ...)
    projection: str = key("A projection whose weights are recorded.", ...)
    from_: Selection = key("Only the synapses from these neurons.", alias="from")
    to: Selection = key("Only the synapses onto these neurons.")


def recorded_projection(reader: ArgumentReader) -> ProjectionSpec:
    """The one under `projection`."""
    return reader.recorded(reader.section["projection"])


def _read(reader: ArgumentReader) -> dict[str, Any]:
    projection, attempt = recorded_projection(reader), reader.context.report.attempt
    return {
        "projection": projection.name,
        "pre": attempt(_side, reader, "from", projection.pre),
        "post": attempt(_side, reader, "to", projection.post),
        "unit": projection.weight_unit,
    }


def _side(reader: ArgumentReader, side: str, whole: Neurons) -> Neurons:
    if side not in reader.section:
        return whole
    part = reader.context.selection(reader.section[side], reader.scope)
    if outside := part.size - part.shared_with(whole):
        raise error(reader.section[side].origin, f'{outside} of these are not in the projection\'s "{side}"')
    return part


KIND = Kind(Blocks, None, _read, (-math.inf, math.inf))
