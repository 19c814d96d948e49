"""Spikes at given times: the same for all targets, a list for each, computed, drawn, or recorded."""

import math
from typing import Annotated

import numpy as np

from nestspec import limits
from nestspec.diagnostics import AlreadyReported, error
from nestspec.spec.inputs.kind import Content, InputKind, InputReader
from nestspec.spec.inputs.recorded_spikes import RunSpikes, SpikeFile, read_recorded
from nestspec.spec.inputs.spike_trains import SpikeFormulas, SpikeTrains
from nestspec.spec.keys.key_types import Steps, Whole
from nestspec.spec.keys.schema import Case, Distribution, Form, Number, key, keys_of
from nestspec.spec.syntax.data_files import DATA_SUFFIXES
from nestspec.spec.syntax.nodes import Items, Node, Scalar, Table, as_list
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import literal
from nestspec.spec.values.settings import Bounds, Setting

_EARLIEST = "the earliest spike time is one step, {dt:g} ms, since a spike carries the time of its step's end"
_COMPUTED = Bounds(0, math.inf, "is negative, but spike times count from the input's start")
Time = Number | Distribution


class SpikeTimes(Form):
    spike_times: Annotated[
        Time | list[Time] | list[Case] | list[list[Number]] | SpikeFile | RunSpikes,
        Steps(least=1, complaint=_EARLIEST),
    ] = key(
        "When spikes arrive, counted from the input's start: for all targets, or as a list for each. "
        "Times that are computed, drawn or recorded go to the end of their step."
    )
    count: Annotated[Number, Whole(1, limits.GIVEN_SPIKES)] = key(
        "How many spikes each target draws from a distribution of spike_times.", 1
    )


def _read(reader: InputReader) -> Content:
    node, scope = reader.scope.follow(reader.nodes["spike_times"])
    content = _content(node, scope, reader)
    if "count" in reader.nodes and not (content.spike_formulas and content.spike_formulas.is_random):
        raise error(reader.nodes["count"].origin, 'does nothing unless "spike_times" are drawn at random')
    return content


def _content(node: Node, scope: Scope, reader: InputReader) -> Content:
    if isinstance(node, Scalar) and node.text.lower().endswith(DATA_SUFFIXES):
        raise error(node.origin, "to take spikes from a file, write {file: …}")
    if _has_keys(node, SpikeFile) or _has_keys(node, RunSpikes):
        assert isinstance(node, Table)
        return Content("spikes", trains=read_recorded(node, _size(reader), scope, reader.context))
    items = [scope.follow(item) for item in as_list(node)]
    if any(_has_keys(item, Case) for item, _ in items):
        items = [(node, scope)]
    elif any(isinstance(item, Items) for item, _ in items):
        return Content("spikes", trains=_listed(node, items, reader))
    times = [reader.context.diagnostics.attempt(_time, item, inner, reader) for item, inner in items]
    if None in times:
        raise AlreadyReported()
    if not any(isinstance(time, Setting) for time in times):
        return Content("spikes", stamps=tuple(sorted(time for time in times if isinstance(time, int))))
    dt = reader.context.dt or 0.0
    settings = (
        t if isinstance(t, Setting) else Setting((t or 0) * dt, "ms", _COMPUTED, node.origin) for t in times
    )
    return Content("spikes", spike_formulas=SpikeFormulas(tuple(settings), reader.single("count")))


def _has_keys(node: Node, form: type[Form]) -> bool:
    return isinstance(node, Table) and not keys_of(form).keys().isdisjoint(node.entries)


def _size(reader: InputReader) -> int:
    if reader.targets is None:
        raise AlreadyReported()
    return reader.targets.size


def _time(node: Node, scope: Scope, reader: InputReader) -> int | Setting:
    """A stamp for all targets, or times that differ between them."""
    if isinstance(node, Scalar) and literal(node.text):
        return _stamp(node, scope, reader)
    setting = reader.varying(node, scope, "ms", _COMPUTED)
    return (
        _stamp(node, scope, reader)
        if isinstance(setting.value, float) and isinstance(node, Scalar)
        else setting
    )


def _stamp(node: Node, scope: Scope, reader: InputReader) -> int:
    return int(reader.context.read_node(node, reader.fields["spike_times"], scope))


def _listed(node: Node, lists: list[tuple[Node, Scope]], reader: InputReader) -> SpikeTrains:
    for item, _ in lists:
        if not isinstance(item, Items):
            raise error(item.origin, "the other targets have lists of times, so this one needs brackets too")
    if len(lists) != _size(reader):
        raise error(node.origin, f"has {len(lists)} lists of times for {_size(reader)} targets")
    attempt = reader.context.diagnostics.attempt
    trains = [[attempt(_stamp, time, scope, reader) for time in as_list(item)] for item, scope in lists]
    stamps = [stamp for train in trains for stamp in train]
    if None in stamps:
        raise AlreadyReported()
    positions = np.repeat(np.arange(len(trains)), [*map(len, trains)])
    return SpikeTrains.sorted(positions, np.array(stamps, np.int64))


KIND = InputKind("spikes", SpikeTimes, "spikes", _read)
