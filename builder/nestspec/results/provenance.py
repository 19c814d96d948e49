"""`run.json`: marks a folder as a run, and says how far it is and how it was made."""

import uuid
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from nestspec.errors import RunError, UsageError
from nestspec.results.files import has_format, read_json, reading, write_json

FILE = "run.json"
FORMAT = "nestspec run"
FORMAT_VERSION = 2

# A run that was killed stays "starting" or "running".
Status = Literal["starting", "running", "interrupted", "failed", "finished"]


@dataclass
class Attempt:
    """One job's part in a run. A run that was resumed has several."""

    started: str  # ISO 8601
    first_step: int
    ranks: int
    threads: int
    versions: dict[str, str]
    timings: dict[str, float] = field(default_factory=dict)  # seconds of wall time
    peak_memory: list[int] = field(default_factory=list)  # bytes, for each rank


@dataclass
class Provenance:
    name: str
    description: str
    fingerprint: str
    seed: int
    engine: str
    total_steps: int  # planned
    status: Status = "starting"
    steps: int = 0  # simulated and saved, when this was written
    simulated: bool = False  # all data are saved, so that only measures and figure can be missing
    error: str | None = None
    attempts: list[Attempt] = field(default_factory=list)
    twins: list[str] = field(default_factory=list)  # the parts that run as twins of NEST's models
    id: str = field(default_factory=lambda: uuid.uuid4().hex)  # empty in the runs of nestspec 0.1.0
    started_from: dict[str, Any] | None = None  # the earlier run's `directory`, and its `steps` and `trials`
    format_version: int = FORMAT_VERSION

    @property
    def identity(self) -> tuple[str, ...]:
        """Differs between any two runs, even of one spec. Resuming keeps it."""
        return self.id, self.fingerprint, *(attempt.started for attempt in self.attempts[:1])

    def require_in(self, directory: Path) -> None:
        """Before writing. Deleting a directory deletes its lock, so another job may have moved in."""
        if not is_run(directory) or load(directory).identity != self.identity:
            raise RunError(f"{directory} was deleted or replaced while this run was being written to it")

    def as_dict(self) -> dict[str, Any]:
        """The content of the file, with the sums over attempts and the latest one's set-up spelled out."""
        content = {"format": FORMAT, "format_version": self.format_version, **asdict(self)}
        if self.attempts:
            timings: dict[str, float] = {}
            for attempt in self.attempts:
                for name, seconds in attempt.timings.items():
                    timings[name] = round(timings.get(name, 0) + seconds, 3)
            latest = content["attempts"][-1]
            content |= {key: latest[key] for key in ("ranks", "threads", "versions", "peak_memory")}
            content |= {"timings": timings, "attempts": content.pop("attempts")}
        return content

    def save(self, directory: Path) -> None:
        if self.status != "starting":
            self.require_in(directory)
        self.format_version = FORMAT_VERSION  # an older run that is resumed gets checkpoints of today's
        write_json(directory / FILE, self.as_dict())


def is_run(directory: Path) -> bool:
    return has_format(directory / FILE, FORMAT)


def load(directory: Path) -> Provenance:
    path = directory / FILE
    if not directory.is_dir():
        raise UsageError(f"there is no run at {directory}: no such folder")
    if not path.exists():
        raise UsageError(f"{directory} is not a nestspec run: it has no {FILE}")
    content = read_json(path)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise UsageError(f"{directory} is not a nestspec run: its {FILE} comes from another program")
    with reading(path):
        if content["format_version"] > FORMAT_VERSION:
            raise UsageError(
                f"{directory} has format version {content['format_version']}, and this nestspec reads up to "
                f"version {FORMAT_VERSION}; upgrade nestspec to read it"
            )
        content.setdefault("id", "")
        content.setdefault("twins", [])
        content.setdefault("started_from", None)
        fields = {name: content[name] for name in Provenance.__dataclass_fields__}
        fields["attempts"] = [Attempt(**attempt) for attempt in content["attempts"]]
        return Provenance(**fields)
