"""`export`: chooses the format and the part of the run, and puts the file in place."""

import importlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from nestspec import paths
from nestspec.errors import UsageError
from nestspec.exports.progress import ExportProgress
from nestspec.exports.subset import Subset
from nestspec.results import Run, destination, reproduction, sweep
from nestspec.results.run import Selection
from nestspec.results.trials import Choice
from nestspec.wording import option, simulated_time_in_words


@dataclass(frozen=True)
class Format:
    suffixes: tuple[str, ...]
    library: str = ""  # that writing it needs; the extra with the format's name installs it


FORMATS = {
    "nix": Format((".nix",), "nixio"),
    "nwb": Format((".nwb",), "pynwb"),
    "sonata": Format((".h5", ".hdf5", ".sonata")),
    "csv": Format((".csv",)),
}


def export(
    run: Run | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    format: str | None = None,
    phase: str | Sequence[str] | None = None,
    trials: Choice = None,
    selection: Selection | None = None,
    table: str | None = None,
    projection: str | None = None,
    force: bool = False,
    progress: bool = False,
) -> Path:
    """Write a run as NIX, NWB, SONATA spikes or CSV; by default as the suffix of `out` says.

    `trials` count within each `phase`, or else within the run. A CSV file holds one `table`: spikes,
    counts, signals, trials, or the weights of a `projection`.
    """
    name = _format(Path(out), format)
    options = {key: value for key, value in {"table": table, "projection": projection}.items() if value}
    if options and name != "csv":
        raise UsageError(f"--{next(iter(options))} goes with CSV only")
    _require_library(name)
    path = destination.claim(out, force=force)
    run = run if isinstance(run, Run) else _open(paths.expanded(run))
    phases = [phase] if isinstance(phase, str) else phase or []
    subset = Subset(run, phases, list(trials) if isinstance(trials, Iterator) else trials, selection)
    export_progress = ExportProgress(progress)
    if not run.finished:
        saved = simulated_time_in_words(run.duration)
        export_progress.warn(f"the run is unfinished ({run.status}), and holds only its first {saved}")
    missing = len(subset.selected) - len(subset.neurons)
    if selection is not None and missing and len(subset.neurons):
        export_progress.warn(
            f"the spikes of {missing:,} of the selected neurons were not recorded, and are left out"
        )
    with destination.creating(path) as partial:
        importlib.import_module(f"{__package__}.{name}").write(subset, partial, export_progress, **options)
    return path


def _format(out: Path, name: str | None) -> str:
    if name is not None:
        if name.lower() not in FORMATS:
            raise UsageError(f'there is no format "{name}"; there are: {", ".join(FORMATS)}')
        return name.lower()
    for name, known in FORMATS.items():
        if out.suffix.lower() in known.suffixes:
            return name
    suffixes = ", ".join(f"{known.suffixes[0]} ({name})" for name, known in FORMATS.items())
    raise UsageError(
        f'"{out.name}" does not show its format; add {option("format")}, or end it in one of {suffixes}'
    )


def _require_library(name: str) -> None:
    if library := FORMATS[name].library:
        try:
            importlib.import_module(library)
        except ImportError as error:
            raise UsageError(
                f"writing {name.upper()} needs {library}, which cannot be imported ({error}); "
                f"install it with: pip install {library}"
            ) from None


def _open(directory: Path) -> Run:
    if sweep.is_sweep(directory) or reproduction.is_reproduction(directory):
        raise UsageError(f"{directory} holds many runs; export one of the run directories inside it")
    return Run(directory)
