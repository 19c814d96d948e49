"""All that ships must load and build. Running it is the job of `nestspec reproduce`."""

import itertools

import pytest

import nestspec
from nestspec.reproduction import experiment, findings, stages
from nestspec.spec import bundled_specs
from nestspec.spec.syntax.search_paths import find_spec

SCALED_DOWN = {"potjans2014": {"scale": 0.001}}  # too large for a test to build whole


@pytest.mark.parametrize("name", bundled_specs())
def test_every_spec_loads_and_builds(name):
    checked = nestspec.check(name)
    if checked.trials:  # a mere component is warned that it neither runs nor records
        assert checked.warnings == ()
    network = nestspec.build(nestspec.load_spec(name, SCALED_DOWN.get(name.partition("/")[0], {})))
    if hasattr(network, "populations"):
        assert len(network.populations) == checked.populations


@pytest.mark.parametrize("paper", experiment.bundled())
def test_every_experiment_names_specs_measures_and_analyses_that_exist(paper):
    found, figures = experiment.find(paper)
    measures = {}
    for name, full in found.document.runs.items():
        for runs in (full, full.sized(quick=True)):
            file = find_spec(runs.spec, found.folder)
            corner = dict(zip(runs.vary, next(itertools.product(*runs.vary.values())), strict=True))
            # Those that start from other runs cannot be loaded without them.
            overrides = {} if experiment.references(runs) else stages._overrides(runs, corner)
            measures[name] = [m.name for m in nestspec.load_spec(file, overrides).checked.measures]
    for figure in map(found.document.figures.get, figures):
        if figure.analysis:
            assert callable(findings._module(found.folder / figure.analysis).analyse)
        for claim in figure.claims.values():
            if claim.measure:
                owner, _, measure = claim.measure.partition(".")
                assert measure in measures[owner] or experiment.references(found.document.runs[owner])
