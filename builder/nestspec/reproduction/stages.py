"""Takes an experiment's sets of runs through the sweep machinery, each after those that it starts from."""

import itertools
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nestspec import api
from nestspec.diagnostics import error, located
from nestspec.errors import RunError
from nestspec.reproduction.experiment import REFERENCE, Experiment
from nestspec.reproduction.schema import RunSet
from nestspec.reproduction.scripts import made
from nestspec.runner.directory import slug
from nestspec.runner.observer import Observer
from nestspec.spec import Given, Spec, find_spec
from nestspec.sweeps import Point, run_points

FOLDER, DATA = "runs", "data"


@dataclass(frozen=True)
class Member:
    """One run of a set."""

    values: Mapping[str, Any]  # of what the set varies, as written
    seed: int
    directory: Path
    fingerprint: str  # of its spec


class Stages:
    def __init__(
        self,
        experiment: Experiment,
        path: Path,
        quick: bool,
        seeds: int | None,
        observer: Observer,
        **options: Any,
    ) -> None:
        """`seeds` is the most that any set gets. `options` are those of `run_points`."""
        self.experiment, self.path, self.quick = experiment, path, quick
        self.seeds, self.observer, self.options = seeds, observer, options
        self._finished: dict[str, list[Member]] = {}
        self._failed: dict[str, str] = {}

    def complete(self, names: Iterable[str]) -> dict[str, list[Member]]:
        """Runs what is missing of these sets. Raises `RunError` if any run fails."""
        names = list(names)
        stages = self.experiment.stages(names, self.quick)
        for stage in stages:
            if missing := [name for name in stage if name not in self._finished | self._failed]:
                self._run(missing)
            if failures := [self._failed[name] for name in stage if name in self._failed]:
                raise RunError(failures[0])
        return {name: self._finished[name] for name in names}

    def _run(self, names: list[str]) -> None:
        planned = {name: self._plan(name) for name in names}
        points = {Point(spec, {}, member.directory): name for name in names for member, spec in planned[name]}
        with closing(run_points(list(points), figure=False, say=self.observer.say, **self.options)) as batch:
            for done, result in enumerate(batch, 1):
                name = points[result.point]
                label = f"{name}/{result.point.directory.name}"
                if result.status == "failed":
                    self._failed.setdefault(name, f"run {label} failed: {result.error}")
                if not result.reused:
                    self.observer.say(f"[{done}/{len(points)}] {label}: {result.status}")
        for name in planned.keys() - self._failed.keys():
            self._finished[name] = [member for member, _ in planned[name]]

    def _plan(self, name: str) -> list[tuple[Member, Spec]]:
        runs = self.experiment.document.runs[name].sized(self.quick)
        with located(self.experiment.origin("runs", name, "spec")):
            file = find_spec(runs.spec, self.experiment.folder)
        place = str(self.experiment.origin("runs", name))
        planned = []
        for combination in itertools.product(*runs.vary.values()):
            values = dict(zip(runs.vary, combination, strict=True))
            overrides = _overrides(runs, values)
            # Loading is the slow part, so seeds that start from the same runs share it.
            loaded: dict[str, Spec] = {}
            for count in range(min(runs.seeds, self.seeds or runs.seeds)):
                linked = self._linked(overrides, name, values, count)
                for parameter, data in runs.data.items():
                    linked[parameter] = made(self.experiment.folder, data, count + 1, self.path / DATA)
                if (key := repr(linked)) not in loaded:
                    loaded[key] = api.load_spec(file, {k: Given(v, place) for k, v in linked.items()})
                spec = api.resolve(loaded[key], seed=loaded[key].seed + count)
                label = ",".join(f"{k}={v}" for k, v in {**values, "seed": spec.seed}.items())
                # With the fingerprint in its name, a run of an earlier spec is neither reused nor lost.
                folder = f"{slug(label.replace(' ', ''))}-{spec.fingerprint[:10]}"
                planned.append(
                    (Member(values, spec.seed, self.path / FOLDER / name / folder, spec.fingerprint), spec)
                )
        return planned

    def _linked(self, value: Any, name: str, values: Mapping[str, Any], count: int) -> Any:
        """`value`, with a directory in place of each reference to other runs."""
        if isinstance(value, dict):
            return {key: self._linked(child, name, values, count) for key, child in value.items()}
        if isinstance(value, list):
            return [self._linked(child, name, values, count) for child in value]
        if not (isinstance(value, str) and value.startswith(REFERENCE)):
            return value
        earlier = self._finished[value.removeprefix(REFERENCE)]
        seeds = [m for m in earlier if all(k in values and values[k] == v for k, v in m.values.items())]
        origin = self.experiment.origin("runs", name)
        if not seeds:
            raise error(origin, f"must vary all that {value} varies, and only over values that it has")
        if 1 < len(seeds) <= count:
            raise error(origin, f"has more seeds than the {len(seeds)} of {value}")
        return seeds[count if len(seeds) > 1 else 0].directory.absolute()


def _overrides(runs: RunSet, values: Mapping[str, Any]) -> dict[str, Any]:
    overrides = dict(runs.set)
    for name, value in values.items():
        axis = runs.vary[name]
        overrides |= axis[value] if isinstance(axis, dict) else {name: value}
    return overrides
