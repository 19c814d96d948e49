"""What a kind of measure derives from, the usual types of its arguments, and how one is evaluated."""

import json
import math
import numbers
from typing import Annotated, Any

import numpy as np
from pydantic.fields import FieldInfo

from nestspec.analysis.reading import Reading, without_trials
from nestspec.errors import RunError, UsageError
from nestspec.plan.types import Indices
from nestspec.results import Outcome, Run
from nestspec.spec import Argument, MeasureKind, MeasureReader, MeasureSpec, Real
from nestspec.spec.keys import schema

# What these name must exist, and be recorded.
Neurons = Annotated[Indices, Argument(MeasureReader.spiking, schema.Selection)]  # their numbers
Signal = Annotated[str, Argument(MeasureReader.signal)]  # such as "exc.x"
Projection = Annotated[str, Argument(MeasureReader.recorded)]
Phase = Annotated[str, Argument(MeasureReader.phase)]
Duration = Annotated[float, Real("ms", above=0)]

# By module and name, so that running a notebook's cell again replaces its class.
DEFINED: dict[str, type["Measure"]] = {}


class Measure(MeasureKind):
    """Defining a subclass with a `kind` adds that kind of measure. An instance holds the arguments."""

    phase: str | None

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            if cls.compute is Measure.compute:
                raise UsageError(f"the measure {cls.__name__} needs a method compute(self, run)")
            for name in ("unit", "least", "most", "expect"):
                if isinstance(getattr(cls, name, None), FieldInfo):
                    raise UsageError(f'every measure has its own "{name}"; rename that key of {cls.__name__}')
            DEFINED[f"{cls.__module__}.{cls.__qualname__}"] = cls

    def __init__(self, **arguments: Any) -> None:
        vars(self).update(arguments)

    def compute(self, run: Run) -> Reading | float:
        """The value, in `unit`; NaN if there is nothing to measure. `phase` has at least one trial."""
        raise NotImplementedError


def evaluate(measure: MeasureSpec, run: Run) -> Outcome:
    assert issubclass(measure.kind, Measure)
    bound = measure.kind(unit=measure.unit, **measure.arguments)
    found = bound.compute(run) if run.trials(bound.phase) else without_trials(bound.phase)
    reading, expect = found if isinstance(found, Reading) else Reading(found), measure.expect
    if not isinstance(reading.value, numbers.Real) or math.isinf(reading.value):
        gave = f'measure "{measure.name}" gave {reading.value!r}'
        raise RunError(f"{measure.origin}: {gave}; it must give a finite number, or NaN for no value")
    value = float(reading.value)
    details = json.dumps(reading.details, default=lambda array: np.asarray(array).tolist())
    return Outcome(
        name=measure.name,
        kind=measure.kind.kind,
        value=value,
        unit=measure.unit,
        summary=reading.summary
        or ("no value" if math.isnan(value) else f"{value:.4g} {measure.unit}".strip()),
        notes=reading.notes,
        details=json.loads(details, parse_constant=lambda _: None),  # JSON has no NaN
        expected=None if expect is None else str(expect),
        met=None if expect is None else expect.holds(value),
    )
