"""A model for people: from its NESTML text, or from its twin and NEST's own documentation."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from nestspec.backends.nest.checks.values import builtin_defaults
from nestspec.backends.nest.models import builtin, nestml, twins
from nestspec.backends.nest.vector.execution import declared_values
from nestspec.backends.sheets import Sheet
from nestspec.spec.catalog import Model, NeuronModel

_LABELS = {
    r"update": "In each step",
    r"onReceive\((\w+).*\)": r"On a spike at \1",
    r"onCondition\((.*)\)": r"When \1",
    r"internals": "Derived values",
    r"function (\w+.*)": r"Function \1",
}
_DECLARATION = re.compile(r"(?:(?:recordable )?inline (\w+) [^=]*|kernel (\w+'*) *)=")


def sheet(model: Model) -> Sheet:
    if model.file:
        source = nestml.read(model.file)
        found = _from_text(source.text)
        return replace(found, defaults=lambda given, dt: declared_values(source.program, given, dt))
    name = builtin.nest_name(model) if isinstance(model, NeuronModel) else model.name
    header, twin = builtin.header(name), twins.file_of(model)
    found = _from_text(twin.read_text(encoding="utf-8")) if twin else Sheet()
    short = re.search(r"Short description\n\++\n\n(.+?)\n\n", header, re.DOTALL)
    about = found.about or (" ".join(short[1].split()).rstrip(".") + "." if short else "")
    if "normalized" in found.meanings:  # a twin's parameter that no table lists, as a spec cannot set it
        about += ' Below, "normalized" is true if the projection has "normalize" or "competition".'
    if model.kind == "pynn":
        about += f" PyNN runs it as NEST's {name}" + ", whose names the equations use" * bool(twin) + "."
    else:
        about += " It is built into NEST" + ", whose manual has its equations" * (not twin) + "."

    def defaults(given: Mapping[str, Any], dt: float) -> Mapping[str, Any]:
        if not (isinstance(model, NeuronModel) and model.kind == "pynn"):
            return builtin_defaults(name)
        initial = builtin_defaults(name) | builtin.pynn_initial_values(model)
        state = {key: initial.get(builtin.nest_variable(model, key)) for key in model.state}
        return state | builtin_defaults(model.name)

    meanings = {} if model.kind == "pynn" else dict(_documented(header)) | dict(found.meanings)
    return replace(found, about=about.strip(), meanings=meanings, defaults=defaults)


def _from_text(text: str) -> Sheet:
    head, _, body = re.split(r"(?m)^(model .*)$", text, maxsplit=1) if "model " in text else ("", "", text)
    comment = "\n".join(line.lstrip("#").strip() for line in head.splitlines() if line.startswith("#"))
    about = " ".join(" ".join(comment.split("\n\n")[:2]).split())
    equations: list[str] = []
    code: dict[str, str] = {}
    meanings: dict[str, str] = {}
    for title, block in _blocks(body):
        if title in ("parameters", "state"):
            lines = re.findall(r"(?m)^\s*(?:recordable )?(\w+)[^#\n]*#(?: *\[weight\])?(.*)", block)
            meanings |= {name: words.strip() for name, words in lines if words.strip()}
        block = "\n".join(filter(None, (line.partition("#")[0].rstrip() for line in block.splitlines())))
        if title == "equations":
            lines = re.sub(r"\\\n\s*", "", block).splitlines()
            equations += [_DECLARATION.sub(r"\1\2 =", line.strip(), count=1) for line in lines]
        for pattern, label in _LABELS.items():
            if block and (found := re.fullmatch(pattern, title)):
                code[found.expand(label)] = textwrap.dedent(block)
    return Sheet(about, equations, code, meanings)


def _blocks(body: str) -> Iterator[tuple[str, str]]:
    """Each block's first line, without its colon, and its text."""
    first = re.search(r"(?m)^([ \t]+)[^\s#]", body)
    parts = re.split(rf"(?m)^{first[1] if first else ''}([^\s#][^#\n]*):[ \t]*(?:#.*)?$", body)
    return zip(parts[1::2], parts[2::2], strict=True)


def _documented(header: str) -> Iterator[tuple[str, str]]:
    """The first and the last column of the tables in a header's documentation."""
    section = re.search(r"\nParameters\n\++\n(.*?)(\n[A-Z][\w ]+\n\+{4,}|EndUserDocs)", header, re.DOTALL)
    name, words = "", ""
    for line in [*(section[1].splitlines() if section else ()), ""]:
        if name and re.match(r" {8,}\S", line):
            words += f" {line.strip()}"
            continue
        if name:
            yield name, re.sub(r":\w+:|`|\s*\[\d+\]_", "", words).strip()
        cells = re.split(r" {2,}", line.strip())
        name, words = (cells[0].strip("`"), cells[-1]) if len(cells) > 2 else ("", "")
