"""Reads `spike_times` that name a file, or an earlier run."""

import os
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any
from weakref import WeakValueDictionary

import numpy as np

from nestspec import limits
from nestspec.diagnostics import AlreadyReported, Mistake, error, located, quoted
from nestspec.errors import Problem
from nestspec.io.spikes.files import read_spikes
from nestspec.io.spikes.recording import Recording, Request, in_ms
from nestspec.io.spikes.runs import SavedRun
from nestspec.spec.context import Context
from nestspec.spec.inputs.spike_trains import Indices, SpikeTrains, stamps_of
from nestspec.spec.keys.key_types import Steps
from nestspec.spec.keys.schema import Count, Form, Range, Selection, key
from nestspec.spec.keys.section import Section
from nestspec.spec.syntax.nodes import Node, Table, as_list, as_pair, as_scalar
from nestspec.spec.syntax.search_paths import path_from
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.selections import PopulationLayout, joined, parse_selection

Excerpt = Annotated[Range, Steps()]


class SpikeFile(Form):
    file: str = key(
        "A CSV, .npy, .npz, SONATA, NWB or NIX file with a neuron and a time for each spike.", ...
    )
    of: str = key("The population, in a file that holds several.")
    trial: Count = key("One trial, in a file that keeps them apart.")
    first: Count = key("The number that the file gives to the first target; by default 0.")
    unit: str = key("The unit of its times, if the file names none; for NumPy's files by default ms.")
    excerpt: Excerpt = key("[start, end] in the file; by default all of it.")


class RunSpikes(Form):
    run: str = key("The directory of a finished run.", ...)
    of: Selection = key("Its neurons, one for each target; by default all that it recorded.")
    phase: str = key("The phase whose trials are played one after another; by default all.")
    trial: Count = key("Only one of those trials.")
    excerpt: Excerpt = key("[start, end] within those trials; by default all of them.")


def read_recorded(node: Table, targets: int, scope: Scope, context: Context) -> SpikeTrains:
    is_run = "file" not in node.entries and not node.entries.keys().isdisjoint(("run", "phase"))
    section = Section(node, RunSpikes if is_run else SpikeFile, context.diagnostics)
    reader = _Reader(section, targets, scope, context)
    excerpt = context.diagnostics.attempt(reader.excerpt) if "excerpt" in section else None
    trains = reader.run() if is_run else reader.file()
    if excerpt:
        if excerpt[0] >= trains.length:
            end = f"{trains.length * (context.dt or 0):.10g} ms"
            raise error(section["excerpt"].origin, f"begins after the spikes have ended, at {end}")
        trains = _loaded(replace(trains.source, excerpt=excerpt))
    if not len(trains.stamps):
        context.diagnostics.warn(section.origin, "there is no spike here, so the input does nothing")
    return trains


@dataclass(frozen=True)
class _Source:
    """All that settles some recorded spikes."""

    content: Hashable  # the files with their digests, and what is chosen of a run
    request: Request
    dt: float
    read: Callable[[Request], Recording] = field(compare=False)
    excerpt: tuple[int, int] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class _Recorded(SpikeTrains):
    source: _Source
    warnings: tuple[Problem, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return _loaded, (self.source,)  # a sweep's workers read the file, and are not sent its spikes


_LOADED: WeakValueDictionary[_Source, _Recorded] = WeakValueDictionary()  # the points of a sweep share them


def _loaded(source: _Source) -> _Recorded:
    if known := _LOADED.get(source):
        return known
    warnings: tuple[Problem, ...] = ()
    if source.excerpt:
        trains = _loaded(replace(source, excerpt=None)).between(*source.excerpt)
    else:
        found = source.read(source.request)
        length = int(stamps_of(np.array([found.length or 0.0]), source.dt)[0])
        trains = SpikeTrains.sorted(found.neurons, stamps_of(found.times, source.dt, found.single), length)
        warnings = found.warnings
    loaded = _Recorded(trains.positions, trains.stamps, trains.length, True, source=source, warnings=warnings)
    return _LOADED.setdefault(source, loaded)


@dataclass(frozen=True)
class _Reader:
    section: Section
    targets: int
    scope: Scope
    context: Context

    def file(self) -> _Recorded:
        section, context = self.section, self.context
        file = context.data_file(section["file"], self.scope, limits.SPIKE_FILE_BYTES)
        if unit := self._text("unit"):
            with located(section["unit"].origin):
                in_ms(unit)
        request = Request(self.targets, self._number("first"), unit, self._text("of"), self._number("trial"))
        attached = context.data_files[self.scope.behind(section["file"])[0]][0]
        with located(section["file"].origin):
            return self._once(attached, request, partial(read_spikes, file))

    def run(self) -> _Recorded:
        named = as_scalar(self.section["run"], "a run's directory")
        directory = path_from(named.text, named.folder).absolute()
        phase, trial = self._text("phase"), self._number("trial")
        with located(named.origin):
            if not os.path.isdir(directory):  # noqa: PTH112 (Path's raises for a name that is too long)
                raise Mistake(f"there is no directory {quoted(named.text)} in {named.folder}")
            run = SavedRun(directory)
        neurons = self._neurons(run)
        with located(self.section.origin):
            stretches = run.stretches(phase, trial)
            attached = {file.path for file in self.context.data_files.get(named, ())}
            for path in (path for path in (*run.indices, *stretches.pieces) if path not in attached):
                self.context.attach(named, path, within=path.relative_to(directory))
            needed = {*run.indices, *stretches.pieces}
            files = frozenset(file for file in self.context.data_files[named] if file.path in needed)
            content = files, phase, trial, neurons.tobytes()
            return self._once(content, Request(self.targets), partial(run.spikes, neurons, stretches))

    def excerpt(self) -> tuple[int, int]:
        ends, scope = self.scope.follow(self.section["excerpt"])
        form = self.section.fields["excerpt"]
        start, stop = (
            self.context.read_node(end, form, scope) for end in as_pair(ends, "a list of two ends")
        )
        if start >= stop:
            raise error(ends.origin, "its end must lie after its start")
        return start, stop

    def _neurons(self, run: SavedRun) -> Indices:
        neurons: Indices = run.recorded
        node: Node = self.section.nodes.get("of") or self.section["run"]
        if "of" in self.section:
            layout = {name: PopulationLayout(*fields) for name, fields in run.populations.items()}
            with located(node.origin):
                texts = (as_scalar(item, 'a selection such as "exc"').text for item in as_list(node))
                spans = joined(s for text in texts for s in parse_selection(text, layout, self.scope)).spans
            neurons = np.concatenate([layout[s.population].first + np.arange(s.start, s.stop) for s in spans])
        if len(neurons) != self.targets:
            what = "selects" if "of" in self.section else "that run recorded"
            sizes = f'{what} {len(neurons):,} neurons, and "to" has {self.targets:,}'
            raise error(node.origin, f'{sizes}; "of" must name one for each target')
        return neurons

    def _text(self, name: str) -> str | None:
        return as_scalar(self.section[name], "a name").text if name in self.section else None

    def _number(self, name: str) -> int | None:
        return self.context.read(self.section, name, self.scope) if name in self.section else None

    def _once(self, content: Hashable, request: Request, read: Callable[[Request], Recording]) -> _Recorded:
        """A pattern is read again for each `with` and each round of a loop; its spikes are not."""
        known, dt = self.context.spikes, self.context.dt
        if dt is not None and (content, request) not in known:
            taken = sum(len(trains.stamps) for trains in known.values() if trains)
            known[content, request] = None
            source = _Source(content, replace(request, room=limits.GIVEN_SPIKES - taken), dt, read)
            known[content, request] = _loaded(source)
            self.context.diagnostics.warnings += known[content, request].warnings
        trains: _Recorded | None = known.get((content, request))
        if trains is None:
            raise AlreadyReported()
        return trains
