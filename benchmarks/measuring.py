"""Runs each contender in a process of its own, and judges ratios."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]


def measure(script: str, *arguments: object, environment: str = "", ranks: int = 1) -> dict[str, Any]:
    """What a script of this folder prints as its last line. `environment` is the venv to run it in."""
    python = str(ROOT / environment / "bin/python") if environment else sys.executable
    launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
    as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    answer = subprocess.run(
        [*launcher, python, str(ROOT / "benchmarks" / script), *map(str, arguments)],
        env=os.environ | as_root,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    result: dict[str, Any] = json.loads(answer.stdout.splitlines()[-1])
    return result


def judge(what: str, value: float, *, least: float | None = None, most: float | None = None) -> None:
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f"at least {least:g}" if least is not None else f"at most {most:g}"
    print(f"{what:<66}{value:8.2f}   {target:<14}{'met' if met else 'MISSED'}", flush=True)
