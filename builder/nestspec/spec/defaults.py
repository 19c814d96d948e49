"""A checked spec as text for people: parameters filled in, and defaults written out.

It follows the keys' own declarations, so a new key needs nothing here.
"""

from collections.abc import Iterator, Mapping
from typing import Any, get_args, get_origin

from nestspec.spec.checking import CheckedSpec
from nestspec.spec.compose.comparing import Fact
from nestspec.spec.compose.merging import entries_at
from nestspec.spec.inputs import with_kinds
from nestspec.spec.keys import schema
from nestspec.spec.measures import measure_form
from nestspec.spec.network.connectivity import connect_form
from nestspec.spec.resolving import Resolved, Resolver, Written
from nestspec.spec.syntax.nodes import Node, Scalar

Shown = str | list["Shown"] | dict[str, "Shown"]
Entry = dict[str, Any]  # of `Shown` values
Fields = Mapping[str, Any]


class SpelledOut:
    """Parameters that a phase changes stay names, and `changing` has their usual values."""

    def __init__(self, checked: CheckedSpec) -> None:
        self._checked, self._document = checked, checked.unrolled.document
        changed = {
            name for _, phase in self._phases() for key in ("with", "for") for name in entries_at(phase, key)
        }
        kept = [name for name in checked.scope.parameters.definitions if name in changed]
        self._resolver, self._plain = Resolver(checked.data_files, kept), Resolver(checked.data_files)
        lookup = checked.scope.parameters.lookup
        self.changing = {name: _shown(self._plain.resolve(*lookup(name))) for name in kept}

    def section(self, name: str, *, usual: bool = False) -> dict[str, Entry]:
        """Populations, projections, inputs, patterns or vectors. With `usual`, no parameter stays a name."""
        forms = {"populations": schema.Population, "projections": schema.Projection, "vectors": schema.Vector}
        fields = schema.keys_of(forms[name]) if name in forms else with_kinds(schema.Pattern)
        found = {
            key: _completed(self._entry(written, usual), fields, own=False)
            for key, written in self._checked.written[name].items()
        }
        for projection in self._checked.projections if name == "projections" else ():
            entry, connect = found[projection.name], projection.connect
            if isinstance(entry["connect"], dict):
                entry["connect"] = _completed(entry["connect"], schema.keys_of(connect_form(connect.rule)))
            for key in ("autapses", "multapses"):
                if isinstance(entry["connect"], dict):
                    entry["connect"].pop(key, None)
                entry[key] = str(getattr(connect, key)).lower()
            entry.setdefault("receptor", projection.receptor)
            if modulator := entry.get("plasticity", {}).get("modulator"):
                modulator.setdefault("delay", f"{self._checked.simulation.dt:g} ms")
            entry["signed"] = str(projection.signed).lower()
            if projection.delay and isinstance(projection.delay.value, float) and "delay" not in entry:
                entry["delay"] = f"{projection.delay.value:g} ms"
        for entry in found.values() if name == "vectors" else ():
            if "binary" in entry:
                entry.setdefault("probability", str(fields["probability"].default))
        return found

    def phases(self) -> dict[str, Entry]:
        """By dotted name, the outer ones too; each with the keys that it gives itself."""
        found = {name: self._entry(Written(node, self._checked.scope)) for name, node in self._phases()}
        for entry in found.values():
            entry.pop("phases", None)
        return {
            name: _completed(entry, with_kinds(schema.Pattern), own=False) for name, entry in found.items()
        }

    def record(self) -> Entry:
        node = self._document.entries.get("record")
        found = self._entry(Written(node, self._checked.scope), usual=True) if node else {}
        for signals in found.get("signals", {}).values():
            for signal in signals if isinstance(signals, list) else [signals]:
                signal.setdefault("every", f"{self._checked.simulation.dt:g} ms")
        return _completed(found, schema.keys_of(schema.Record))

    def measures(self) -> dict[str, Entry]:
        nodes = entries_at(self._document, "measures")
        return {
            measure.name: _completed(
                self._entry(Written(nodes[measure.name], self._checked.scope), usual=True),
                schema.keys_of(measure_form(measure.kind)),
            )
            for measure in self._checked.measures
        }

    def _entry(self, written: Written, usual: bool = False) -> Entry:
        found = _shown((self._plain if usual else self._resolver).resolve(written.node, written.scope))
        return found if isinstance(found, dict) else {}

    def _phases(self, holder: Node | None = None, prefix: str = "") -> Iterator[tuple[str, Node]]:
        inner = entries_at(holder, "phases") if holder else entries_at(self._document, "protocol")
        for name, node in inner.items():
            if not isinstance(node, Scalar):
                yield prefix + name, node
                yield from self._phases(node, f"{prefix}{name}.")


def _shown(value: Resolved) -> Shown:
    if isinstance(value, Fact):
        return value.shown
    return list(map(_shown, value)) if isinstance(value, list) else {k: _shown(v) for k, v in value.items()}


def _completed(entry: Entry, fields: Fields, *, own: bool = True) -> Entry:
    """With the defaults of the mappings inside it and, if `own`, with its own."""
    found = {
        key: _inner(value, fields[key].annotation) if key in fields else value for key, value in entry.items()
    }
    for key, field in fields.items() if own else ():
        if key not in found and not field.is_required() and field.default is not None:
            found[key] = str(field.default).lower() if isinstance(field.default, bool) else str(field.default)
    return found


def _inner(value: Shown, annotation: Any) -> Shown:
    if isinstance(value, list):
        return [_inner(item, annotation) for item in value]
    if isinstance(value, dict) and get_origin(annotation) is dict:
        return {name: _inner(item, get_args(annotation)[1]) for name, item in value.items()}
    if isinstance(value, dict):
        for form in _forms(annotation):
            is_input = issubclass(form, schema.Input)  # whose defaults an `each` may replace
            fields = with_kinds(form) if issubclass(form, schema.Input) else schema.keys_of(form)
            if value.keys() <= fields.keys():
                return _completed(value, fields, own=not is_input)
    return value


def _forms(annotation: Any) -> Iterator[type[schema.Form]]:
    """Those that a key may hold, itself or in a list."""
    if isinstance(annotation, type) and issubclass(annotation, schema.Form):
        yield annotation
    elif get_origin(annotation) is not dict:
        if "Pattern" in str(annotation):  # a forward reference, which may not be resolved yet
            yield schema.Pattern
        for inner in get_args(annotation):
            yield from _forms(inner)
