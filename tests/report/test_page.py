import base64
import io
import json
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from exports.cases import known, rate_units, silent
from PIL import Image
from toy.helpers import LEARNING, run, run_until, snapshot

import nestspec
from nestspec.report import blocks, page
from nestspec.results.outcomes import Outcome
from nestspec.results.reproduction import ClaimResult, FigureResult, Reproduction
from nestspec.sweeps import table
from nestspec.sweeps.points import Point, PointResult

MARKUP = '<script>alert("$x^$")</script> & {{ 1 }}'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.rows, self.images, self.text, self._cell = set(), [], [], "", False
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        for name, value in attributes:
            assert name not in ("src", "href") or value.startswith(("data:image/", "#"))
            if name == "src":
                self.images.append(Image.open(io.BytesIO(base64.b64decode(value.partition(",")[2]))))
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._cell = True

    def handle_endtag(self, tag):
        self._cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._cell:
            self.rows[-1][-1] += data


def report(directory="run"):
    return Page(nestspec.write_report(directory))


@pytest.fixture
def quickly(monkeypatch):
    """Figures are put together, but not turned into pixels."""
    monkeypatch.setattr(blocks, "save_png", lambda _, file: Image.new("L", (1, 1)).save(file, "png"))


def test_a_runs_page_shows_it_all_and_keeps_text_as_text():
    shutil.copy(LEARNING, "$a^$ <b>.yaml")
    result = run("$a^$ <b>.yaml", overrides={"description": json.dumps(MARKUP)})
    for file in ("layout.json", "outline.json"):  # names that no spec would allow
        path = Path("run", file)
        path.write_text(path.read_text().replace('"inh"', '"<i>$_^$"').replace('"right"', '"$_^$"'))
    found = report()
    assert MARKUP in found.text and "$a^$ <b>" in found.text and not found.tags & {"script", "i"}
    assert "svg" in found.tags and "exc → <i>$_^$: learn" in found.text
    assert len(found.images) == 5 and all(np.asarray(image).std() > 10 for image in found.images)
    assert ["learn", "exc", "<i>$_^$, exc[0:3]", "excitatory", "46", "grow"] in found.rows
    assert ["test", "2", "40 ms", "reset", "", "pulse"] in found.rows
    assert ["rate", "rate", result.outcomes["rate"].summary, "above 1 Hz", "met"] in found.rows
    weights = result.connections("learn").weight
    statistics = [f"{value:.4g} nS" for value in (weights.min(), weights.mean(), weights.max())]
    assert ["test, trial 1", str(len(weights)), *statistics] in found.rows
    assert "the weights are the same as after train, trial 2" in found.text
    assert ["Seed", "3"] in found.rows


def test_rates_count_silent_neurons_and_spikes_on_borders(quickly):
    rows = report(known().directory).rows
    assert ["Population", "Recorded", "Never fired", "Spikes", "some (Hz)", "no (Hz)"] in rows
    assert ["off", "10", "8", "20", "1,000", "0"] in rows and ["ramp", "1", "1", "0", "0", "0"] in rows


def test_a_silent_run_says_so(quickly):
    assert "No recorded neuron fired" in report(silent().directory).text


def test_rate_units_in_trials_that_end_early(quickly):
    found = report(rate_units().directory)
    assert ["rise", "2", "7 ms", "reset"] in found.rows
    assert len(found.images) == 3 and "fired" not in found.text


def test_unfinished_runs_say_so(quickly):
    run_until(700)
    text = report().text
    assert "unfinished (failed)" in text and "of 230 ms" in text and "No weights are saved yet" in text
    shutil.rmtree("run/activity")
    Path("run/outline.json").unlink()
    assert "It holds 0 ms of 230 ms" in report().text
    record = Path("run/run.json")
    record.write_text(record.read_text().replace('"failed"', '"starting"'))
    assert "has saved nothing yet" in report().text


def test_older_weights_do_not_pass_for_lost_ones(quickly):
    run()
    max(Path("run/weights").glob("0*")).unlink()
    with pytest.raises(nestspec.UsageError, match="is missing"):
        report()


def test_a_sweeps_page_has_means_failures_and_values_as_given(quickly):
    def result(rise, seed, value):
        point = Point(LEARNING, {"rise": rise, table.SEED: seed}, Path(f"sweep/{seed}"))
        if value is None:
            return PointResult(point, "failed" if seed == 1 else "pending", error=MARKUP * (seed == 1))
        return PointResult(
            point, "finished", {"rate": Outcome("rate", "", value, "", "", [], {}, None, None)}
        )

    run(out="sweep/1")
    Path("sweep/sweep.json").write_text('{"name": "toy"}')
    values = {("-60 mV", 1): 1.0, ("-60 mV", 2): 3.0, ("$^$", 1): None, ("$^$", 2): None}
    table.write(Path("sweep"), [result(*key, value) for key, value in values.items()])
    found = report("sweep")
    assert ["rise", "Seeds finished", "rate (Hz)"] in found.rows
    assert ["-60 mV", "2 of 2", "2 ± 1.4"] in found.rows and ["$^$", "0 of 2", "–"] in found.rows
    assert [MARKUP, "1", "rise = $^$, seed 1"] in found.rows
    assert "1 point to go" in found.text and "cannot be shown" in found.text  # sweep/2 is gone


def reproduction(images):
    claim = ClaimResult("a", MARKUP, "200 ms", "within 5 %", "230 ms", 230, 1, [230], "ms", 3, "missed", "")
    figures = [
        FigureResult("fig2", "A clock", True, "2021-03-25", [claim], images, ["runs/gone"], ""),
        FigureResult("fig3", "Another", False, "2021-03-25", [], [], [], "it blew up"),
    ]
    Reproduction(Path("paper"), "paper", "Someone 2021", figures).save()


def test_a_reproductions_page_has_verdicts_and_only_its_own_images():
    reproduction(["fig2.png", "../private.png", "lost.png"])
    Image.new("RGB", (3, 2)).save("paper/fig2.png")
    Image.new("RGB", (9, 9)).save("private.png")
    found = report("paper")
    assert [MARKUP, "200 ms", "within 5 %", "230 ms", "3", "missed"] in found.rows
    assert [image.size for image in found.images] == [(3, 2)]
    for words in ("0 of 1 claims met", "quick form", "fig3 failed", "it blew up", "lost.png is missing"):
        assert words in found.text


def test_pictures_shrink_until_the_page_fits(monkeypatch):
    monkeypatch.setattr(page, "_MOST_BYTES", 100_000)
    reproduction(["a.png", "b.png"])
    for name in "ab":
        Image.fromarray(np.random.default_rng(0).integers(256, size=(300, 300, 3), dtype=np.uint8)).save(
            f"paper/{name}.png"
        )
    assert len(report("paper").images) == 2
    assert 50_000 < Path("paper/report.html").stat().st_size <= 100_000


def test_only_its_own_report_is_replaced_without_force(command):
    reproduction([])
    assert command("report", "paper")[0] == command("report", "paper")[0] == 0
    Path("paper/report.html").write_text("my notes")
    before = snapshot(".")
    for arguments, message in {
        "paper": "add --force",
        "paper -o paper": "is a folder",
        "nowhere": "not a folder",
        ".": "not a run, a sweep or a reproduction",
    }.items():
        status, _, errors = command("report", *arguments.split())
        assert status == 2 and message in errors
    assert snapshot(".") == before
    assert command("report", "paper", "--force")[0] == 0 and "Someone" in Page("paper/report.html").text


def test_a_replaced_run_leaves_no_report_of_the_old_one(quickly):
    report(silent().directory)
    run(force=True)
    assert not Path("run/report.html").exists()


def test_a_report_needs_neither_nest_nor_a_spec():
    known(record={})
    Path("run/spec.yaml").write_text("not: [a spec")
    script = "import sys, nestspec; nestspec.write_report('run'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-E", "-c", script], capture_output=True, text=True, check=True)
    assert not {"nest", "pyNN", "nestspec.api", "matplotlib.pyplot"} & set(modules.stdout.split())
    assert "recorded neither spikes nor signals" in Page("run/report.html").text
