"""Spikes at listed times, the same for all targets."""

from typing import Annotated

from nestspec.diagnostics import AlreadyReported, error
from nestspec.spec.context import Context
from nestspec.spec.inputs.kind import Content, InputKind, InputReader
from nestspec.spec.keys.key_types import Steps
from nestspec.spec.keys.schema import Form, Number, key
from nestspec.spec.syntax.nodes import Node, as_list
from nestspec.spec.values.parameters import Scope


class SpikeTimes(Form):
    spike_times: Annotated[Number | list[Number], Steps(least=1)] = key(
        "When spikes arrive, counted from the input's start."
    )


def _read(reader: InputReader) -> Content:
    node, scope = reader.scope.follow(reader.nodes["spike_times"])
    stamps = [
        reader.context.diagnostics.attempt(_stamp, item, scope, reader.context) for item in as_list(node)
    ]
    if None in stamps:
        raise AlreadyReported()
    return Content("spikes", stamps=tuple(sorted(stamp for stamp in stamps if stamp)))


def _stamp(node: Node, scope: Scope, context: Context) -> int:
    stamp = context.steps(node, scope)
    if stamp == 0:
        reason = "a spike carries the time of its step's end"
        raise error(node.origin, f"the earliest spike time is one step, {context.dt:g} ms, since {reason}")
    return stamp


KIND = InputKind("spikes", SpikeTimes, "spikes", _read)
