"""Neo objects, made from a run's flat arrays."""

import math
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import neo
import numpy as np
import quantities as pq
from neo.core.spiketrainlist import SpikeTrainList

from nestspec.errors import UsageError
from nestspec.expressions import parse_unit
from nestspec.plan.types import Floats, Indices
from nestspec.results.activity import Fragment
from nestspec.results.layout import Layout, SavedSignal
from nestspec.results.provenance import Provenance
from nestspec.units import BASE_UNITS
from nestspec.wording import counted

# quantities evaluates a unit's text as Python, so only products and small powers of names may reach it.
_FACTOR = r"(1|[A-Za-z]+((\*\*|\^)-?\d(\.\d+)?)?)"
_UNIT = re.compile(rf"{_FACTOR}([*/]\(*{_FACTOR}\)*)*")


def make_block(
    provenance: Provenance,
    layout: Layout,
    trials: Iterable[Fragment],
    chosen: Indices | None,
    *,
    portable: bool,
) -> Any:
    """`chosen` narrows trains and signals down to these neurons, and gives the trains their order."""
    block = neo.Block(
        name=provenance.name,
        description=provenance.description,
        seed=provenance.seed,
        engine=provenance.engine,
        dt=layout.dt * pq.ms,
        finished=provenance.status == "finished",
    )
    neurons = layout.recorded if chosen is None else chosen[np.isin(chosen, layout.recorded)]
    columns = [
        np.flatnonzero(np.isin(layout.neurons_of(s), chosen))
        if chosen is not None
        else np.arange(len(s.indices))
        for s in layout.signals
    ]
    labels = list(_labels(layout, neurons))
    if portable:
        labels = [{key: value for key, value in label.items() if value is not None} for label in labels]
    units = [
        _units(signal) if len(kept) else (None, 1.0)
        for signal, kept in zip(layout.signals, columns, strict=True)
    ]
    segments = []
    lacking: set[int] = set()  # the trials whose start was not saved
    for fragment in trials:
        trial = fragment.trial
        segment = neo.Segment(
            name=f"{trial.phase} {trial.number}",
            index=trial.index,
            phase=trial.phase,
            trial=trial.number,
            offset=layout.time(trial.start) * pq.ms,
            complete=trial.complete,
        )
        trains = _trains(layout, fragment, neurons, labels) if layout.has_spikes(trial.phase) else []
        for train in trains:
            train.segment = segment
        # Neo's `append` searches the whole list each time; a list of its own kind is taken over as it is.
        segment.spiketrains = SpikeTrainList(items=trains, parent=segment)
        for k, (signal, kept) in enumerate(zip(layout.signals, columns, strict=True)):
            if not (len(kept) and signal.covers(trial.phase)):
                continue
            values = fragment.signals[k][:, kept]
            if portable:
                first = fragment.initial[k][:, kept]
                if not len(first):
                    lacking.add(trial.index)
                    first = np.full((1, len(kept)), np.nan)
                values = np.vstack([first, values])
            unit, factor = units[k]
            values *= factor
            segment.analogsignals.append(
                _signal(layout, signal, values, unit, signal.indices[kept], portable)
            )
        segment.block = block
        segments.append(segment)
    block.segments._items.extend(segments)  # likewise
    if lacking:
        warnings.warn(
            f"in {counted(len(lacking), 'trial')}, the signals' first sample is NaN: the version of "
            "nestspec that simulated them did not save the state at a trial's start. To get it, run the "
            "spec.yaml in the run's directory again",
            stacklevel=3,
        )
    return block


def _labels(layout: Layout, neurons: Indices) -> Iterator[dict[str, Any]]:
    places = zip(neurons.tolist(), layout.places(neurons), layout.positions_of(neurons).tolist(), strict=True)
    for neuron, (population, index, group), point in places:
        yield {
            "source_population": population,
            "source_index": index,
            "channel_id": neuron,
            "group": int(group) if group.isdecimal() else group or None,  # no name begins with a digit
            **{axis: value for axis, value in zip("xyz", point, strict=False) if not math.isnan(value)},
        }


def _trains(layout: Layout, fragment: Fragment, neurons: Indices, labels: list[dict[str, Any]]) -> list[Any]:
    order = np.argsort(fragment.neurons, kind="stable")
    senders = fragment.neurons[order]
    times = layout.times(fragment.stamps[order] - fragment.trial.start)
    starts, stops = np.searchsorted(senders, neurons), np.searchsorted(senders, neurons, "right")
    duration = layout.time(fragment.trial.stop - fragment.trial.start)
    return [
        neo.SpikeTrain(times[start:stop], t_stop=duration, units=pq.ms, t_start=0.0, **label)
        for start, stop, label in zip(starts.tolist(), stops.tolist(), labels, strict=True)
    ]


def _signal(
    layout: Layout, signal: SavedSignal, values: Floats, unit: Any, indices: Indices, from_zero: bool
) -> Any:
    period = layout.time(signal.every) * pq.ms
    return neo.AnalogSignal(
        values,
        units=unit,
        t_start=0.0 * pq.ms if from_zero else period.copy(),
        sampling_period=period,
        name=signal.variable,
        source_population=signal.population,
        selection=signal.selection,
        array_annotations={"channel_index": indices, "source_index": indices},
    )


def _units(signal: SavedSignal) -> tuple[Any, float]:
    """A unit that Neo knows, and how many of it make one of the signal's own."""
    text = re.sub("[µμ]", "u", signal.unit).replace(" ", "")
    if not text:
        return pq.dimensionless, 1.0
    # For a name that quantities lacks, the base units do. A unit defined here would be unknown to any other
    # program that reads the signal from a file.
    with suppress(LookupError, SyntaxError, TypeError, ValueError):
        if _UNIT.fullmatch(text):
            return pq.Quantity(1.0, text).units, 1.0
    with suppress(UsageError):
        one = parse_unit(text).quantity(1.0)
        powers = zip(BASE_UNITS, one.dimension, strict=True)
        factors = (pq.Quantity(1.0, name) ** (n if n % 1 else int(n)) for name, n in powers if n)
        return math.prod(factors, start=pq.Quantity(1.0)).units, one.magnitude
    warnings.warn(
        f'Neo does not know the unit "{signal.unit}": {signal.variable} comes as plain numbers in that unit',
        stacklevel=5,
    )
    return pq.dimensionless, 1.0
