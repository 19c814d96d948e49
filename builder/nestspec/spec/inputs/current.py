"""A current into spiking neurons, which may be noise."""

from typing import Annotated

from nestspec.diagnostics import AlreadyReported
from nestspec.spec.inputs import formulas
from nestspec.spec.inputs.kind import Content, InputKind, InputReader, is_noise
from nestspec.spec.keys.key_types import Real
from nestspec.spec.keys.schema import OF_RECEPTOR, Amount, Form, Interval, Number, TimeScale, Value, key
from nestspec.spec.keys.section import Section
from nestspec.spec.values.settings import Setting


class Noise(Form):
    mean: Annotated[Value, OF_RECEPTOR] = key("The current's mean, by default 0. It may be a formula of t.")
    sd: Annotated[Value, Real(least=0, unit_of="the receptor", complaint="must not be negative")] = key(
        "Its standard deviation, which may be a formula of t too.", ...
    )
    every: Interval = key("How long each independent value holds.")
    tau: TimeScale = key("In place of every, the time constant of an Ornstein–Uhlenbeck process.")
    correlation: Annotated[Number, Real(least=0, most=1, complaint="must lie from 0 to 1, got {value:g}")] = (
        key("The share of the variance that all targets have in common.", 0)
    )


class NoiseCurrent(Form):
    noise: Noise = key("Gaussian noise, drawn for each target.", ...)


class Current(Form):
    current: Annotated[Amount | NoiseCurrent, OF_RECEPTOR] = key(
        "An injected current, which may be a formula of t."
    )


def _read(reader: InputReader) -> Content:
    if not is_noise(reader.nodes["current"], reader.scope):
        return reader.amount("current", "current")
    context, attempt = reader.context, reader.context.diagnostics.attempt
    outer, scope = reader.scope.follow(reader.nodes["current"])
    node, scope = scope.follow(Section(outer, NoiseCurrent, context.diagnostics)["noise"])
    section = Section(node, Noise, context.diagnostics)

    def setting(name: str) -> Setting:
        return reader.over_time(section[name], section.fields[name], scope)

    def process() -> formulas.Noise:
        if section.one_of(("every", "tau")) == "tau":
            return formulas.Noise(1, context.read(section, "tau", scope))
        return formulas.Noise(context.read(section, "every", scope), 0.0)

    mean = attempt(setting, "mean") if "mean" in section else None
    sd, noise = attempt(setting, "sd"), attempt(process)
    correlation = context.optional(section, "correlation", scope)
    if not (sd and noise) or correlation is None:
        raise AlreadyReported()
    return Content("current", formula=formulas.of_noise(mean, sd, correlation, noise, outer.origin))


KIND = InputKind("current", Current, "current", _read)
