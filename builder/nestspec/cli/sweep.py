"""`nestspec sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from nestspec.cli import options
from nestspec.errors import RunError, UsageError
from nestspec.runner.stopping import RunStopped


def sweep(
    spec: options.SpecArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=A,B",
            help="A parameter or dotted path, and its values, or linear(A, B, N) or log(A, B, N).",
        ),
    ] = None,
    seeds: Annotated[
        int, typer.Option(min=1, metavar="N", help="Seeds, counted up from the spec's own.")
    ] = 1,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="The sweep's folder; by default runs/NAME-sweep."),
    ] = None,
    set_: options.Set = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A running Dask scheduler; by default a local one.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Local points at once; by default as many as fit.")
    ] = None,
    threads: options.Threads = 1,
    engine: options.Engine = None,
    force: Annotated[
        bool, typer.Option("--force", help="Redo the points that were run with a different spec.")
    ] = False,
    figure: options.Figure = True,
    start_from: options.From = None,
    keep_state: options.KeepState = True,
) -> None:
    """Run every combination of values and seeds, and write one table. Only what is missing is run."""
    from nestspec import api, sweeps
    from nestspec.runner.progress import ConsoleObserver
    from nestspec.sweeps import ranges
    from nestspec.wording import counted

    overrides = options.overrides(set_, engine=engine, start_from=start_from)
    varied = options.assignments("--vary", vary, '"tau=10 ms,20 ms"')
    if both := sorted(varied.keys() & overrides.keys()):
        raise UsageError(f"{both[0]} is both set and varied")
    console = ConsoleObserver()
    try:
        result = sweeps.sweep(
            api.load_spec(spec, overrides),
            {name: ranges.expanded(name, options.split_values(name, text)) for name, text in varied.items()},
            seeds,
            out,
            scheduler=scheduler,
            workers=workers,
            threads=threads,
            force=force,
            figure=figure,
            progress=console,
            keep_state=keep_state,
        )
    except KeyboardInterrupt:
        raise RunStopped("stopped by Ctrl-C; repeat the command to do what is missing") from None
    total, failed = len(result.results), len(result.failed)
    reused = sum(point.reused for point in result.results)
    console.say(f"{total - failed} of {counted(total, 'point')} finished, {reused} of them earlier.")
    console.say(f"Table: {result.table}")
    if failed:
        raise RunError(f"{counted(failed, 'point')} failed; the table's last column says why")
