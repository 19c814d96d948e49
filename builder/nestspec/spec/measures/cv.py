"""How irregularly some neurons fire."""

import math
from typing import Any, Literal

from nestspec.spec.forms import Measure, Number, Selection, key
from nestspec.spec.measures.arguments import ArgumentReader, Kind
from nestspec.spec.quantities import whole


class Cv(Measure):
    """The coefficient of variation of each neuron's interspike intervals, averaged over the neurons."""

    kind: Literal["cv"] = key("The analysis.", ...)
    of: Selection = key("The neurons.", ...)
    min_intervals: Number = key("A neuron with fewer intervals than this is left out.", 5)


def _read(reader: ArgumentReader) -> dict[str, Any]:
    attempt, section = reader.context.report.attempt, reader.section
    return {
        "of": attempt(reader.spiking, section["of"]),
        "min_intervals": attempt(whole, section["min_intervals"], reader.scope, 2),
    }


KIND = Kind(Cv, "", _read, (0, math.inf))
