"""Reads `vectors`: patterns of activity that serve as inputs, as targets, and to measure against."""

from nestspec import limits
from nestspec.diagnostics import error, located
from nestspec.expressions import Name, Operation
from nestspec.io.data_sets import read_data_set
from nestspec.spec.compose.writing import copy_name
from nestspec.spec.context import BaseContext
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section, check_name
from nestspec.spec.syntax.nodes import Items, Node, Table, as_pair, as_scalar
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import number
from nestspec.spec.values.settings import RANDOM, Bounds, Formula, Setting, Vector
from nestspec.spec.values.value_reader import declared
from nestspec.units import Quantity, Unit


def read_vector(name: str, node: Node, scope: Scope, context: BaseContext) -> Vector:
    is_data = isinstance(node, Table) and "file" in node.entries
    section = Section(node, schema.DataSet if is_data else schema.Vector, context.diagnostics)
    if name in scope.parameters.definitions:
        raise error(section.origin, f'"{name}" names both a parameter and a vector; rename one')
    with context.usage.fixing(f'vector "{name}"'):
        if is_data:
            return _data_set(name, section, scope, context)
        size = context.read(section, "size", scope)
        labels = _labels(section, scope, context) if "items" in section else ()
        if size * len(labels) > limits.NEURONS:
            raise error(section.origin, f"holds more than the limit of {limits.NEURONS:,} values")
        if section.one_of(("binary", "value")) == "binary":
            return Vector(name, size, labels, _binary(section, scope, context))
        section.refuse(["probability"], 'goes with "binary"')
        variables = dict.fromkeys(("index", "item"), Unit())
        reader = declared(section.fields["value"], context.diagnostics, variables=variables, length=size)
        return Vector(name, size, labels, reader.read(section["value"], scope))


def _data_set(name: str, section: Section, scope: Scope, context: BaseContext) -> Vector:
    file = context.data_file(section["file"], scope, limits.DATA_SET_BYTES)
    with located(section["file"].origin):
        data = read_data_set(file)
    saved_as = copy_name(context.data_files[scope.behind(section["file"])[0]]).as_posix()
    size = context.read(section, "size", scope) if "size" in section else data.size
    if (data.count, data.size) == (size, 1) and size > 1 and "items" not in section:  # a single vector
        return Vector(name, size, (), None, data, saved_as)
    if size != data.size:
        raise error(section["size"].origin, f"is {size}, but each row of {file.name} has {data.size} values")
    labels = _labels(section, scope, context) if "items" in section else tuple(map(str, range(data.count)))
    if len(labels) != data.count:
        raise error(section["items"].origin, f"gives {len(labels)}, but {file.name} has {data.count} rows")
    return Vector(name, size, labels, None, data, saved_as)


def _labels(section: Section, scope: Scope, context: BaseContext) -> tuple[str, ...]:
    node, scope = scope.follow(section["items"])
    if not isinstance(node, Items):
        return tuple(map(str, range(context.read_node(node, section.fields["items"], scope))))
    labels = [check_name(as_scalar(item, "an item's name").text, item.origin) for item in node.items]
    if not labels or len(set(labels)) < len(labels):
        raise error(node.origin, "needs at least one name, and none twice")
    for label, item in zip(labels, node.items, strict=True):
        if scope.prefix + label in scope.parameters.definitions:
            raise error(item.origin, f'"{label}" names both a parameter and an item; rename one')
    return tuple(labels)


def _binary(section: Section, scope: Scope, context: BaseContext) -> Setting:
    pair = section["binary"]
    off, on = (Quantity(number(item, scope)) for item in as_pair(pair, "the two values, such as [-1, 1]"))
    probability = context.read(section, "probability", scope)
    tree = Operation("where", (Operation("<", (Name(RANDOM), Quantity(probability))), on, off))
    return Setting(Formula(tree, {}, Unit(), draws=True), "", Bounds(), pair.origin)
