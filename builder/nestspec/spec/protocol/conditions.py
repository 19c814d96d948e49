"""Reads a phase's `until` and `clamp`."""

from collections.abc import Mapping
from dataclasses import dataclass

from nestspec.diagnostics import Mistake, error, located, quoted, unknown
from nestspec.errors import Origin
from nestspec.expressions import INDEXING, Expression, Name, Operation, parse
from nestspec.spec.context import Context
from nestspec.spec.equations import TIME
from nestspec.spec.network.populations import state_variable
from nestspec.spec.rate.dimensions import DURATION, stand_in, unreduced
from nestspec.spec.rate.models import dimension_of
from nestspec.spec.syntax.nodes import Node, as_list, as_scalar, as_table
from nestspec.spec.values.evaluation import evaluate
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.selections import Span
from nestspec.spec.values.settings import VectorItem
from nestspec.spec.values.vector_indexing import pick_items, whole_index
from nestspec.units import PLAIN, Dimension

# Over all units. `max` and `min` of one argument become `largest` and `smallest`.
REDUCTIONS = ("sum", "mean", "largest", "smallest")


@dataclass(frozen=True)
class Probe:
    """One variable of consecutive units."""

    span: Span
    variable: str


@dataclass(frozen=True)
class Condition:
    """Its tree names the time, probes and vectors. All that hold several values stand inside a reduction."""

    tree: Expression
    probes: Mapping[str, Probe]
    items: Mapping[str, VectorItem]
    origin: Origin

    def size(self, tree: Expression) -> int:
        """How many values a part of the tree has. Raises `Mistake`."""
        if isinstance(tree, Name) and tree.name in self.probes:
            return self.probes[tree.name].span.size
        if isinstance(tree, Name) and tree.name in self.items:
            return self.items[tree.name].vector.size
        if not isinstance(tree, Operation):
            return 1
        sizes = sorted({self.size(operand) for operand in tree.operands} - {1})
        if len(sizes) > 1:
            raise Mistake(f"combines {sizes[0]} values with {sizes[1]}", tree.offset)
        return sizes[0] if sizes and tree.operator not in REDUCTIONS else 1


def read_until(node: Node, scope: Scope, context: Context) -> Condition:
    text = as_scalar(node, 'a condition such as "mean(exc.x) > 0.5"').text
    with located(node.origin, text):
        tree, picked = pick_items(parse(text, indexing=True), scope, context.vectors)
        items = {name: item for name, item in picked.items() if isinstance(item, VectorItem)}  # all, here
        finder = _ProbeFinder(node.origin, scope, context)
        tree = finder.rewritten(tree)
        dimensions = {TIME: DURATION, **dict.fromkeys(items, PLAIN), **finder.dimensions}
        condition = Condition(scope.bind(text, tuple(dimensions), tree), finder.probes, items, node.origin)
        stand_ins = {name: stand_in(dimension) for name, dimension in dimensions.items()}
        if not evaluate(unreduced(condition.tree, REDUCTIONS), stand_ins).is_truth:
            raise Mistake(f'expected a condition such as "mean(exc.x) > 0.5", got {quoted(text)}')
        if (size := condition.size(condition.tree)) > 1:
            raise Mistake(
                f"gives {size} answers; make them one with mean(), sum(), max(), min() or overlap()"
            )
    return condition


class _ProbeFinder:
    def __init__(self, origin: Origin, scope: Scope, context: Context) -> None:
        self.origin, self.scope, self.context = origin, scope, context
        self.probes: dict[str, Probe] = {}
        self.dimensions: dict[str, Dimension] = {}

    def rewritten(self, tree: Expression) -> Expression:
        match tree:
            case Name() if self._is_probe(tree):
                return self._probe(tree, ())
            case Operation(operator, (Name() as name, *ends)) if operator == INDEXING:
                if not self._is_probe(name):
                    raise Mistake(f"{quoted(name.name)} is no vector, and no variable of units", name.offset)
                return self._probe(name, tuple(whole_index(end, self.scope) for end in ends))
            case Operation(operator, operands, offset):
                return _reduction(operator, tuple(map(self.rewritten, operands)), offset)
        return tree

    def _is_probe(self, name: Name) -> bool:
        return (
            "." in name.name and "[" not in name.name and name.name not in self.scope.parameters.definitions
        )

    def _probe(self, name: Name, ends: tuple[int, ...]) -> Name:
        owner, _, variable = name.name.rpartition(".")
        brackets = f"[{':'.join(map(str, ends))}]" if ends else ""
        selection = self.context.selection_key(owner + brackets, self.origin, self.scope)
        if len(selection.spans) > 1:
            raise Mistake(f"{quoted(owner)} holds several populations; name one", name.offset)
        (model,) = self.context.models_of(selection).values()
        if variable not in model.recordables:
            raise Mistake(unknown("variable", variable, model.recordables, f"of {model.name}"), name.offset)
        key = name.name + brackets
        self.probes[key] = Probe(selection.spans[0], variable)
        self.dimensions[key] = dimension_of(model.recordables[variable])
        return Name(key, name.offset)


def _reduction(operator: str, operands: tuple[Expression, ...], offset: int) -> Operation:
    wanted = 2 if operator == "overlap" else 1 if operator in REDUCTIONS else len(operands)
    if len(operands) != wanted:
        raise Mistake(
            f"{operator}() takes {wanted} argument{'s' * (wanted > 1)}, not {len(operands)}", offset
        )
    if operator == "overlap":
        return Operation("mean", (Operation("*", operands, offset),), offset)
    if len(operands) == 1:
        operator = {"max": "largest", "min": "smallest"}.get(operator, operator)
    return Operation(operator, operands, offset)


def read_clamp(node: Node, scope: Scope, context: Context) -> tuple[Probe, ...]:
    table = as_table(node, "a mapping from selections to variables, such as {slow: [y]}")
    clamped = []
    for text, variables in table.entries.items():
        selection = context.selection_key(text, table.keys[text], scope)
        models = context.models_of(selection)
        if not as_list(variables):
            raise error(variables.origin, "needs at least one variable")
        for item in as_list(variables):
            name = as_scalar(item, 'a variable\'s name; to give it a value as well, use "set"').text
            for span in selection.spans:
                state_variable(models[span.population], name, item.origin)
                clamped.append(Probe(span, name))
    return tuple(clamped)
