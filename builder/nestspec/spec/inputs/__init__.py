"""Reads `inputs` and `patterns`. Each kind of input has a module here, and a line in `KINDS`."""

from functools import cache
from typing import Any

from nestspec.spec.inputs import current, poisson, spike_times, value
from nestspec.spec.inputs.kind import InputKind
from nestspec.spec.keys.schema import Form, Input, keys_of

# By the key that selects it, in the order in which messages and the reference list them.
KINDS: dict[str, InputKind] = {
    "poisson": poisson.KIND,
    "spike_times": spike_times.KIND,
    "current": current.KIND,
    "value": value.KIND,
}


def with_kinds(form: type[Input]) -> dict[str, Any]:
    """All fields of an input, of a pattern, or of their defaults."""
    return _fields(form, *(kind.form for kind in KINDS.values()))


@cache
def _fields(form: type[Input], *kinds: type[Form]) -> dict[str, Any]:
    own = {key: field for kind in kinds for key, field in keys_of(kind).items()}
    return {"to": keys_of(form)["to"], **own, **keys_of(form)}
