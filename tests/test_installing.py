"""`make` picks a Python for which NEST has a wheel, or says which are needed."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).parents[1]


def make(folder, **minors):
    """What make would do, on a PATH whose Pythons claim these minor versions."""
    (folder / "uname").symlink_to(shutil.which("uname"))
    for name, minor in minors.items():
        fake = folder / name.replace("_", ".")
        claim = f"import sys; sys.version_info = (3, {minor}, 0); sys.modules['ensurepip'] = sys"
        fake.write_text(f'#!/bin/sh\nexec "{sys.executable}" -S -c "{claim}; $2"\n')
        fake.chmod(0o755)
    words = [shutil.which("make"), "--dry-run", "--always-make", ".venv/installed"]
    return subprocess.run(words, cwd=ROOT, env={"PATH": str(folder)}, capture_output=True, text=True)


@pytest.mark.parametrize("minor", range(10, 16))
def test_make_takes_the_pythons_that_the_package_does(tmp_path, minor):
    allowed = SpecifierSet(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"])
    done = make(tmp_path, python3=minor)
    assert (done.returncode == 0) == (f"3.{minor}.0" in allowed) == (11 <= minor <= 13)
    assert "python3 -m venv" in done.stdout or "needs Python 3.11, 3.12 or 3.13" in done.stderr


def test_make_passes_over_a_python_that_is_too_new(tmp_path):
    assert "python3.12 -m venv" in make(tmp_path, python3=14, python3_12=12).stdout
