"""A value that is added to a receptor of rate units."""

from typing import Annotated

from nestspec.diagnostics import error
from nestspec.spec.inputs.kind import Content, InputKind, InputReader
from nestspec.spec.inputs.time_series import is_time_series
from nestspec.spec.keys.schema import OF_RECEPTOR, Form, Value, key


class AddedValue(Form):
    value: Annotated[Value, OF_RECEPTOR] = key("What is added to a receptor of rate units.")


def _read(reader: InputReader) -> Content:
    if reader.port() and is_time_series(reader.nodes["value"], reader.scope):
        raise error(reader.nodes["value"].origin, 'rate units take no input from a file; use "vectors"')
    return Content("value", reader.setting("value"))


KIND = InputKind("value", AddedValue, "value", _read)
