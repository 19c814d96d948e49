"""A Poisson train for each target. The trains may share spikes."""

from dataclasses import replace
from typing import Annotated

from nestspec.diagnostics import error
from nestspec.spec.inputs.kind import Content, InputKind, InputReader
from nestspec.spec.keys.key_types import Real
from nestspec.spec.keys.schema import RATE, Amount, Form, Number, key
from nestspec.spec.values.settings import Bounds, Listed, Setting, parts

_LEAST_CORRELATION = 1e-6  # the common train has the rate divided by it, and its count must fit the kernel's


class Poisson(Form):
    poisson: Annotated[Amount, RATE] = key(
        "The rate of each target's own Poisson train. It may be a formula of t."
    )
    correlation: Annotated[Number, Real(least=0, most=1, complaint="must lie from 0 to 1, got {value:g}")] = (
        key("The probability with which each target copies the spikes of a common Poisson train.", 0)
    )


def _read(reader: InputReader) -> Content:
    given = reader.nodes.get("correlation")
    correlation = reader.context.diagnostics.attempt(reader.single, "correlation") if given else None
    content = reader.amount("poisson", "poisson")
    if not (given and correlation):
        return content
    if correlation < _LEAST_CORRELATION:
        raise error(given.origin, f"must be 0, or at least {_LEAST_CORRELATION:g}")
    if _differs_between_targets(content):
        reason = 'since with "correlation" they copy one common train'
        raise error(reader.nodes["poisson"].origin, f"the rate must be the same for all targets, {reason}")
    return replace(content, params={"correlation": Setting(correlation, "", Bounds(), given.origin)})


def _differs_between_targets(content: Content) -> bool:
    if content.time_series:
        return len(content.time_series.columns[0]) > 1
    settings = [content.amount] if content.amount else []
    settings += [term.setting for term in content.formula.terms.values()] if content.formula else []
    return any(
        setting.is_random
        or any(item.vector and item.vector.size > 1 for item in setting.items.values())
        or setting.variables - {"trial"}
        or any(isinstance(part, Listed) for part in parts(setting.value))
        for setting in settings
    )


KIND = InputKind("poisson", Poisson, "spikes", _read)
