"""Finds the kinds of measure: the files of this folder, classes defined in Python, and installed plug-ins."""

import importlib
import pkgutil
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import entry_points

from nestspec.analysis.measure import DEFINED, Measure
from nestspec.diagnostics import listing, unknown
from nestspec.errors import UsageError

ENTRY_POINTS = "nestspec.measures"


@cache
def bundled_kinds() -> dict[str, type[Measure]]:
    for module in pkgutil.iter_modules(sys.modules[__package__].__path__):
        importlib.import_module(f"{__package__}.{module.name}")
    return {
        found.kind: found for name, found in sorted(DEFINED.items()) if name.startswith(f"{__package__}.")
    }


@cache
def load_plug_ins() -> list[str]:
    """Imports all that are installed, so that no spec chooses among them. Gives a line for each failure."""
    failures = []
    for point in entry_points(group=ENTRY_POINTS):
        try:
            point.load()
        except Exception as failure:  # one broken package must not take the others' measures away
            failures.append(f"the plug-in {point.value} could not be loaded: {failure!r}")
    return failures


class Kinds(Mapping[str, type[Measure]]):
    """Plug-ins may be slow to import, so they are loaded only once a kind is not found without them."""

    def __getitem__(self, kind: str) -> type[Measure]:
        bundled_kinds()
        failures = [] if any(found.kind == kind for found in DEFINED.values()) else load_plug_ins()
        names = [name for name, found in DEFINED.items() if found.kind == kind]
        if not names:
            raise UsageError("; ".join([unknown("kind of measure", kind, self), *failures]))
        if len(names) > 1:
            raise UsageError(f'the kind "{kind}" is defined by {listing(sorted(names))}; rename your own')
        return DEFINED[names[0]]

    def __iter__(self) -> Iterator[str]:
        bundled_kinds()
        load_plug_ins()
        return iter(sorted({found.kind for found in DEFINED.values()}))

    def __len__(self) -> int:
        return sum(1 for _ in self)
