"""The order in which labelled sets of neurons burst."""

import re
from typing import Any, Literal

from nestspec.spec import limits
from nestspec.spec.forms import Measure, Number, Selection, key
from nestspec.spec.measures.arguments import ArgumentReader, Kind
from nestspec.spec.nodes import as_list, as_scalar, as_table
from nestspec.spec.problems import error, unknown
from nestspec.spec.quantities import number


class Sequence(Measure):
    """The share of trials in which the labels burst in the order of `match`."""

    kind: Literal["sequence"] = key("The analysis.", ...)
    of: dict[str, Selection] = key("The neurons of each label.", ...)
    gap: Number = key("The length of a silence that ends a burst.", ...)
    match: list[str | int] | str = key("The labels in the order expected.", ...)
    participation: Number = key("The share of a label's neurons that must fire for a burst.")


def _read(reader: ArgumentReader) -> dict[str, Any]:
    readers = {"of": _labelled, "gap": _gap, "match": _match, "participation": _participation}
    return {name: reader.context.report.attempt(read, reader) for name, read in readers.items()}


def _labelled(reader: ArgumentReader) -> dict[str, Any]:
    table = as_table(reader.section["of"], "a mapping from labels to neurons, such as {A: exc.group[0]}")
    if not table.entries:
        raise error(table.origin, "needs at least one label")
    for label, origin in table.keys.items():
        if not re.fullmatch(r"\w+", label, re.ASCII) or len(label) > limits.NAME_LENGTH:
            reader.context.report.add(
                origin, "a label is made of letters from A to Z, digits and underscores"
            )
    return {
        label: reader.context.report.attempt(reader.spiking, node) for label, node in table.entries.items()
    }


def _gap(reader: ArgumentReader) -> float:
    gap = number(reader.section["gap"], reader.scope, "ms")
    if gap <= 0:
        raise error(reader.section["gap"].origin, "must be longer than 0 ms")
    return gap


def _match(reader: ArgumentReader) -> list[str]:
    known = as_table(
        reader.section["of"], "a mapping from labels to neurons, such as {A: exc.group[0]}"
    ).entries
    labels = [as_scalar(item, "a label") for item in as_list(reader.scope.follow(reader.section["match"])[0])]
    for label in labels:
        if label.text not in known:
            spelt = label.text and all(letter in known for letter in label.text)
            advice = f"write the labels as a list, [{', '.join(label.text)}]"
            reader.context.report.add(label.origin, advice if spelt else unknown("label", label.text, known))
    return [label.text for label in labels]


def _participation(reader: ArgumentReader) -> float | None:
    if "participation" not in reader.section:
        return None
    share = number(reader.section["participation"], reader.scope)
    if not 0 < share <= 1:
        raise error(reader.section["participation"].origin, f"must be above 0 and at most 1, got {share:g}")
    return share


KIND = Kind(Sequence, "", _read, (0, 1))
