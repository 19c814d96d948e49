"""The mean firing rate of some neurons."""

import math
from typing import Any, Literal

from nestspec.spec.forms import Measure, Selection, key
from nestspec.spec.measures.arguments import ArgumentReader, Kind


class Rate(Measure):
    """The mean firing rate per neuron."""

    kind: Literal["rate"] = key("The analysis.", ...)
    of: Selection = key("The neurons.", ...)


def _read(reader: ArgumentReader) -> dict[str, Any]:
    return {"of": reader.spiking(reader.section["of"])}


KIND = Kind(Rate, "Hz", _read, (0, math.inf))
