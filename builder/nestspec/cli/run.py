"""`nestspec run`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nestspec.cli import options
from nestspec.cli.measure import show_outcomes
from nestspec.errors import UsageError
from nestspec.runner.stopping import RunStopped

if TYPE_CHECKING:
    from nestspec.results import Run


def run(
    spec: options.SpecArgument,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="The run directory; by default a new one in runs/."),
    ] = None,
    set_: options.Set = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Replace the spec's seed.")] = None,
    threads: options.Threads = 1,
    ranks: Annotated[int | None, typer.Option(min=1, metavar="N", help="Start N processes with MPI.")] = None,
    engine: options.Engine = None,
    resume: Annotated[
        bool,
        typer.Option("--resume", help="Go on from the last checkpoint, or start if there is no run yet."),
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the run that DIR holds.")] = False,
    checkpoint_every: Annotated[
        float | None,
        typer.Option(min=0, metavar="SECONDS", help="Wall time between checkpoints; by default 60 or more."),
    ] = None,
    figure: options.Figure = True,
    start_from: options.From = None,
    keep_state: options.KeepState = True,
) -> None:
    """Run a spec, then show its measures and where the results are."""
    from nestspec import api
    from nestspec.runner import launcher
    from nestspec.runner.ranks import launched, require_mpi

    overrides = options.overrides(set_, seed=seed, engine=engine, start_from=start_from)
    started, _ = launched()
    if ranks not in (None, started):
        if started > 1:
            raise UsageError(f"--ranks {ranks} was given to {started} running processes; leave it out")
        require_mpi(ranks, api.backend().has_mpi())
        raise typer.Exit(launcher.launch([sys.executable, "-P", "-m", "nestspec", *sys.argv[1:]], ranks))

    world = api.join_ranks()
    try:
        with world.guard():
            result = api.run(
                api.load_spec(spec, overrides),
                out,
                threads=threads,
                resume=resume,
                force=force,
                checkpoint_every=checkpoint_every,
                figure=figure,
                progress=True,
                keep_state=keep_state,
            )
    except KeyboardInterrupt:
        raise RunStopped("stopped by Ctrl-C, without a new checkpoint") from None
    if world.is_root:
        _show(result)


def _show(result: "Run") -> None:
    from nestspec.results.run import FIGURE
    from nestspec.runner.progress import make_console
    from nestspec.wording import simulated_time_in_words, size_in_words, wall_time_in_words

    console = make_console()
    record = result.provenance
    timings, peaks = record["timings"], record["peak_memory"]
    total, build = wall_time_in_words(sum(timings.values())), wall_time_in_words(timings["build"])
    console.print(
        f"Simulated {simulated_time_in_words(result.duration)} in {total} ({build} of it to build), "
        f"with at most {size_in_words(max(peaks))}{' in each rank' if len(peaks) > 1 else ''}."
    )
    show_outcomes(result.outcomes.values())
    directory = result.directory
    if directory.is_relative_to(Path.cwd()):
        directory = directory.relative_to(Path.cwd())
    console.print(f"Results: {directory}")
    if (directory / FIGURE).exists():
        console.print(f"Figure:  {directory / FIGURE}")
