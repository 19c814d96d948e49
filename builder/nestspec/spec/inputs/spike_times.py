"""Spikes at listed times, the same for all targets."""

from typing import Annotated

from nestspec.diagnostics import AlreadyReported
from nestspec.spec.inputs.kind import Content, InputKind, InputReader
from nestspec.spec.keys.key_types import Steps
from nestspec.spec.keys.schema import Form, Number, key
from nestspec.spec.syntax.nodes import as_list

_EARLIEST = "the earliest spike time is one step, {dt:g} ms, since a spike carries the time of its step's end"


class SpikeTimes(Form):
    spike_times: Annotated[Number | list[Number], Steps(least=1, complaint=_EARLIEST)] = key(
        "When spikes arrive, counted from the input's start."
    )


def _read(reader: InputReader) -> Content:
    node, scope = reader.scope.follow(reader.nodes["spike_times"])
    context, field = reader.context, reader.fields["spike_times"]
    stamps = [context.diagnostics.attempt(context.read_node, item, field, scope) for item in as_list(node)]
    if None in stamps:
        raise AlreadyReported()
    return Content("spikes", stamps=tuple(sorted(stamp for stamp in stamps if stamp)))


KIND = InputKind("spikes", SpikeTimes, "spikes", _read)
