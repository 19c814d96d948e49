"""The `nestspec` command. Each command imports what it needs when called, so that help comes at once."""

import sys
import time
from typing import Annotated

import typer

from nestspec.cli import check, describe, doctor, export, listing, measure, new, report, reproduce, run, sweep
from nestspec.errors import NestspecError, SpecError
from nestspec.wording import command_line

app = typer.Typer(
    help="Run plastic neural networks, written in YAML, on the NEST simulator.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("run")(run.run)
app.command("check")(check.check)
app.command("sweep")(sweep.sweep)
app.command("reproduce")(reproduce.reproduce)
app.command("measure")(measure.measure)
app.command("describe")(describe.describe)
app.command("report")(report.report)
app.command("export")(export.export)
app.command("new")(new.new)
app.command("list")(listing.list_bundled)
app.command("schema")(listing.schema)
app.command("doctor")(doctor.doctor)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"nestspec {version('nestspec')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a terminal that cannot show µ is no reason to fail
            stream.reconfigure(errors="backslashreplace")
    try:
        with command_line():
            app(prog_name="nestspec")
    except NestspecError as error:
        _report(error)
        sys.exit(error.exit_status)
    except MemoryError:
        print("error: the machine ran out of memory; `nestspec check` estimates the need", file=sys.stderr)
        sys.exit(1)


def _report(error: NestspecError) -> None:
    from nestspec.runner.ranks import launched
    from nestspec.runner.stopping import RunStopped

    if launched()[1] > 0:
        # The root has the same error. A launcher ends all ranks when one exits, perhaps before it is printed.
        if "mpi4py.MPI" not in sys.modules:  # with MPI, exiting waits for all
            time.sleep(3)
        return
    prefix = "" if isinstance(error, SpecError | RunStopped) else "error: "
    print(f"{prefix}{error}", file=sys.stderr, flush=True)
