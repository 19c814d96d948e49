import shutil
from pathlib import Path

import numpy as np
import pytest
from toy.helpers import LEARNING

import nestspec
from nestspec import paths
from nestspec.results import reproduction

EXPERIMENT = """\
citation: Doe 2024
runs:
  trained: {spec: learning.yaml, seeds: 2, cost: 1 min, quick: {seeds: 1, cost: 10 s}}
  resumed:
    spec: learning.yaml
    set: {protocol.train.plasticity: false, projections.learn.weight: {run: $trained}}
    vary:
      pace: {slow: {}, fast: {rise: 0.05}}
    seeds: 2
    cost: 30 s
    quick: {seeds: 1}
figures:
  fires:
    title: It fires
    runs: [trained]
    claims:
      rate: {claim: Cells fire, paper: 200 Hz, measure: trained.rate, unit: Hz, expect: {above: 50}}
  paces:
    title: It can hurry
    runs: [trained, resumed]
    analysis: paces.py
    claims:
      faster: {claim: A steeper ramp is faster, paper: always, expect: {equals: 1}}
      slower: {claim: A steeper ramp is slower, paper: 0.5, expect: {below: 1}, quick: skip}
"""
ANALYSIS = """\
from nestspec.reproduction import Estimate, Findings
from nestspec.reproduction.plots import panels

from .common import rates


def analyse(runs):
    slow, fast = (rates(runs.of("resumed", pace=pace)) for pace in runs.values("resumed", "pace"))
    figure, axes = panels(["A"], 2, 2)
    axes["A"].plot(slow, fast)
    return Findings({"faster": fast > slow, "slower": Estimate(fast / slow, note="a ratio")}, figure)
"""
COMMON = "import numpy as np\nrates = lambda runs: np.array([run.measures['rate'] for run in runs])\n"


@pytest.fixture
def paper(tmp_path, monkeypatch):
    """The only bundled experiment, `doe`."""
    folder = tmp_path / "bundle" / "doe"
    folder.mkdir(parents=True)
    shutil.copy(LEARNING, folder)
    for name, text in {"experiment.yaml": EXPERIMENT, "paces.py": ANALYSIS, "common.py": COMMON}.items():
        (folder / name).write_text(text)
    monkeypatch.setattr(paths, "EXPERIMENTS", folder.parent)
    return folder


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("run.json")}


def test_a_paper_from_first_figure_to_missed_claim(paper, command):
    status, output, _ = command("reproduce", "doe/fires", "--workers", 1)
    assert status == 0 and "1 of 1 claim met." in output
    shared = stamps("runs/doe")

    status, output, errors = command("reproduce", "doe/paces", "--workers", 1)
    assert (status, errors) == (1, "")
    assert "1 of 2 claims met." in output and "slower: a ratio" in output
    assert shared.items() < stamps("runs/doe").items() and len(stamps("runs/doe")) == 6

    record = reproduction.load(Path("runs/doe"))
    fires, paces = record.figures
    runs = [nestspec.open_run(record.directory / run) for run in paces.runs]
    rates = np.array([run.measures["rate"] for run in runs]).reshape(3, 2)  # trained, slow, fast; by seed
    assert fires.claims[0].values == list(rates[0]) and fires.claims[0].seeds == 2
    assert fires.claims[0].spread == pytest.approx(abs(rates[0, 0] - rates[0, 1]) / 2**0.5)
    assert [(claim.name, claim.verdict) for claim in paces.claims] == [
        ("faster", "met"),
        ("slower", "missed"),
    ]
    assert paces.claims[1].value == pytest.approx(np.mean(rates[2] / rates[1]))
    assert (record.directory / paces.images[0]).read_bytes().startswith(b"\x89PNG")
    for k, run in enumerate(runs[2:]):  # each starts from the weights of its own seed
        np.testing.assert_equal(run.connections("learn").weight, runs[k % 2].connections("learn").weight)

    (first,) = nestspec.reproduce("doe/fires", max_seeds=1).figures[0].claims
    assert (first.values, first.seeds) == ([rates[0, 0]], 1)

    # The quick form's runs are among those, and its verdicts are labelled.
    before = stamps("runs/doe")
    status, output, _ = command("reproduce", paper / "paces", "--quick", "-o", "runs/doe")
    assert status == 0 and "paces (quick)" in output and "not tested" in output
    assert [figure.quick for figure in reproduction.load(record.directory).figures] == [False, True]
    assert stamps("runs/doe") == before

    # An analysis that breaks leaves no verdict of its earlier self behind.
    for old, new, message in [
        ('"faster"', '"fastr"', 'did you mean "faster"'),
        ('"fastr": fast > slow, ', "", 'gives no value for the claim "faster"'),
        (", pace=pace", "", "paces.py:8: \"resumed\" has no runs with {}; it varies {'pace'"),
        ("def analyse", "1 / 0\ndef analyse", "paces.py:7: ZeroDivisionError"),
    ]:
        edit(paper / "paces.py", old, new)
        status, _, errors = command("reproduce", "doe")
        assert status == 1 and message in errors and "Traceback" not in errors
        assert [len(figure.claims) for figure in reproduction.load(record.directory).figures] == [1, 0]

    edit(paper / "experiment.yaml", "unit: Hz", "unit: kHz")
    assert 'its measure is in "Hz"' in nestspec.reproduce("doe/fires").failed[0].error
    edit(paper / "experiment.yaml", "    seeds: 2\n", "    seeds: 3\n")
    assert "has more seeds than the 2 of $trained" in command("reproduce", "doe/paces")[2]


def test_a_changed_spec_is_run_anew(paper):
    first = nestspec.reproduce("doe/fires", quick=True)
    edit(paper / "learning.yaml", "rise: 0.01\n", "rise: 0.03\n")
    second = nestspec.reproduce("doe/fires", quick=True)
    assert second.directory == Path("runs/doe-quick")
    assert second.figures[0].claims[0].value > first.figures[0].claims[0].value


def test_a_failed_run_fails_its_figures_and_checks_nothing(paper, command):
    edit(paper / "learning.yaml", "noise: 0.03", "noise: 0.03, fail_at: 5")
    status, output, errors = command("reproduce", "doe", "--quick")
    assert status == 1 and "0 of 0 claims met" in output
    assert "fires: run trained/seed=3" in errors and "paces: run trained/seed=3" in errors
    assert not Path("runs/doe-quick/runs/resumed").exists()


def test_the_list_counts_shared_runs_once(paper, command):
    rows = [" ".join(line.split()) for line in command("reproduce")[1].splitlines()]
    assert "doe/fires It fires 2 min 0 s (2 runs) 10 s (1 run)" in rows
    assert "doe All of these, sharing their runs 4 min 0 s (6 runs) 1 min 10 s (3 runs)" in rows


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("title: It fires", "titel: It fires", "experiment.yaml:14:5: figures.fires.titel: unknown key"),
        ("{above: 50}", "{}", "needs one of between"),
        ("{above: 50}", "{above: 50 Hz}", "valid number"),
        ("cost: 1 min", "cost: soon", "such as 90 s"),
        ("$trained", "$traned", 'did you mean "trained"'),
        ("$trained", "$resumed", "start from each other"),
        ("runs: [trained]", "runs: [trained, other]", 'unknown runs "other"'),
        ("paces.py", "pace.py", "no such file"),
        ("measure: trained.rate, ", "", 'needs a "measure"'),
        ("trained.rate", "rate", "RUNS.MEASURE"),
        ("{slow: {}, fast: {rise: 0.05}}", "[1, 1]", "none twice"),
        ("{spec: learning.yaml", "{spec: learnin.yaml", "experiment.yaml:3"),
        (EXPERIMENT, "[]", "expected a mapping"),
    ],
)
def test_mistakes_in_an_experiment(paper, command, old, new, message):
    edit(paper / "experiment.yaml", old, new)
    status, _, errors = command("reproduce", "doe")
    assert status == 2 and message in errors


def test_wrong_names_and_folders(paper, command):
    assert 'did you mean "doe"' in command("reproduce", "do/fires")[2]
    assert 'did you mean "fires"' in command("reproduce", "doe/fire")[2]
    assert "not a reproduction" in command("reproduce", "doe", "-o", paper)[2]
    Path("other").mkdir()
    reproduction.Reproduction(Path("other"), "roe", "", []).save()
    assert "holds a reproduction of roe" in command("reproduce", "doe", "-o", "other")[2]


def test_a_script_makes_the_data_of_each_seed_once(paper, tmp_path):
    (paper / "given.py").write_text(
        "def write(path, seed, scale):\n    path.write_text(f'pre,post\\n0,{seed * scale}\\n')\n"
    )
    script = "{script: given.py, file: edges.csv, arguments: {scale: 2}}"
    keys = f"data: {{projections.learn.connect.file: {script}}}, "
    keys += "set: {projections.learn.connect: {file: none.csv}}, "
    edit(paper / "experiment.yaml", "trained: {", "trained: {" + keys)
    found = nestspec.reproduce("doe/fires", tmp_path / "out", workers=1)
    runs = [nestspec.open_run(found.directory / run) for run in found.figures[0].runs]
    assert [run.connections("learn").post.tolist() for run in runs] == [[2], [4]]
    made = {path: path.stat().st_mtime_ns for path in (found.directory / "data").rglob("*.csv")}
    nestspec.reproduce("doe/fires", tmp_path / "out", workers=1)
    assert len(made) == 2 and all(path.stat().st_mtime_ns == time for path, time in made.items())

    edit(paper / "given.py", "seed * scale", "seed / 0")
    (figure,) = nestspec.reproduce("doe/fires", tmp_path / "out", workers=1).figures
    assert "given.py:2: ZeroDivisionError" in figure.error
