"""A current into spiking neurons."""

from typing import Annotated

from nestspec.spec.inputs.kind import InputKind
from nestspec.spec.keys.schema import OF_RECEPTOR, Amount, Form, key


class Current(Form):
    current: Annotated[Amount, OF_RECEPTOR] = key("An injected current.")


KIND = InputKind("current", Current, "current", lambda reader: reader.amount("current", "current"))
