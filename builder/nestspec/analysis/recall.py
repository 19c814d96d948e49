"""The share of trials in which rate units go through some vectors in a given order."""

from typing import Annotated, Any

from nestspec.analysis import Measure, Reading, Real, Signal, key
from nestspec.analysis.reading import without_trials
from nestspec.analysis.words import winners
from nestspec.diagnostics import AlreadyReported, error, located, unknown
from nestspec.expressions import parse
from nestspec.results import Run
from nestspec.spec import Argument, MeasureReader, row_of
from nestspec.spec.keys import schema
from nestspec.spec.syntax.nodes import Items, Node, as_scalar
from nestspec.spec.values.quantities import whole
from nestspec.spec.values.settings import Vector

_ITEMS_SHOWN = 40


def _threshold(reader: MeasureReader, _: Node) -> Any:
    return reader.number("threshold", reader["of"].unit)


def _vector(reader: MeasureReader, node: Node) -> Vector:
    size, vectors = reader["of"].span.stop, reader.context.vectors
    name = as_scalar(node, "a vector's name").text
    if name not in vectors:
        raise error(node.origin, unknown("vector", name, vectors))
    if (vector := vectors[name]) is None:
        raise AlreadyReported()
    if vector.size != size:
        raise error(node.origin, f'"{vector.name}" has {vector.size} values, for {size} units')
    if not vector.labels:
        raise error(node.origin, f'"{vector.name}" has no "items" to recall')
    return vector


def _match(reader: MeasureReader, node: Node) -> list[int]:
    vector, (node, scope) = reader["against"], reader.scope.follow(node)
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


class Recall(Measure):
    """The share of trials in which the items of `match` are recalled one after another."""

    kind = "recall"
    least, most = 0, 1

    of: Signal = key("A recorded variable of a population, such as fast.x.", ...)
    against: Annotated[Vector, Argument(_vector, str)] = key("The vector whose items are looked for.", ...)
    threshold: Annotated[float, Real(unit_of="the variable"), Argument(_threshold)] = key(
        "The overlap above which the best item counts as recalled.", ...
    )
    match: Annotated[list[int], Argument(_match, list[schema.Number] | schema.Number)] = key(
        "The items in the order expected, or a count of them from 0.", ...
    )
    cyclic: bool = key("Whether the order may begin at any of its items.", False)
    start: Annotated[float, Real("ms")] = key(
        "The time in each trial up to which samples are passed over.", "0 ms"
    )

    def compute(self, run: Run) -> Reading:
        vectors, labels, match = run.vector(self.against.name), self.against.labels, self.match
        orders = [match[k:] + match[:k] for k in range(len(match) if self.cyclic else 1)]
        words, onsets, hits = [], [], []
        for trace in run.traces(self.of, self.phase):
            kept = trace.times > self.start
            rows, samples = winners(trace.values[kept] @ vectors.T / vectors.shape[1], self.threshold)
            word = rows.tolist()
            words.append([labels[row] for row in word])
            onsets.append(trace.times[kept][samples].tolist())
            hits.append(any(word[k : k + len(match)] in orders for k in range(len(word))))
        if not hits:
            return without_trials(self.phase)
        shown = " ".join(words[-1][:_ITEMS_SHOWN]) + " …" * (len(words[-1]) > _ITEMS_SHOWN)
        return Reading(
            sum(hits) / len(hits),
            f"{' '.join(labels[row] for row in match)} in {sum(hits)} of {len(hits)} trials",
            [f"the last trial recalled: {shown or 'nothing'}"],
            {"words": words, "onsets": onsets, "hits": hits},
        )
