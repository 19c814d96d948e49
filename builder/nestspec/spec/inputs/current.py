"""A current into spiking neurons."""

from typing import Annotated

from nestspec.spec.forms import OF_RECEPTOR, Amount, Form, key
from nestspec.spec.inputs.kind import InputKind


class Current(Form):
    current: Annotated[Amount, OF_RECEPTOR] = key("An injected current.")


KIND = InputKind("current", Current, "current", lambda reader: reader.amount("current", "current"))
