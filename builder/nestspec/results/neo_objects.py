"""Neo objects, made from a run's flat arrays."""

import re
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import neo
import numpy as np
import quantities as pq
from neo.core.spiketrainlist import SpikeTrainList

from nestspec.plan.parts import Floats, Indices
from nestspec.results.activity import Fragment
from nestspec.results.layout import Layout, SavedSignal
from nestspec.results.provenance import Provenance

# quantities evaluates a unit's text as Python, so only products and small powers of names may reach it.
_FACTOR = r"(1|[A-Za-z]+((\*\*|\^)-?\d)?)"
_UNIT = re.compile(rf"{_FACTOR}([*/]\(*{_FACTOR}\)*)*")


def make_block(
    provenance: Provenance, layout: Layout, trials: Iterable[Fragment], chosen: Indices | None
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
    labels = list(_labels(layout, neurons))
    columns = [
        np.flatnonzero(np.isin(layout.neurons_of(s), chosen))
        if chosen is not None
        else np.arange(len(s.indices))
        for s in layout.signals
    ]
    segments = []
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
        trains = _trains(layout, fragment, neurons, labels)
        for train in trains:
            train.segment = segment
        # Neo's `append` searches the whole list each time; a list of its own kind is taken over as it is.
        segment.spiketrains = SpikeTrainList(items=trains, parent=segment)
        for signal, values, kept in zip(layout.signals, fragment.signals, columns, strict=True):
            if len(kept) and signal.covers(trial.phase):
                segment.analogsignals.append(_signal(layout, signal, values[:, kept], signal.indices[kept]))
        segment.block = block
        segments.append(segment)
    block.segments._items.extend(segments)  # likewise
    return block


def _labels(layout: Layout, neurons: Indices) -> Iterator[dict[str, Any]]:
    for neuron, (population, index, group) in zip(neurons.tolist(), layout.places(neurons), strict=True):
        yield {
            "source_population": population,
            "source_index": index,
            "channel_id": neuron,
            "group": int(group) if group.isdecimal() else group or None,  # no name begins with a digit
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


def _signal(layout: Layout, signal: SavedSignal, values: Floats, indices: Indices) -> Any:
    period = layout.time(signal.every) * pq.ms
    return neo.AnalogSignal(
        values,
        units=_units(signal),
        t_start=period.copy(),
        sampling_period=period,
        name=signal.variable,
        source_population=signal.population,
        selection=signal.selection,
        array_annotations={"channel_index": indices, "source_index": indices},
    )


def _units(signal: SavedSignal) -> Any:
    text = re.sub("[µμ]", "u", signal.unit).replace(" ", "")
    if not text:
        return pq.dimensionless
    try:
        if _UNIT.fullmatch(text):
            return pq.Quantity(1.0, text).units
    except (LookupError, SyntaxError, TypeError, ValueError):
        pass
    warnings.warn(
        f'Neo does not know the unit "{signal.unit}": {signal.variable} comes as plain numbers in that unit',
        stacklevel=5,
    )
    return pq.dimensionless
