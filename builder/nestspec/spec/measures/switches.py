"""How often the most active unit changes."""

import math
from typing import Any, Literal

from nestspec.spec.forms import Measure, key
from nestspec.spec.measures.arguments import ArgumentReader, Kind


class Switches(Measure):
    """The mean number of times in a trial that another unit becomes the most active."""

    kind: Literal["switches"] = key("The analysis.", ...)
    of: str = key("A recorded variable of a population, such as modes.x.", ...)


def _read(reader: ArgumentReader) -> dict[str, Any]:
    return {"of": reader.signal(reader.section["of"])}


KIND = Kind(Switches, "", _read, (0, math.inf))
