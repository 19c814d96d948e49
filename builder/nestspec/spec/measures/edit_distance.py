"""How far the order of the most active units is from the order in which they were taught."""

from typing import Any, Literal

from nestspec.spec.forms import Measure, Number, key
from nestspec.spec.measures.arguments import ArgumentReader, Kind
from nestspec.spec.nodes import as_scalar
from nestspec.spec.problems import error, unknown
from nestspec.spec.quantities import number, whole


class EditDistance(Measure):
    """The mean Levenshtein distance per item between the winners taught and those recalled."""

    kind: Literal["edit_distance"] = key("The analysis.", ...)
    of: str = key("A recorded variable of a population, such as modes.x.", ...)
    taught: str = key("The phase that shows which unit stands for each item.", ...)
    items: Number = key("The number of items.", ...)
    trials: Number = key("How many of that phase's latest trials the items share equally.", 1)
    start: Number = key("The time in each trial up to which samples are passed over.", "0 ms")


def _read(reader: ArgumentReader) -> dict[str, Any]:
    section, phases = reader.section, reader.measurable.phases
    taught = as_scalar(section["taught"], "a phase's name")
    if taught.text not in phases:
        raise error(taught.origin, unknown("phase", taught.text, phases))
    reader.signal(section["of"], "taught")
    return {
        "of": reader.signal(section["of"]),
        "taught": taught.text,
        "items": whole(section["items"], reader.scope, 1),
        "trials": whole(section["trials"], reader.scope, 1),
        "start": number(section["start"], reader.scope, "ms"),
    }


KIND = Kind(EditDistance, "", _read, (0, 1))
