"""All that ships must load and build. Running it is the job of `nestspec reproduce`."""

import functools
import itertools
from pathlib import Path

import pytest
import yaml

import nestspec
from nestspec.reproduction import experiment, scripts, stages
from nestspec.reproduction.schema import Grid
from nestspec.spec import bundled_specs
from nestspec.spec.syntax.search_paths import find_spec

# Papers and specs that are too large for a test to build whole.
SCALED_DOWN = {
    "potjans2014": {"scale": 0.001},
    "classics/wang2002": {"size": 100},
    "classics/mongillo2008": {"size": 500},
}


@pytest.fixture(scope="module")
def tiny_data(tmp_path_factory):
    """For a bundled spec whose files a script makes: the overrides that name those of its tiny form."""
    folder = tmp_path_factory.mktemp("data")

    def overrides(spec):
        for paper in experiment.bundled():
            found, _ = experiment.find(paper)
            for name, runs in found.document.runs.items():
                if runs.spec == spec and runs.data:
                    tiny = yaml.safe_load((Path(__file__).parent / "tiny" / f"{paper}.yaml").read_bytes())
                    data = runs.data | Grid(**tiny["runs"][name]).data
                    return {key: scripts.made(found.folder, each, 1, folder) for key, each in data.items()}
        return {}

    return functools.cache(overrides)


@pytest.mark.parametrize("name", bundled_specs())
def test_every_spec_loads_and_builds(name, tiny_data):
    spec = nestspec.load_spec(name, tiny_data(name))
    checked = nestspec.check(spec)
    if checked.trials:  # a mere component is warned that it neither runs nor records
        assert checked.warnings == ()
    network = nestspec.build(
        spec.with_overrides(SCALED_DOWN.get(name) or SCALED_DOWN.get(name.partition("/")[0], {}))
    )
    if hasattr(network, "populations"):
        assert len(network.populations) == checked.populations


@pytest.mark.parametrize("paper", experiment.bundled())
def test_every_experiment_names_specs_measures_and_analyses_that_exist(paper, tiny_data):
    found, figures = experiment.find(paper)
    measures = {}
    for name, full in found.document.runs.items():
        for runs in (full, full.sized(quick=True)):
            file = find_spec(runs.spec, found.folder)
            corner = dict(zip(runs.vary, next(itertools.product(*runs.vary.values())), strict=True))
            # Those that start from other runs cannot be loaded without them.
            overrides = {} if experiment.references(runs) else stages._overrides(runs, corner)
            overrides |= tiny_data(runs.spec)
            measures[name] = [m.name for m in nestspec.load_spec(file, overrides).checked.measures]
    for figure in map(found.document.figures.get, figures):
        if figure.analysis:
            assert callable(scripts.module(found.folder / figure.analysis).analyse)
        for claim in figure.claims.values():
            if claim.measure:
                owner, _, measure = claim.measure.partition(".")
                assert measure in measures[owner] or experiment.references(found.document.runs[owner])
