"""A value that is added to a receptor of rate units."""

from typing import Annotated

from nestspec.spec.inputs.kind import InputKind
from nestspec.spec.keys.schema import OF_RECEPTOR, Amount, Form, key


class AddedValue(Form):
    value: Annotated[Amount, OF_RECEPTOR] = key(
        "What is added to a receptor of rate units. It may be a formula of t."
    )


KIND = InputKind("value", AddedValue, "value", lambda reader: reader.amount("value", "value"))
