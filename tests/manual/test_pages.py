"""Every example in the manual works and does what its page says, and every link leads somewhere.

A new page or example needs no change here: `following.py` says how it is picked up.
"""

import csv
import math
import re
import shutil
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from manual.following import PAGES, ROOT, SURROUNDINGS, Reader, examples, without_cluster
from scipy.io import wavfile

import nestspec
from nestspec import paths
from nestspec.analysis.kinds import bundled_kinds
from nestspec.analysis.measure import DEFINED
from nestspec.plan import make_plan

CLAIMS = {}  # by page: checks what its prose says of its examples


def claims_of(page):
    assert page in PAGES
    return lambda check: CLAIMS.setdefault(page, check)


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The files that pages mention, and that `surroundings/` would hold if they were not made from others."""
    folder = tmp_path_factory.mktemp("made")
    nestspec.run(SURROUNDINGS / "host_spiking.yaml", folder / "runs/trained", figure=False)
    for name in ("my_neuron", "other"):
        shutil.copy(paths.NEST_MODELS / "lif_conductance.nestml", folder / f"{name}.nestml")
    wavfile.write(folder / "song.wav", 20_000, np.sin(np.arange(60_000), dtype=np.float32))
    return folder


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bundled_kinds()
    with mock.patch.dict(DEFINED):  # so that the measures which a page defines are forgotten
        yield


@pytest.mark.parametrize("page", PAGES)
def test_examples(page, made):
    shutil.copytree(made, ".", dirs_exist_ok=True)
    reader = Reader(page).follow(text_of(page))
    if page in CLAIMS:
        CLAIMS[page](reader)


@pytest.mark.parametrize(
    ("example", "complaint"),
    [
        ("```yaml\nnestspec: 1\npopulation: {}\n```", "unknown key"),
        ("```yaml\nweight: 1 ms\n```", "loads nowhere"),
        ("```csv\npre,post\n0,99\n```", "loads nowhere"),
        ("```python\nprint(12)\n```\n```text\n1\n```", "the output is"),
        ("```sh\nnestspec run big.yaml --thread 2\n```", "No such option"),
        ("```sh\nfor n in fig2 fig0; do nestspec reproduce maes2021/$n; done\n```", "unknown figure"),
        ("```sh\nnestspec sweep big.yaml --vary nothing=1,2\n```", "unknown parameter"),
        ("```sh\nnestspec report runs/none\n```", "runs/none"),
        ("```sh\nmake believe\n```", "no target"),
        ("```sh\nnestpsec list\n```", "not found"),
        ("```toml\na = 1\n```", "nothing tests this"),
    ],
)
def test_a_wrong_example_fails(example, complaint):
    with pytest.raises(Exception, match=complaint):
        Reader("page.md").follow(example)


@pytest.mark.parametrize("page", [*PAGES, "CONTRIBUTING.md"])
def test_links(page):
    """As a repository browser follows them. `test_site.py` follows those of the site."""
    broken = []
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        file = (ROOT / page).parent / target if target else ROOT / page
        if not file.exists() or (anchor and anchor not in anchors(file)):
            broken.append(f"{target}#{anchor}")
    assert broken == []


def anchors(file):
    prose = re.sub(r"(?ms)^```.*?^```$", "", file.read_text(encoding="utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_manual_lists_every_page():
    pages = [page.removeprefix("docs/") for page in PAGES if not re.fullmatch("(docs/)?README.md", page)]
    assert [page for page in pages if f"]({page}) |" not in text_of("docs/README.md")] == []


@claims_of("README.md")
def readme(reader):
    assert reader.specs[0].differences(nestspec.load_spec("tutorial/pairing")) == []
    assert len(reader.names["trains"]) == 200
    assert reader.names["weights"].data.min() > 0.3


@claims_of("docs/tutorial.md")
def tutorial(reader):
    """The numbers on the page are what its reasoning gives."""
    learning, own = nestspec.open_run("runs/learning"), nestspec.open_run("runs/own")
    assert learning.provenance["engine"] == own.provenance["engine"] == "vector"
    assert learning.weights("forward")[20:].data == pytest.approx(0.5 - 0.2 * 2)
    assert np.diff(own.spikes("pair[0]").times) == pytest.approx(20 * math.log(2), abs=0.1)
    x = reader.names["trace"].values[-1, 0]
    assert x > 0.5 and x == pytest.approx(math.tanh(2 * x))
    rows = list(csv.DictReader(Path("counts.csv").read_text().splitlines()))
    assert len(rows) == 20 * 5
    assert np.mean([float(row["rate_Hz"]) for row in rows]) == pytest.approx(learning.measures["B_after"])
    assert reader.names["psth"].magnitude[1:].min() > 20
    assert Path("runs/first/figure.png").exists()


@claims_of("docs/how-to/f-i-curve.md")
def f_i_curve(reader):
    currents, rates = reader.names["currents"][8:], reader.names["rates"]
    intervals = 2 + 10 * np.log(currents / (currents - 375))  # ms: t_ref, and the climb to the threshold
    assert not rates[:8].any() and rates[8:] == pytest.approx(1000 / intervals, rel=0.03)


@claims_of("docs/how-to/learning-window.md")
def learning_window(reader):
    seen = reader.names["lags"] + 1
    assert reader.names["changes"] == pytest.approx(0.1 * np.sign(seen) * np.exp(-abs(seen) / 20))


@claims_of("docs/results.md")
def results(reader):
    names = reader.names
    spikes = names["run"].spikes("cells.B", trial=slice(0, 5))
    counts = np.bincount(spikes.neurons[spikes.trials == 0], minlength=100)
    assert [float(rate) for rate in names["rates"]] == pytest.approx(counts / 0.2)
    assert len(names["irregularity"]) == np.count_nonzero(counts > 2) > 0
    binned = np.bincount(np.rint(spikes.times * 10).astype(int) // 100, minlength=20)[:20]
    assert names["psth"].rescale("Hz").magnitude.ravel() == pytest.approx(binned / 500 / 0.01)


@claims_of("docs/going-on.md")
def going_on(reader):
    whole = nestspec.run(nestspec.load_spec("tutorial/pairing", {"protocol.train.repeat": 7}), figure=False)
    more = nestspec.open_run("runs/more")
    assert np.array_equal(more.spikes().times, whole.spikes(trials=slice(4, None)).times)
    assert np.array_equal(more.connections("link").weight, whole.connections("link").weight)


@claims_of("docs/notebooks.md")
def notebooks(reader):
    assert len(reader.names["counts"]) == 6 and reader.names["outcome"].value > 0
    assert nestspec.load_spec("runs/ramp/spec.yaml").differences(reader.names["spec"]) == []


@claims_of("docs/inputs.md")
def inputs(reader):
    patterns = {spec: spec.document.entries.get("patterns") for spec in reader.specs}
    (sweeping,) = (spec for spec, table in patterns.items() if table and "sweep" in table.entries)
    played = sweeping.with_overrides({"protocol.train": {"duration": "100 ms", "play": "sweep"}})
    stimuli = make_plan(played).network.phases[0].inputs
    assert [stimulus.start for stimulus in stimuli if stimulus.loops] == [0, 150]


@claims_of("docs/rate-models.md")
def rate_models(reader):
    learned = nestspec.open_run(f"runs/{reader.specs[0].name}")
    assert all(trial.stop - trial.start < 2000 for trial in learned.trials())
    vectors = {name: v for spec in reader.specs for name, v in make_plan(spec).network.vectors.items()}
    assert np.array_equal(vectors["bars"], np.repeat(np.eye(10), 10, axis=1))


@claims_of("docs/scripting.md")
def scripting(reader):
    weights = reader.names["weights"]
    assert weights.shape == (2000, 600)
    assert weights.max() > 0.3 > weights.min()


@claims_of("docs/papers/README.md")
def papers(reader):
    (analysis,) = (example for example in examples(text_of(reader.page)) if "def analyse" in example.text)
    Path("fig1.py").write_text(analysis.text, encoding="utf-8")
    with without_cluster(simulate=True):
        (figure,) = nestspec.reproduce(Path.cwd(), "reproduced", quick=True).figures
    assert not figure.error and figure.images == ["fig1.png"]
    assert {claim.name: claim.verdict for claim in figure.claims}["faster"] == "met"
