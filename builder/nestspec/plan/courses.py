"""What a spec's inputs take from data, for plots and comparisons."""

from nestspec.diagnostics import unknown
from nestspec.errors import UsageError
from nestspec.plan.planning import make_plan
from nestspec.plan.types import Input
from nestspec.spec import Spec


def stimuli_from_data(spec: Spec, phase: str) -> list[Input]:
    """Those of an innermost phase that have a `course`. A run's spec is the `spec.yaml` in its directory."""
    phases = {found.name: found for found in make_plan(spec).network.phases}
    if phase not in phases:
        raise UsageError(unknown("phase", phase, phases))
    return [input_ for input_ in phases[phase].inputs if input_.time_series]
