"""`describe` gives the values that are used, in forms that their readers take."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from markdown_it import MarkdownIt
from matplotlib.mathtext import MathTextParser

import nestspec
from nestspec import paths
from nestspec.results import latex

MODELS = [
    *(f.stem for f in paths.RATE_MODELS.glob("*.yaml")),
    "adex_threshold",
    "symmetric_stdp",
    "iaf_psc_exp",
]
SPEC = {
    "description": "50 % of <b>τ</b> & \\input{x} | $y_1$ 神",
    "parameters": {"n": 5, "rest": "-61.5 mV", "drive": "2 kHz", "total": "2 * drive", "cells": 3},
    "populations": {
        "cells": {"model": "lif_conductance", "size": "2 * n", "params": {"E_L": "rest - index * 1 mV"}},
        "other": {"model": "iaf_psc_exp", "size": "cells", "init": {"V_m": {"uniform": ["rest", "-55 mV"]}}},
    },
    "projections": {
        "link": {"from": "cells[0:n - 1]", "to": "cells", "connect": {"indegree": "n - 3"}, "weight": "1 pF"}
        | {"plasticity": {"model": "inhibitory_stdp", "normalize": {"every": "5 ms"}}}
    },
    "inputs": {"noise": {"to": "cells", "poisson": "total / 2", "weight": "1 pF"}},
    "protocol": {"loud": {"duration": "1 ms", "with": {"drive": "5 kHz"}}},
}


def table(description, title):
    (found,) = (table for table in description.tables if table.title.startswith(title))
    return {row[0].text: [cell.text for cell in row[1:]] for row in found.rows}


@pytest.mark.parametrize("model", ["lif_conductance", "iaf_psc_exp", "IF_cond_exp"])
def test_the_values_are_those_of_the_live_network(model):
    rest = "v_rest" if model.startswith("IF") else "E_L"
    spec = {"populations": {"cells": {"model": model, "size": 1, "params": {rest: "-61.5 mV"}}}}
    rows = table(nestspec.describe(spec), "G.")
    assert rows[rest][:2] == ["-61.5 mV", "spec"] and len(rows) > 9
    network = nestspec.build(spec)
    for name, (text, *_) in rows.items():
        if name.startswith("initial "):
            live = network.read("cells", name.removeprefix("initial "))[0]
        else:
            live = network.populations["cells"].get(name)
        assert float(text.split()[0]) == pytest.approx(live), name


def test_parameters_are_filled_in_and_defaults_written_out():
    found = nestspec.describe(SPEC)
    ends, pattern, synapses = table(found, "C.")["link"]
    assert ends == "cells[0:4] → cells" and "indegree 2" in pattern and "20 synapses" in pattern
    assert (
        "normalize (every 5 ms, sums incoming, mode subtractive" in synapses and "delay: 0.1 ms" in synapses
    )
    assert table(found, "G. Parameters of cells")["E_L"][0] == "(-61.5 mV) - index * 1 mV"
    assert table(found, "G. Parameters of other")["initial V_m"][0] == "uniform [-61.5 mV, -55 mV]"
    rule = table(found, "G. Parameters of link")
    assert rule["target_rate"][:2] == ["3 Hz", "default"] and rule["w_max"] == [
        "243 pF",
        "default",
        "upper bound",
    ]


def test_what_a_phase_changes_is_not_given_as_a_constant():
    found = nestspec.describe(SPEC)
    assert "poisson: (2 * drive) / 2" in table(found, "E. Input")["noise"][1]
    assert table(found, "E. Values") == {"drive": ["2 kHz"]}
    assert "with: drive 5 kHz" in table(found, "E. Protocol")["loud"][0]


def test_a_run_describes_itself_and_so_does_one_of_the_first_release(tmp_path):
    spec = {"populations": {"u": {"model": "linear", "size": 1}}, "protocol": {"go": {"duration": "1 ms"}}}
    run = nestspec.run(spec, tmp_path / "run", figure=False)
    (run.directory / "spec.yaml").unlink()
    found = nestspec.describe(str(run.directory))
    assert (
        found.tables[1:] == nestspec.describe(spec).tables[1:]
        and "numpy" in table(found, "A.")["Software"][0]
    )
    released = nestspec.describe(Path(__file__).parents[1] / "promises/format-1/rates/finished")
    assert "nestspec 0.1.0" in table(released, "A.")["Software"][0]


@pytest.mark.parametrize("model", MODELS)
def test_a_model_has_its_defaults_and_equations(model):
    found = nestspec.describe(model)
    assert "the model's own" not in found.text()
    equations = table(found, "Model")["Equations"][0].splitlines()
    for line in equations:
        MathTextParser("path").parse(f"${latex.equation(line)}$".replace("\\land", "\\wedge"))
        assert latex.equation(line)


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        (
            "V_m' = -(V_m - E_L) / tau_m",
            r"\frac{d V_{\mathrm{m}}}{dt} = \frac{-(V_{\mathrm{m}} - E_{\mathrm{L}})}{\tau_{\mathrm{m}}}",
        ),
        ("tau * dx/dt = a - (b - c)", r"\tau \cdot \frac{d x}{dt} = a - (b - c)"),
        ("y = (-x)**2 * 1e-3 mV", r"y = {(-x)}^{2} \cdot (1 \cdot 10^{-3}\,\mathrm{mV})"),
        ("y = pre.x >= 0.5", r"y = x_{\mathrm{pre}} \geq 0.5"),
        ("y = a > 0 ? b : c", None),
    ],
)
def test_equations_as_latex(text, formula):
    assert latex.equation(text) == formula


def test_users_text_stays_text():
    found = nestspec.describe(SPEC)
    page = MarkdownIt("commonmark", {"html": True}).enable("table").render(found.markdown())
    assert page.count("<table>") == len(found.tables)
    assert (
        "50 % of &lt;b&gt;τ&lt;/b&gt; &amp; \\input{x} | $y_1$" in page and "<b>" not in found._repr_html_()
    )
    assert "\\input" not in found.latex() and not re.search(r"(?<!\\)% of", found.latex())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    body = "".join(nestspec.describe(source).latex() for source in (SPEC, *MODELS))
    head = "\\documentclass{article}\\usepackage{longtable}\\begin{document}\n"
    (tmp_path / "paper.tex").write_text(f"{head}{body}\\end{{document}}\n", encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper.tex"],
        cwd=tmp_path,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-2000:]


def test_a_file_is_a_model_or_a_spec_and_a_slip_gets_a_hint():
    assert nestspec.describe(paths.RATE_MODELS / "glv.yaml").title == "glv: rate unit"
    assert (
        nestspec.describe(paths.NEST_MODELS / "symmetric_stdp.nestml").title
        == "symmetric_stdp: learning rule"
    )
    assert nestspec.describe(paths.SPECS / "tutorial/pairing.yaml").title == "Methods of pairing"
    with pytest.raises(nestspec.UsageError, match='did you mean "iaf_psc_exp"'):
        nestspec.describe("iaf_pcs_exp")


def _of_units(**projection):
    units = {"model": "linear", "size": 3, "positions": {"grid": [3], "extent": ["90 um"]}}
    return {"populations": {"u": units}, "projections": {"p": {"from": "u", "to": "u", **projection}}}


def test_a_matrix_is_said_to_allow_the_autapses_that_it_makes():
    for given, said, count in (({}, "true", 9), ({"autapses": False}, "false", 6)):
        spec = _of_units(connect={"matrix": np.ones((3, 3))}, **given)
        assert (
            f"autapses: {said}\nmultapses: false\n{count} synapses"
            in table(nestspec.describe(spec), "C.")["p"][1]
        )


def test_a_formula_with_its_values_filled_in_means_the_same():
    spec = _of_units(connect="all", weight="exp(-distance ** 2 / (2 * sigma ** 2))")
    synapses = table(nestspec.describe(spec | {"parameters": {"sigma": "50 um"}}), "C.")["p"][2]
    assert "exp(-distance ** 2 / (2 * (50 um) ** 2))" in synapses


def test_noise_and_a_twins_own_parameter_are_explained():
    noise = {"to": "cells", "current": {"noise": {"sd": "1 pA", "tau": "5 ms"}}}
    description = nestspec.describe(SPEC | {"inputs": SPEC["inputs"] | {"jitter": noise}})
    assert table(description, "A.")["Input"] == ["poisson and noise current"]
    assert '"normalized" is true if' in table(nestspec.describe("stdp_synapse"), "Model")["About"][0]
