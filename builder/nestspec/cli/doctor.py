"""`nestspec doctor`."""

import typer


def doctor() -> None:
    """Check the compiler, NEST, MPI and the cache. Gives the fix for whatever is missing."""
    from rich.text import Text

    from nestspec.backends.nest.doctor import findings
    from nestspec.runner.progress import make_console

    console = make_console()
    found = findings()
    width = max(len(finding.subject) for finding in found)
    for finding in found:
        lacking = ("MISSING", "bold red") if finding.required else ("optional", "yellow")
        lacking = ("damaged", "yellow") if finding.damaged else lacking
        word, style = ("ok", "green") if finding.ok else lacking
        console.print(Text.assemble((f"{word:<10}", style), f"{finding.subject:<{width}}  {finding.detail}"))
        if not finding.ok and finding.fix:
            console.print(f"{'':<{width + 12}}fix: {finding.fix}")
    if any(finding.required and not finding.ok for finding in found):
        raise typer.Exit(1)
