"""What a spec wrote, with the value of each parameter in place of its name."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from nestspec.errors import Origin, UsageError
from nestspec.expressions import NUMBER, Expression, Name, Operation, names, parse, substitute
from nestspec.spec.compose.comparing import Fact, Facts
from nestspec.spec.compose.writing import digest_of_all
from nestspec.spec.syntax.data_files import DataFile
from nestspec.spec.syntax.nodes import Items, Node, Scalar, is_null
from nestspec.spec.values.evaluation import evaluate
from nestspec.spec.values.parameters import Scope
from nestspec.text import plain_spaces
from nestspec.units import BASE_UNITS, Quantity

Resolved = Fact | list["Resolved"] | dict[str, "Resolved"]
Files = Mapping[Node, list[DataFile]]

# Keys whose text is a name or an equation, even if a parameter is spelt alike.
_NAMING = frozenset(
    {"model", "receptor", "kind", "phase", "projection", "variables", "variable", "sums", "mode", "keep"}
    | {"equations", "output", "conditions", "description", "weight_unit", "pattern"}
    | {"phases", "weights", "weights_after"}
)
_SELECTING = frozenset({"from", "to", "of", "most_active_in", "spikes", "play"})
_LISTING_NAMES = frozenset({"groups", "items", "receptors", "noise"})
_ATOM = re.compile(rf"{NUMBER}( \w+)?|[\w.]+")


@dataclass(frozen=True)
class Written:
    """One entry of a section, such as a population, and the parameters that it sees."""

    node: Node
    scope: Scope


@dataclass(frozen=True)
class Resolver:
    files: Files
    kept: Collection[str] = ()  # the parameters that stay names, as phases change them

    def resolve(self, node: Node, scope: Scope, key: str = "") -> Resolved:
        """`key` is the one under which the node stands."""
        if node in self.files:
            return Fact(digest_of_all(self.files[node]), self.files[node][0].label, is_file=True)
        if isinstance(node, Items):
            return [
                self.resolve(item, scope, "model" if key in _LISTING_NAMES else key) for item in node.items
            ]
        if not isinstance(node, Scalar):
            # Under these, keys are the user's own names, and say nothing of their values.
            named = key in ("params", "init", "state", "with", "for", "set")
            return {
                name: self.resolve(child, scope, "" if named else name)
                for name, child in node.entries.items()
                if not is_null(child)
            }
        name = scope.prefix + node.text
        if key in _NAMING or name in self.kept:
            return Fact(node.text, node.text)
        is_parameter = name in scope.parameters.definitions
        if is_parameter and (key not in _SELECTING or scope.follow(node)[0] is not node):
            return self.resolve(*scope.parameters.lookup(name), key)
        return self._selection(node.text, scope) if key in _SELECTING else self._expression(node.text, scope)

    def _expression(self, text: str, scope: Scope) -> Fact:
        text = plain_spaces(text)  # offsets count along this
        try:
            tree = parse(text, indexing=True)
        except UsageError:
            return Fact(text, text)
        known = {
            (n.offset, n.name) for n in names(tree) if scope.prefix + n.name in scope.parameters.definitions
        }
        if not any(self._changes(scope, name) for _, name in known):
            with suppress(UsageError):  # a formula or a word has no single value
                value = evaluate(scope.bind(text), {})
                number = Quantity(np.asarray(value.magnitude).item(), value.dimension)
                return Fact(_exact(number), str(value) if known else text)
        shown, meanings = text, {}
        for start, name in sorted(known, reverse=True):
            value_of = self.resolve(Scalar(name, name, Origin(""), Path()), scope)
            parts = [fact for _, fact in flattened(value_of, "")]
            inside = ", ".join(part.shown for part in parts)
            before, after = shown[:start], shown[start + len(name) :]
            # In "50 um ** 2", the power would be the unit's alone.
            is_raised = " " in inside and after.lstrip().startswith("**")
            shown = before + (inside if _ATOM.fullmatch(inside) and not is_raised else f"({inside})") + after
            meanings[name] = Name(", ".join(part.meaning for part in parts))
        return Fact(_spelt(substitute(tree, meanings)), shown)

    def _changes(self, scope: Scope, name: str) -> bool:
        """Whether a parameter is a kept one, or is computed from one."""
        return bool(self.kept) and not scope.parameters.sources(scope.prefix + name).isdisjoint(self.kept)

    def _selection(self, text: str, scope: Scope) -> Fact:
        bounds = r"(?<=[\[:])[^\[\]:]+(?=[\]:])"
        shown = re.sub(bounds, lambda found: self._expression(found[0].strip(), scope).shown, text)
        return Fact(shown.replace(" ", ""), shown)


def flattened(value: Resolved, path: str) -> Iterator[tuple[str, Fact]]:
    if isinstance(value, Fact):
        yield path, value
    elif isinstance(value, list):
        for k, item in enumerate(value):
            yield from flattened(item, f"{path}[{k}]")
    else:
        for key, child in value.items():
            yield from flattened(child, f"{path}.{key}")


def network_facts(written: Mapping[str, Mapping[str, Written]], files: Files) -> Facts:
    """All that settles the neurons and synapses, whatever keys they have. Inputs are no part of it."""
    facts: Facts = {}

    def add(section: str, name: str) -> None:
        entry = written[section][name]
        value = Resolver(files).resolve(entry.node, entry.scope)
        if isinstance(value, dict):
            value.pop("description", None)
            if isinstance(receptors := value.get("receptor"), dict):
                facts[f"{section}.{name}.receptor (order)"] = _order(receptors)
        facts.update(flattened(value, f"{section}.{name}"))

    for section in ("populations", "projections"):
        facts[f"{section} (order)"] = _order(written[section])
        for name in written[section]:
            add(section, name)
    words = {word for fact in facts.values() for word in re.findall(r"\w+", fact.shown)}
    for section in ("models", "vectors"):
        for name in written[section]:
            if name.rpartition(".")[2] in words:
                add(section, name)
    return facts


def _order(entries: Mapping[str, object]) -> Fact:
    return Fact(", ".join(entries), f"[{', '.join(entries)}]")


def _exact(number: Quantity) -> str:
    units = (f"{unit}**{n:g}" for unit, n in zip(BASE_UNITS, number.dimension, strict=True) if n)
    return " ".join([repr(number.magnitude), *units])


def _spelt(tree: Expression) -> str:
    """Equal for two formulas that compute alike. Final states hold it, so it never changes."""
    if isinstance(tree, Operation):
        return f"{tree.operator}({', '.join(map(_spelt, tree.operands))})"
    return tree.name if isinstance(tree, Name) else _exact(tree)
