"""Reads a projection's `connect`. Each rule declares its own keys, in its file in `plan/connectivity/`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

from pydantic import create_model

from nestspec.diagnostics import error, listing, nearest, quoted
from nestspec.errors import Origin
from nestspec.io.edge_lists import Converter, EdgeList
from nestspec.spec.context import Context
from nestspec.spec.families import Argument, KeyReader, cached, fields_of
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section
from nestspec.spec.syntax.nodes import Scalar, Table, as_scalar
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import flag
from nestspec.spec.values.selections import Selection

_PERMISSIONS = ("autapses", "multapses")


class RuleKind:
    """The half of a connection rule that reading a spec needs; `plan.connectivity` adds the other."""

    name: ClassVar[str]  # that of the key which selects it
    by_name = False  # whether `connect: NAME` selects it too; its key is then a `Chosen`
    placeholder = "…"  # stands for that key's value in messages
    has_multapses = False  # whether it can connect a pair twice
    permits: ClassVar[tuple[str, ...]] = ()  # "autapses" or "multapses", unless the spec says otherwise

    @classmethod
    def check(cls, reader: "ConnectReader") -> None:
        """Raises for a mistake that lies in no key of its own."""


Rules = Mapping[str, type[RuleKind]]
Chosen = Annotated[Literal[True], Argument(lambda *_: True)]


@cached
def connect_form(*rules: type[RuleKind]) -> type[schema.Form]:
    fields = {name: field for rule in rules for name, field in fields_of(rule).items()}
    fields |= {name: (schema.Flag, schema.keys_of(schema.Projection)[name]) for name in _PERMISSIONS}
    return create_model("Connect", __base__=schema.Form, **fields)


@dataclass(frozen=True)
class ConnectSpec:
    rule: type[RuleKind]
    origin: Origin
    autapses: bool
    multapses: bool
    arguments: Mapping[str, Any]

    @property
    def edges(self) -> EdgeList | None:
        """The synapses, if the rule has read them from a file."""
        return next((value for value in self.arguments.values() if isinstance(value, EdgeList)), None)


class ConnectReader(KeyReader):
    def __init__(
        self,
        projection: Section,
        pre: Selection,
        post: Selection,
        scope: Scope,
        context: Context,
        cells: dict[str, Converter],
        rules: Rules,
    ) -> None:
        self.pre, self.post, self.cells = pre, post, cells  # the last converts a file's weights and delays
        self.projection = projection
        self.given = {key: (projection[key], scope) for key in _PERMISSIONS if key in projection}
        node, scope = scope.follow(projection["connect"])
        table = Table({}, {}, node.origin) if isinstance(node, Scalar) else node
        section = Section(table, connect_form(*rules.values()), context.diagnostics)
        super().__init__(section, scope, context)
        if isinstance(node, Scalar):
            self.rule = _named_rule(node, rules)
        else:
            section.refuse(self.given, 'is given twice: here, and beside "connect"')
            self.given |= {key: (section[key], scope) for key in _PERMISSIONS if key in section}
            self.rule = rules[section.one_of(name for name in rules if name in section.fields)]
            node = section[self.rule.name]
            if self.rule.by_name and as_scalar(node, "true").value is not True:
                raise error(node.origin, 'can only be "true"')
        self.origin = node.origin
        self.autapses, self.multapses = (
            flag(*self.given[key]) if key in self.given else key in self.rule.permits for key in _PERMISSIONS
        )
        self.barred_count = 0 if self.autapses else self.pre.shared_with(self.post)  # pairs that are autapses

    def read(self) -> ConnectSpec:
        rule, section = self.rule, self.section
        if self.multapses and not rule.has_multapses:
            message = f'does nothing: "{rule.name}" never connects a pair twice'
            raise error(self.given["multapses"][0].origin, message)
        section.fields = schema.keys_of(connect_form(rule))  # two rules may declare one key differently
        section.refuse(sorted(section.nodes.keys() - section.fields), f'does not go with "{rule.name}"')
        rule.check(self)
        arguments = {name: self[field.alias or name] for name, (_, field) in fields_of(rule).items()}
        return ConnectSpec(rule, self.origin, self.autapses, self.multapses, arguments)


def _named_rule(node: Scalar, rules: Rules) -> type[RuleKind]:
    names = [name for name, rule in rules.items() if rule.by_name]
    if node.text in names:
        return rules[node.text]
    near = ["all"] if node.text == "all_to_all" else nearest(node.text, names)
    written = (name if name in names else f"{{{name}: {rule.placeholder}}}" for name, rule in rules.items())
    advice = f'did you mean "{near[0]}"?' if near else f"write {listing(written, 'or')}"
    raise error(node.origin, f"unknown connection rule {quoted(node.text)}; {advice}")
