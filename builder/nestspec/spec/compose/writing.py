"""Writes a document back as one YAML file that needs nothing but the copies beside it."""

import hashlib
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from nestspec.errors import RunError
from nestspec.io import final_states
from nestspec.io.weight_files import path_in
from nestspec.spec.syntax.data_files import DataFile, digest_of
from nestspec.spec.syntax.nodes import Items, Node, Scalar, children
from nestspec.spec.syntax.yaml_parser import scalar_value

_FOLDER = Path("files")
_UNUSUAL = re.compile("[^ -~\n\u00a1-\u1fff]")


def save(document: Node, data_files: Mapping[Node, list[DataFile]], directory: Path) -> Path:
    file = directory / "spec.yaml"
    try:
        directory.mkdir(parents=True, exist_ok=True)
        paths = {node: _copy(files, directory).as_posix() for node, files in data_files.items()}
        start = [yaml.StreamStartEvent(), yaml.DocumentStartEvent()]
        events = [*start, *_events(document, paths), yaml.DocumentEndEvent(), yaml.StreamEndEvent()]
        partial = file.with_suffix(".partial")
        partial.write_text(yaml.emit(events, allow_unicode=True, width=110), encoding="utf-8")
        partial.replace(file)
    except OSError as failure:
        raise RunError(f"cannot save the spec in {directory}: {failure.strerror or failure}") from None
    return file


def digest_of_all(files: list[DataFile]) -> str:
    return hashlib.sha256(" ".join(sorted(file.digest for file in files)).encode()).hexdigest()[:16]


def copy_name(files: list[DataFile]) -> Path:
    """The path that replaces a value which names these files. Equal names cannot collide."""
    folder = _FOLDER / digest_of_all(files)
    return (
        folder
        if files[0].is_weights or files[0].is_state or files[0].within
        else folder / re.sub(r"[^\w.-]", "_", files[0].path.name, flags=re.ASCII)
    )


def is_copy(text: str) -> bool:
    """Whether `copy_name` may have given this path."""
    return re.fullmatch(rf"{_FOLDER}/[0-9a-f]{{16}}(/.+)?", text) is not None


def _copy(files: list[DataFile], directory: Path) -> Path:
    """Copy what one value names, and give the path that replaces it."""
    folder, named = _FOLDER / digest_of_all(files), copy_name(files)
    for k, file in enumerate(files):
        copy = directory / (path_in(folder, 0, k) if file.is_weights else named / (file.within or ""))
        if file.is_state:
            copy = directory / folder / final_states.FOLDER / file.path.name
        if not (copy.exists() and digest_of(copy) == file.digest):
            copy.parent.mkdir(parents=True, exist_ok=True)
            if not file.path.is_file() or digest_of(shutil.copyfile(file.path, copy)) != file.digest:
                copy.unlink(missing_ok=True)
                raise RunError(f"{file.path} has changed since the spec was loaded; load the spec again")
    return named


def _events(node: Node, paths: Mapping[Node, str]) -> list[Any]:
    if isinstance(node, Scalar):
        return [
            _text(paths.get(node, node.text))
            if node in paths or isinstance(node.value, str)
            else _plain(node)
        ]
    inner = children(node)
    flow = all(isinstance(child, Scalar) and len(child.text) < 30 and child not in paths for child in inner)
    flow = flow and (isinstance(node, Items) or len(inner) <= 3)
    if isinstance(node, Items):
        body = [event for item in node.items for event in _events(item, paths)]
        return [yaml.SequenceStartEvent(None, None, True, flow_style=flow), *body, yaml.SequenceEndEvent()]
    body = [event for key, child in node.entries.items() for event in (_text(key), *_events(child, paths))]
    return [yaml.MappingStartEvent(None, None, True, flow_style=flow), *body, yaml.MappingEndEvent()]


def _plain(node: Scalar) -> Any:
    return yaml.ScalarEvent(None, None, (True, True), node.text or "null")


def _text(text: str) -> Any:
    """Quoted wherever it would come back as something else."""
    unquoted = isinstance(scalar_value(text), str)
    return yaml.ScalarEvent(None, None, (unquoted, True), text, style='"' if _UNUSUAL.search(text) else None)
