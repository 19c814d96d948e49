"""Finds the files that a spec names, and the bundled specs."""

from pathlib import Path

from nestspec import paths
from nestspec.diagnostics import Mistake, listing, located, nearest, quoted
from nestspec.spec.syntax.nodes import Node, as_scalar
from nestspec.text import existing_file


def bundled_files() -> dict[str, Path]:
    files = sorted(file for file in paths.SPECS.rglob("*.yaml") if file.parent != paths.RATE_MODELS)
    return {file.relative_to(paths.SPECS).with_suffix("").as_posix(): file for file in files}


def find_spec(name: str, folder: Path) -> Path:
    """A file by its path from `folder`, or else a bundled spec. Raises `Mistake`."""
    if file := existing_file(path_from(name, folder)):
        return file
    bundled = bundled_files()
    if file := bundled.get(name.removesuffix(".yaml")):
        return file
    near = [key for key in bundled if key.endswith(f"/{name.removesuffix('.yaml')}")]
    near = near or _near_files(name, folder) or nearest(name, bundled)
    advice = f"did you mean {listing(map(quoted, near), 'or')}?" if near else '"nestspec list" names those'
    raise Mistake(f"there is no file {quoted(name)}{_inside(folder)}, and no such bundled spec; {advice}")


def find_file(node: Node) -> Path:
    scalar = as_scalar(node, "a file's path")
    if file := existing_file(path_from(scalar.text, scalar.folder)):
        return file.absolute()
    near = _near_files(scalar.text, scalar.folder)
    advice = f"; did you mean {quoted(near[0])}?" if near else ""
    with located(scalar.origin):
        raise Mistake(f"there is no file {quoted(scalar.text)}{_inside(scalar.folder)}{advice}")


def path_from(name: str, folder: Path) -> Path:
    return folder / paths.expanded(name.replace("\0", ""))


def _inside(folder: Path) -> str:
    return f" in {folder}" if folder != Path() else ""


def _near_files(name: str, folder: Path) -> list[str]:
    if "\\" in name:
        return [name.replace("\\", "/")]
    try:
        present = [file.name for file in path_from(name, folder).parent.iterdir() if file.is_file()]
        return [str(Path(name).with_name(found)) for found in nearest(Path(name).name, present)]
    except (OSError, ValueError):
        return []
