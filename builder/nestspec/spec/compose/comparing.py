"""Tells whether two documents describe the same run, however they were typed."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from nestspec.diagnostics import Mistake
from nestspec.expressions import parse
from nestspec.spec.compose.writing import digest_of_all
from nestspec.spec.keys.schema import Simulation, keys_of
from nestspec.spec.syntax.data_files import DataFile
from nestspec.spec.syntax.nodes import Items, Node, Scalar, Table, is_null

# The mappings whose order matters: it numbers what is built, or is an order in time.
_ORDERED = (
    "components",
    "populations",
    "projections",
    "inputs",
    "protocol",
    "phases",
    "set",
    "signals",
    "of",
)


@dataclass(frozen=True)
class Fact:
    meaning: str  # equal for `20 ms` and `0.02 s`
    shown: str
    is_file: bool = False


Facts = dict[str, Fact]  # by dotted key


def facts(document: Table, data_files: Mapping[Node, list[DataFile]], method: str) -> Facts:
    """`method` is the one in use, since its default depends on the models."""
    # The fingerprints of stored runs hold these defaults and no others.
    usual = {key: keys_of(Simulation)[key].default for key in ("dt", "seed", "method", "engine")}
    usual["method"] = method
    defaults = {f"simulation.{key}": _fact(str(value)) for key, value in usual.items()}
    return defaults | dict(_part(document, "", data_files))


def fingerprint(found: Facts) -> str:
    meanings = sorted((key, fact.meaning) for key, fact in found.items())
    return hashlib.sha256(json.dumps(meanings).encode()).hexdigest()


def differences(ours: Facts, theirs: Facts) -> list[str]:
    lines = []
    for key in ours | theirs:
        a, b = ours.get(key), theirs.get(key)
        if a and b and a.meaning == b.meaning:
            continue
        if a and b and a.is_file and b.is_file:
            lines.append(
                f"{key}: the contents of {a.shown} differ" + f" from {b.shown}" * (a.shown != b.shown)
            )
        else:
            lines.append(f"{key}: {a.shown if a else 'not given'} against {b.shown if b else 'not given'}")
    return lines


def _fact(text: str) -> Fact:
    try:
        # Whole numbers stay exact, as a seed may have more digits than a float.
        exact = text.isdecimal() and 15 < len(text) < 40
        return Fact(text if exact else repr(parse(text)), text)
    except Mistake:
        return Fact(text, text)


def _part(part: Table, path: str, files: Mapping[Node, list[DataFile]]) -> Iterator[tuple[str, Fact]]:
    for key, node in part.without("nestspec", "description").entries.items():
        yield from _walk(node, path + key, files)


def _walk(node: Node, path: str, files: Mapping[Node, list[DataFile]]) -> Iterator[tuple[str, Fact]]:
    if node in files:
        yield path, Fact(digest_of_all(files[node]), files[node][0].label, is_file=True)
    elif isinstance(node, Scalar):
        if not is_null(node):
            yield path, _fact(node.text)
    elif isinstance(node, Items):
        if not node.items:
            yield path, Fact("[]", "[]")
        for index, item in enumerate(node.items):
            yield from _walk(item, f"{path}[{index}]", files)
    elif path.endswith(".use") and path.split(".")[-3:-2] == ["components"]:
        yield from _part(node, f"{path}.", files)
    else:
        if path.rpartition(".")[2] in _ORDERED and len(node.entries) > 1:
            order = ", ".join(node.entries)
            yield f"{path} (order)", Fact(order, f"[{order}]")
        elif not node.entries and path.count(".") > 1:  # such as an item that takes all from `each`
            yield path, Fact("{}", "{}")
        for key, child in node.entries.items():
            yield from _walk(child, f"{path}.{key}", files)
