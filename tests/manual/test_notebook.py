"""The manual's notebook runs in a real kernel, shows what it should, and finds what it says."""

import json
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[2] / "docs" / "study.ipynb"
FINDINGS = """
import json
print(json.dumps({
    "probes": [before.value, after.value],
    "cues": table["cue (pA)"].tolist(),
    "answers": table["B"].tolist(),
    "numbers": sorted(set(spikes["trial"].tolist())),
    "psth": [float(psth.magnitude.mean()), float(psth.times[psth.magnitude.argmax()])],
}))
"""
MISTAKE = 'nestspec.load_spec(model, {"populations.E.sise": 3})'


@pytest.fixture(scope="module")
def cells(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebook")
    notebook = nbformat.read(NOTEBOOK, 4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "clear the outputs before saving"
    quiet = 'nestspec.run(spec, "runs/quiet", figure=False, progress=False);'
    notebook.cells += [nbformat.v4.new_code_cell(text) for text in (FINDINGS, quiet, MISTAKE)]
    notebook.cells[-1].metadata.tags = ["raises-exception"]
    NotebookClient(notebook, timeout=1800, resources={"metadata": {"path": folder}}).execute()
    nbformat.write(notebook, folder / "executed.ipynb")
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def shown(cells, code, kind="text/html"):
    (cell,) = (cell for cell in cells if code in cell.source)
    return [output.data[kind] for output in cell.outputs if kind in output.get("data", {})]


def test_the_study_finds_what_it_says(cells):
    found = json.loads(cells[-3].outputs[0].text)
    assert found["probes"][1] > 2 * found["probes"][0]
    assert found["cues"] == [0, 400, 800, 1200] and found["answers"][-1] > 5 * found["answers"][0]
    assert found["numbers"] == list(range(4, 12))
    mean, peak = found["psth"]
    assert mean == pytest.approx(found["answers"][-1], rel=0.01) and 32 < peak < 50


def test_results_show_as_tables_and_pictures(cells):
    for code, text in [("name=", "E (160 iaf_psc_exp)"), ("first = ", "24 trials"), ("sweep = ", "1200 pA")]:
        page = shown(cells, code)[-1]
        assert "<table>" in page and "data:image/png" in page and text in page
    assert shown(cells, "plot.rates", "image/png") and shown(cells, "plot.learning", "image/png")
    assert "G. Parameters of link" in shown(cells, "describe(trained)")[0]


def test_progress_shows_unless_it_is_turned_off(cells):
    assert '<progress value="24000" max="24000">' in shown(cells, "first = ")[0]
    assert cells[-2].outputs == []


def test_a_mistake_shows_its_message_alone(cells):
    (error,) = cells[-1].outputs
    assert error.traceback == [
        'SpecError: overrides: populations.E.sise: unknown key "sise"; did you mean "size"?'
    ]
