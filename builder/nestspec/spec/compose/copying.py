"""A spec's text, comments and all, as it must read in another folder."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from nestspec import limits, paths
from nestspec.diagnostics import Diagnostics, error, located
from nestspec.errors import Origin, UsageError
from nestspec.spec.compose.includes import IncludeResolver
from nestspec.spec.syntax.data_files import DATA_SUFFIXES
from nestspec.spec.syntax.nodes import Items, Node, Scalar, Table
from nestspec.spec.syntax.search_paths import bundled_files, find_spec, path_from
from nestspec.spec.syntax.yaml_parser import parse
from nestspec.text import existing_file, read_text

_ANCHOR = r"(&\S+\s+)?"
_QUOTED = r""""(\\.|[^"\\])*"|'(''|[^'])*'|“[^”]*”|‘[^’]*’"""


def copy_for(source: str, target: Path) -> str:
    """The paths in it are rewritten, so that from `target` they lead to the same files."""
    diagnostics = Diagnostics()
    with located(Origin("")):
        file = find_spec(source, Path())
        text = read_text(file, limits.SPEC_BYTES)
    diagnostics.attempt(IncludeResolver(diagnostics).document, file)
    diagnostics.raise_errors()
    lines = text.split("\n")
    references = dict(_references(parse(text, str(file), file.absolute().parent, diagnostics), ()))
    # From the end, so that each change leaves the columns of those before it true.
    for node in sorted(references, key=lambda node: (-node.origin.line, -node.origin.column)):
        is_spec = references[node]
        meant = (
            find_spec(node.text, node.folder) if is_spec else path_from(node.text, node.folder)
        ).resolve()
        if meant == target.resolve():
            raise UsageError(f"{source} reads {target}, which its copy would replace; choose another name")
        name = _name(meant, node.text, target.resolve(), is_spec)
        if name != node.text:
            lines[node.origin.line - 1] = _replaced(lines[node.origin.line - 1], node, name)
    return "\n".join(lines)


def _references(node: Node, keys: tuple[str, ...]) -> Iterator[tuple[Scalar, bool]]:
    """Each value that is a path, and whether it names a spec."""
    if isinstance(node, Table):
        for key, child in node.entries.items():
            yield from _references(child, (*keys, key))
    elif isinstance(node, Items):
        for item in node.items:
            yield from _references(item, (*keys, ""))
    elif node.value is not None:
        grandparent, parent, key = ("", "", "", *keys)[-3:]
        is_component = (grandparent, key) == ("components", "use")
        if is_component or (key == "extends" and (len(keys) == 1 or parent == "use")):
            yield node, True
        elif (parent, key) == ("connect", "file") and "$" in grandparent:  # it may be a name of the loop
            if _is_data_file(node, keys):
                yield node, False
        elif (
            (parent, key) in (("connect", "file"), ("weight", "run"), ("simulation", "start_from"))
            or (parent, key) == ("spike_times", "run")
            or (grandparent, key) == ("models", "file")
            or (parent == "models" and (len(keys) == 2 or grandparent == "use"))
            or _is_data_file(node, keys)
        ):
            yield node, False


def _is_data_file(node: Scalar, keys: tuple[str, ...]) -> bool:
    """An array or a sound. Its place alone does not tell, as a parameter may stand for it."""
    is_key = keys[-1:] in (("file",), ("spectrogram",), ("matrix",))
    is_value = bool({"parameters", "with", "for", "tables"} & set(keys)) and node.text.lower().endswith(
        DATA_SUFFIXES
    )
    if "$" in node.text and node.text.lower().endswith(DATA_SUFFIXES):  # one file for each round of a loop
        return is_key or is_value
    return (is_key or is_value) and existing_file(path_from(node.text, node.folder)) is not None


def _name(meant: Path, written: str, target: Path, is_spec: bool) -> str:
    """As it was written if that still holds; or else a bundled name, or a path."""
    bundled = {file.resolve(): name for name, file in bundled_files().items()}.get(meant) if is_spec else None
    for name in filter(None, (written, bundled)):
        local = path_from(name, target.parent)
        if local.resolve() == meant:
            return name
        hidden = existing_file(local) or local.resolve() == target
        if bundled == name.removesuffix(".yaml") and not hidden:
            return name
    if any(meant.is_relative_to(folder) for folder in (paths.SPECS, paths.NEST_MODELS)):
        return str(meant)
    return os.path.relpath(meant, target.parent)


def _replaced(line: str, node: Scalar, name: str) -> str:
    start = node.origin.column - 1
    found = re.compile(f"{_ANCHOR}(?P<value>{_QUOTED}|{re.escape(node.text)})").match(line, start)
    if not found:
        raise error(node.origin, "write this path on one line, so that it can be rewritten for the copy")
    plain = re.fullmatch(r"[\w./-]*[./][\w./-]*[A-Za-z]", name)
    return (
        line[: found.start("value")]
        + (name if plain else json.dumps(name, ensure_ascii=False))
        + line[found.end() :]
    )
