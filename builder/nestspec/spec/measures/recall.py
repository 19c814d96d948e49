"""Whether rate units go through some vectors in a given order."""

from typing import Any, Literal

from nestspec.spec.expressions import parse
from nestspec.spec.forms import Measure, Number, key
from nestspec.spec.measures.arguments import ArgumentReader, Kind
from nestspec.spec.nodes import Items, as_scalar
from nestspec.spec.picking import row_of
from nestspec.spec.problems import error, located
from nestspec.spec.quantities import flag, number, whole
from nestspec.spec.values import Vector


class Recall(Measure):
    """The share of trials in which the items of `match` are recalled one after another."""

    kind: Literal["recall"] = key("The analysis.", ...)
    of: str = key("A recorded variable of a population, such as fast.x.", ...)
    against: str = key("The vector whose items are looked for.", ...)
    threshold: Number = key("The overlap above which the best item counts as recalled.", ...)
    match: list[Number] | Number = key("The items in the order expected, or a count of them from 0.", ...)
    cyclic: bool | str = key("Whether the order may begin at any of its items.", False)
    start: Number = key("The time in each trial up to which samples are passed over.", "0 ms")


def _read(reader: ArgumentReader) -> dict[str, Any]:
    section, scope = reader.section, reader.scope
    signal, vector = reader.signal(section["of"]), reader.vector(section["against"])
    if vector.size != (size := signal.span.stop):
        raise error(section["against"].origin, f'"{vector.name}" has {vector.size} values, for {size} units')
    if not vector.labels:
        raise error(section["against"].origin, f'"{vector.name}" has no "items" to recall')
    return {
        "of": signal,
        "against": vector.name,
        "labels": vector.labels,
        "threshold": number(section["threshold"], scope, signal.unit),
        "match": _match(reader, vector),
        "cyclic": flag(section["cyclic"], scope),
        "start": number(section["start"], scope, "ms"),
    }


def _match(reader: ArgumentReader, vector: Vector) -> list[int]:
    node, scope = reader.scope.follow(reader.section["match"])
    if not isinstance(node, Items):
        return list(range(whole(node, scope, 1, len(vector.labels))))
    rows: list[int] = []
    for item in node.items:
        with located(item.origin):
            rows.append(row_of(parse(as_scalar(item, "an item").text), scope, vector))
        if rows[-2:-1] == rows[-1:]:
            raise error(item.origin, "cannot follow itself: an item that stays on counts once")
    if not rows:
        raise error(node.origin, "needs at least one item")
    return rows


KIND = Kind(Recall, "", _read, (0, 1))
