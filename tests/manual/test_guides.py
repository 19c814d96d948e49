"""The scripts for other simulators give the rate that their pages print for nestspec."""

import re
import subprocess
import sys

import pytest
from manual.following import ROOT, examples

BRIAN2 = ROOT / ".venv-brian2" / "bin" / "python"  # Brian2 needs an older NumPy than the rest
WITH_BRIAN2 = [
    pytest.mark.models,
    pytest.mark.skipif(not BRIAN2.exists(), reason="make .venv-brian2/installed"),
]


def last_rate(text):
    return float(re.findall(r"([\d.]+) Hz", text)[-1])


@pytest.mark.parametrize(
    ("page", "python"),
    [("from-pynest.md", sys.executable), pytest.param("from-brian2.md", BRIAN2, marks=WITH_BRIAN2)],
    ids=["pynest", "brian2"],
)
def test_the_script_and_the_spec_are_one_network(page, python, tmp_path):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    script, *_, printed = examples(text)
    # Compiling would take Brian2 far longer than the simulation.
    prelude = "import brian2; brian2.prefs.codegen.target = 'numpy'\n" * (python == BRIAN2)
    ran = subprocess.run([python, "-c", prelude + script.text], cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    share = int(re.search(r"the same rate to within (\d+)%", text)[1]) / 100
    assert last_rate(ran.stdout) == pytest.approx(last_rate(printed.text), rel=share)
