"""What reading a spec knows of connection rules and measures, whose members live in higher layers.

A member is a class. Each of its keys is an attribute such as `gap: Annotated[float, Real("ms")] = key(...)`,
whose type is that of the value once it is read. Its form, and so its part of the schema, derive from these.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Literal,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

from pydantic.fields import FieldInfo

from nestspec.diagnostics import AlreadyReported, error
from nestspec.errors import SpecError, UsageError
from nestspec.spec.context import Context
from nestspec.spec.keys.key_types import KeyType, Real, Whole
from nestspec.spec.keys.schema import Flag, Number
from nestspec.spec.keys.section import Section
from nestspec.spec.syntax.nodes import as_scalar
from nestspec.spec.values.parameters import Scope

if TYPE_CHECKING:
    from nestspec.spec.measures import MeasureKind
    from nestspec.spec.network.connectivity import RuleKind

F = TypeVar("F", bound=Callable[..., Any])
_WRITTEN = {float: Number, int: Number, bool: Flag, str: str}


@dataclass(frozen=True)
class Families:
    """The members by name. Looking up a measure may raise `UsageError`, which says why there is none."""

    connection_rules: Mapping[str, type["RuleKind"]]
    measures: Mapping[str, type["MeasureKind"]]


@dataclass(frozen=True)
class Argument:
    """In the annotation of a key that is more than a number, a flag, a choice or text."""

    read: Callable[[Any, Any], Any]  # takes the family's reader and the key's node
    written: Any = None  # its shape in a spec, if its type does not tell
    absent: Callable[[Any], Any] | None = None  # takes the reader, and gives the value if the key is left out


def cached(function: F) -> F:
    """`functools.cache`, whose own signature makes mypy refuse a class as an argument."""
    return cache(function)  # type: ignore[return-value]


@cached
def fields_of(member: type) -> dict[str, Any]:
    """A member's keys by attribute, as pydantic's `create_model` takes them."""
    fields = {}
    for name, hint in get_type_hints(member, include_extras=True).items():
        if isinstance(field := getattr(member, name, None), FieldInfo):
            hint, *notes = _taken_apart(hint)
            written = next((note.written for note in notes if isinstance(note, Argument)), None)
            if not (written := written or (hint if get_origin(hint) is Literal else _WRITTEN.get(hint))):
                raise UsageError(f"{member.__name__}.{name} has the type {hint}, which a spec cannot give")
            if not any(isinstance(note, KeyType) for note in notes):
                notes.append({float: Real(), int: Whole()}.get(hint))
            fields[name] = Annotated[written, *notes], field
    return fields


def _taken_apart(hint: Any) -> list[Any]:
    """A type without its `| None`, and then what it is annotated with."""
    inner, *notes = get_args(hint) or [hint]
    if get_origin(hint) in (Union, UnionType) and notes == [NoneType]:
        return _taken_apart(inner)
    return [*_taken_apart(inner), *notes] if get_origin(hint) is Annotated else [hint]


class KeyReader:
    """Reads a member's keys as they are declared. Each is read once, when it is first asked for."""

    def __init__(self, section: Section, scope: Scope, context: Context) -> None:
        self.section, self.scope, self.context = section, scope, context
        self._asked: set[str] = set()
        self._values: dict[str, Any] = {}

    def __getitem__(self, key: str) -> Any:
        """None for an optional key that is left out. A key with a mistake stops whatever asks for it."""
        if key not in self._asked:
            self._asked.add(key)
            self._values[key] = self._read(key)
        if key not in self._values:
            raise AlreadyReported()
        return self._values[key]

    def get(self, key: str) -> Any:
        """Likewise, but None for a key with a mistake, which is then in the diagnostics."""
        return self.context.diagnostics.attempt(self.__getitem__, key)

    def number(self, key: str, unit: str = "") -> Any:
        """Within its declared bounds. `unit` is for a key that is declared with `unit_of`."""
        return self.context.read(self.section, key, self.scope, unit)

    def error(self, key: str, message: str) -> SpecError:
        return error(self.section[key].origin, message)

    def _read(self, key: str) -> Any:
        field = self.section.fields[key]
        argument = next((note for note in field.metadata if isinstance(note, Argument)), None)
        if key not in self.section and field.default is None:
            return argument.absent(self) if argument and argument.absent else None
        if argument:
            return argument.read(self, self.section[key])
        return as_scalar(self.section[key], "text").text if field.annotation is str else self.number(key)
