"""Every bundled figure is analysed and drawn, from tiny runs.

`tiny/PAPER.yaml` gives each set of runs a form that takes the place of its `quick` one. Most of these
networks are wired to what they would learn, so the claims under `met` must hold, which tests the analyses
that read them. The other verdicts mean nothing at this size, but each claim must get its number.
"""

import shutil
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest
import yaml

import nestspec
from nestspec import paths
from nestspec.sweeps import PointResult

TINY = Path(__file__).with_name("tiny")

# Specs that are cut so short earn warnings of their own. One of NumPy's, though, is a fault of an analysis.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:nestspec", "error::RuntimeWarning")


def read(file):
    return yaml.safe_load(file.read_text(encoding="utf-8"))


EXPERIMENTS = {file.parent.name: read(file) for file in sorted(paths.EXPERIMENTS.glob("*/experiment.yaml"))}
FIGURES = [(paper, figure) for paper, experiment in EXPERIMENTS.items() for figure in experiment["figures"]]


@pytest.fixture(scope="module")
def reproduced(tmp_path_factory):
    """Reproduces one figure from the runs that a file of `tiny/` describes."""
    root = tmp_path_factory.mktemp("figures")

    def run_here(points, forms):
        """A Dask cluster would take longer to start than these runs take. Equal specs share one run."""
        for point in points:
            name = point.directory.parent.name
            assert name in forms, f'give the runs "{name}" a form under {TINY}'
            shared = root / "runs" / point.spec.fingerprint
            if not point.directory.exists():
                nestspec.run(point.spec, shared, resume=True, figure=False)
                point.directory.parent.mkdir(parents=True, exist_ok=True)
                point.directory.symlink_to(shared)
            yield PointResult(point, "finished")

    def reproduce(paper, figure, tiny):
        folder, experiment = root / tiny / paper, read(paths.EXPERIMENTS / paper / "experiment.yaml")
        forms = read(TINY / f"{tiny}.yaml")["runs"]
        for name, form in forms.items():
            experiment["runs"][name]["quick"] = form
        described = experiment["figures"][figure]
        for claim in described["claims"].values():
            claim.pop("quick", None)  # none is skipped
        experiment["figures"] = {figure: described}
        shutil.copytree(paths.EXPERIMENTS / paper, folder, dirs_exist_ok=True)
        (folder / "experiment.yaml").write_text(yaml.safe_dump(experiment, sort_keys=False), encoding="utf-8")
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(
                "nestspec.reproduction.stages.run_points", lambda points, **_: run_here(points, forms)
            )
            reproduction = nestspec.reproduce(folder, root / tiny / "out", quick=True)
        (result,) = reproduction.figures
        assert result.error == ""
        assert [claim.name for claim in result.claims] == list(described["claims"])
        assert bool(result.images) == ("analysis" in described)
        for image in result.images:
            pixels = matplotlib.image.imread(reproduction.directory / image)
            assert np.mean(pixels[..., :3].min(axis=2) < 0.9) > 0.02, f"{image} is all but blank"
        return {claim.name: claim for claim in result.claims}

    return reproduce


@pytest.mark.parametrize(("paper", "figure"), FIGURES)
def test_each_claim_gets_its_value_and_the_figure_is_drawn(paper, figure, reproduced):
    claims = reproduced(paper, figure, tiny=paper)
    tiny = read(TINY / f"{paper}.yaml")
    met, excused = (tiny.get(key, {}).get(figure, []) for key in ("met", "may_have_no_value"))
    assert {name for name, claim in claims.items() if not np.isfinite(claim.value)} <= set(excused)
    assert {name: claims[name].ours for name in met if claims[name].verdict != "met"} == {}


@pytest.mark.parametrize("figure", EXPERIMENTS["fiete2010"]["figures"])
def test_networks_that_formed_no_chain_miss_their_claims_and_are_still_drawn(figure, reproduced):
    """Only some seeds form chains, so `--max-seeds` can leave none that has one."""
    claims = reproduced("fiete2010", figure, tiny="fiete2010-unlearned")
    missed = read(TINY / "fiete2010-unlearned.yaml")["missed"][figure]
    assert {name: claims[name].ours for name in missed if claims[name].verdict != "missed"} == {}
