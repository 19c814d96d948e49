"""Declarative modelling of plastic neural networks on the NEST simulator."""

import importlib
from typing import TYPE_CHECKING, Any

from nestspec.errors import NestspecError, RunError, SpecError, UsageError

if TYPE_CHECKING:
    from nestspec import plot
    from nestspec.api import build, check, describe, load_spec, run
    from nestspec.exports import export
    from nestspec.report.page import write_report
    from nestspec.reproduction import reproduce
    from nestspec.results import Run, UnfinishedRunWarning, open_run
    from nestspec.runner.stopping import RunStopped
    from nestspec.spec import Spec
    from nestspec.sweeps import sweep

# Each is imported on first use, so that `import nestspec` costs nothing.
_HOMES = {
    "Run": "results",
    "RunStopped": "runner.stopping",
    "Spec": "spec",
    "UnfinishedRunWarning": "results",
    "build": "api",
    "check": "api",
    "describe": "api",
    "export": "exports",
    "load_spec": "api",
    "open_run": "results",
    "reproduce": "reproduction",
    "run": "api",
    "sweep": "sweeps",
    "write_report": "report.page",
}

__all__ = [
    "NestspecError",
    "Run",
    "RunError",
    "RunStopped",
    "Spec",
    "SpecError",
    "UnfinishedRunWarning",
    "UsageError",
    "build",
    "check",
    "describe",
    "export",
    "load_spec",
    "open_run",
    "plot",
    "reproduce",
    "run",
    "sweep",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    if name == "plot":
        return importlib.import_module(f"{__name__}.plot")
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
