"""Gives a setting's numbers for many neurons or synapses at once."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from nestspec.diagnostics import Mistake, error, located
from nestspec.plan import seeds
from nestspec.plan.neurons import Neurons
from nestspec.plan.streams import streams, uniforms
from nestspec.plan.types import Floats, Indices, Values
from nestspec.spec.values.settings import (
    TRIAL,
    Cases,
    Formula,
    Item,
    Listed,
    Normal,
    Setting,
    Uniform,
    Value,
    Vector,
    VectorItem,
)

_FIRST = np.zeros(1, np.int64)


def compute(setting: Setting, variables: Mapping[str, Any], chance: Floats | None = None) -> Any:
    """The values, unchecked. `chance` holds one uniform number for each; all arrays broadcast."""
    with located(setting.origin), np.errstate(all="ignore"):
        return _compute(setting.value, variables, chance)


def check(setting: Setting, values: Floats, subject: Callable[[int], str], known: Any = True) -> None:
    """Raises `SpecError` for a value out of bounds. Those that are not `known` are passed over."""
    bounds = setting.bounds
    if not values.size or (not bounds.whole and bounds.admit(values.min()) and bounds.admit(values.max())):
        return
    for position in np.flatnonzero(~bounds.admit(values) & known)[:1]:
        message = f"for {subject(position)}, {bounds.complaint(values.flat[position], setting.unit)}"
        advice = (
            '. To keep a distribution within bounds, give it a "min" or "max"' if setting.is_random else ""
        )
        raise error(setting.origin, message + advice)


def per_neuron(
    setting: Setting,
    neurons: Neurons,
    seed: int,
    *names: str | int,
    old: Mapping[str, Floats] | None = None,
    checked: bool = True,
) -> Values:
    """One value for all, or one for each. `old` has the state variables that a formula reads, or NaN."""
    if isinstance(setting.value, float):
        return setting.value
    old = old or {}
    variables, chance = _given(setting, neurons, seed, names, old, _FIRST)
    values = np.array(np.broadcast_to(compute(setting, variables, chance), neurons.size), dtype=np.float64)
    known = ~np.any([np.isnan(array) for array in old.values()], axis=0)
    check(setting, values, lambda position: _subject(setting, neurons, position, seed), known & checked)
    return values


def rows_per_neuron(setting: Setting, neurons: Neurons, rows: int, seed: int, *names: str | int) -> Floats:
    """(rows, neurons): each row is drawn anew."""
    variables, chance = _given(setting, neurons, seed, names, {}, np.arange(rows)[:, np.newaxis])
    values = np.array(np.broadcast_to(compute(setting, variables, chance), (rows, neurons.size)), np.float64)
    check(setting, values, lambda position: _subject(setting, neurons, position % neurons.size, seed))
    return values


def _subject(setting: Setting, neurons: Neurons, position: int, seed: int) -> str:
    """A neuron, with the trial and the rows of data that its value comes from."""
    trial = f" in trial {neurons.trial[0]}" if setting.follows_trials else ""
    places = [
        item.vector.data.place(rows_of(item, neurons.trial, seed)[0] if item.vector.labels else position)
        for item in setting.items.values()
        if item.vector and item.vector.data
    ]
    return f"neuron {neurons.name(position)}{trial}" + f" ({', '.join(places)})" * bool(places)


def _given(
    setting: Setting,
    neurons: Neurons,
    seed: int,
    names: tuple[str | int, ...],
    old: Mapping[str, Floats],
    draws: Indices,
) -> tuple[dict[str, Any], Floats | None]:
    """What a setting reads, and the uniform numbers at these positions of each neuron's stream."""
    variables = {name: old[name] if name in old else getattr(neurons, name) for name in setting.variables}
    with located(setting.origin):
        variables |= {name: item_values(item, neurons.trial, seed) for name, item in setting.items.items()}
    if not setting.is_random:
        return variables, None
    # By population and index, so that a neuron's value owes nothing to the others.
    chances = [
        uniforms(streams(seeds.key(seed, *names, span.population), np.arange(span.start, span.stop)), draws)
        for span in neurons.selection.spans
    ]
    return variables, np.concatenate(chances, axis=-1)


def item_values(item: Item, trials: Indices, seed: int) -> Floats:
    """For one trial, or with a row for each in a column of trials. Raises `Mistake`."""
    if isinstance(item, VectorItem):
        return vector_item(item, seed)
    rows = rows_of(item, trials.ravel(), seed)
    if not item.vector:
        values = rows.astype(np.float64)
    elif item.vector.data:
        values = item.vector.data.rows(rows)
    else:
        distinct, inverse = np.unique(rows, return_inverse=True)
        values = np.array([vector_item(VectorItem(item.vector, k), seed) for k in distinct.tolist()])[inverse]
    return values.reshape(*trials.shape[:-1], -1)


def rows_of(item: Item, trials: Indices, seed: int) -> Indices:
    """The row that it picks in each of these trials. Raises `Mistake`."""
    if isinstance(item, VectorItem):
        return np.full(len(trials), item.row)
    column = trials[:, np.newaxis]
    given = {name: item_values(inner, column, seed) for name, inner in item.row.items.items()}
    found = np.broadcast_to(item.row.compute({TRIAL: column, **given}), column.shape).ravel()
    rows = np.rint(found)
    end = item.count if item.vector else 2.0**53
    with np.errstate(invalid="ignore"):
        valid = (np.abs(found - rows) <= 1e-9) & (rows >= 0) & (rows < end)
    if not valid.all():
        trial, row = trials[np.argmin(valid)], found[np.argmin(valid)]
        if not item.vector:
            raise Mistake(f"in trial {trial}, shuffled() gets {row:.12g}, but takes a whole number from 0 on")
        raise Mistake(
            f'in trial {trial} there is no item {row:.12g}: those of "{item.vector.name}" count from 0 to '
            f"{end - 1}. To go through them again, write trial % {end} or shuffled(trial, {end})"
        )
    return rows.astype(np.int64) if item.vector else _shuffled(rows.astype(np.int64), item.count, seed)


def _shuffled(numbers: Indices, count: int, seed: int) -> Indices:
    """Each pass of `count` numbers has its own permutation, which is the same in every formula."""
    passes, places = np.divmod(numbers, count)
    if np.all(passes == passes[0]):
        return _permutation(seed, count, int(passes[0]))[places]
    distinct, inverse = np.unique(passes, return_inverse=True)
    return _permutations(seed, count, distinct)[inverse, places]


@lru_cache(maxsize=8)
def _permutation(seed: int, count: int, number: int) -> Indices:
    return np.asarray(_permutations(seed, count, np.array([number]))[0])


def _permutations(seed: int, count: int, passes: Indices) -> Indices:
    lots = uniforms(streams(seeds.key(seed, "shuffled", count), passes)[:, np.newaxis], np.arange(count))
    return np.argsort(lots, axis=1, kind="stable")


def vector_item(item: VectorItem, seed: int) -> Floats:
    """An item owes nothing to how many others there are."""
    vector, index = item.vector, np.arange(item.vector.size)
    if vector.data:
        return vector.data.rows(np.array([item.row]) if vector.labels else index).ravel()
    assert vector.setting
    chance = uniforms(streams(seeds.key(seed, "vector", vector.name, item.row), index), _FIRST)
    found = compute(vector.setting, {"index": index, "item": np.full(vector.size, item.row)}, chance)
    values = np.array(np.broadcast_to(found, vector.size), dtype=np.float64)
    check(vector.setting, values, lambda position: f"value {position} of item {item.row}")
    return values


def vector_items(vector: Vector, seed: int) -> Floats:
    """(items, size); a single vector is one row."""
    return np.array([vector_item(VectorItem(vector, row), seed) for row in range(len(vector.labels) or 1)])


def _formula(formula: Formula, variables: Mapping[str, Any], chance: Any) -> Any:
    # The lower half of the bits, so that a case's `random` is independent of the distribution that it picks.
    return formula.compute(variables, chance * 2.0**26 % 1 if formula.draws else None)


def _compute(value: Value, variables: Mapping[str, Any], chance: Any) -> Any:
    match value:
        case Formula():
            return _formula(value, variables, chance)
        case Uniform(low, high):
            return np.minimum(low + (high - low) * chance, high)
        case Normal():
            return _normal(value, chance)
        case Listed(values):
            return np.array(values)
        case Cases(cases, otherwise):
            result = _compute(otherwise, variables, chance)
            for condition, inner in reversed(cases):
                result = np.where(
                    _formula(condition, variables, chance), _compute(inner, variables, chance), result
                )
            return result
    return value


def _normal(normal: Normal, chance: Floats) -> Any:
    """By the inverse of the cumulative distribution, which truncates without drawing again."""
    from scipy.special import ndtri  # takes as long to import as a spec takes to load

    low, high = normal.share_below(normal.low), normal.share_below(normal.high)
    values = np.asarray((high - low) * chance)  # the rest is done in place, which spares the cache
    values += low
    ndtri(np.minimum(values, 1 - 2.0**-53, out=values), out=values)
    values *= normal.sd
    values += normal.mean
    np.clip(values, normal.low, normal.high, out=values)  # rounding errors only
    return np.exp(values) if normal.log else values
