"""`nestspec list` and `nestspec schema`."""

import json
import textwrap


def list_bundled() -> None:
    """Show the specs and models that come with nestspec."""
    from nestspec.backends.nest.models.catalog import NestCatalog
    from nestspec.runner.progress import make_console
    from nestspec.spec import bundled_models, bundled_specs

    console = make_console()
    sections = {
        "Specs (nestspec run NAME)": bundled_specs(),
        "Models (model: NAME)": NestCatalog().bundled(),
        "Rate models (model: NAME)": bundled_models(),
    }
    column = 4 + max((len(name) for entries in sections.values() for name in entries), default=0)
    for title, entries in sections.items():
        console.print(title, style="bold")
        for name, description in entries.items():
            lines = textwrap.wrap(description, max(console.width - column, 40))
            console.print(f"  {name}".ljust(column) + f"\n{' ' * column}".join(lines))
        console.print()
    console.print(
        "NEST's own models, PyNN's cell types, your own .nestml files and your own rate equations work too."
    )


def schema() -> None:
    """Print the JSON Schema of specs, for editors."""
    from nestspec import api

    print(json.dumps(api.schema(), indent=2))
