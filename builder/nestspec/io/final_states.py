"""`state/state.json`: what is known of the state in which a run ended, without opening its shards."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nestspec.diagnostics import Mistake

FOLDER = "state"
FILE = "state.json"
FORMAT_VERSION = 1

Changes = dict[str, dict[str, Any]]  # by population or projection, the parameters that a `with` changed


@dataclass(frozen=True)
class LastPhase:
    """What a network must take on before it can load the state."""

    name: str
    learning: list[str]
    restore: bool
    population_params: Changes
    plasticity_params: Changes
    dynamics_params: Changes


@dataclass(frozen=True)
class FinalState:
    """The counts include those of the runs that this one started from."""

    step: int
    trials: int
    numbers: dict[str, int]  # of trials, by phase
    phase: LastPhase
    engine: str
    twins: list[str]
    spike_counters: str  # a digest of what the triggers count
    network: dict[str, list[str]]  # by dotted key: what it means, and how it is shown
    sha256: list[str]  # of each rank's shard
    method: str = ""  # that integrated the equations


def shard(folder: Path, rank: int) -> Path:
    return folder / f"rank-{rank}.h5"


def read(run: Path) -> FinalState:
    """Raises `Mistake`, with the reason why this run cannot be gone on from."""
    file = run / FOLDER / FILE
    if not os.path.isdir(run):  # noqa: PTH112 (Path's raises for a name that is too long)
        raise Mistake(f"there is no run at {run}: no such folder")
    _require_finished(run)
    try:
        content = json.loads(file.read_bytes())
        if content.pop("format_version") > FORMAT_VERSION:
            raise Mistake(f"{run} comes from a newer nestspec; upgrade this one to go on from it")
        return FinalState(**content | {"phase": LastPhase(**content["phase"])})
    except FileNotFoundError:
        raise Mistake(
            f"the run in {run} has no final state: it was told not to keep it, or was made by nestspec "
            "0.1.0. To go on from the weights that it saved, give each learning projection "
            f"`weight: {{run: {run}}}`"
        ) from None
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as failure:
        raise Mistake(f"{file} is damaged ({failure})") from None


def _require_finished(run: Path) -> None:
    try:
        record = json.loads((run / "run.json").read_bytes())
        simulated, status = record["simulated"], record["status"]
    except (OSError, ValueError, LookupError, TypeError):
        if (run / FOLDER / FILE).exists():  # a saved spec's copy has no record
            return
        raise Mistake(f"{run} is not a nestspec run") from None
    if not simulated:
        raise Mistake(f"the run in {run} is unfinished ({status}); resume it first")
