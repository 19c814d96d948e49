"""Runs points for a Dask worker, each of whose threads keeps one child process for the purpose.

A process holds one NEST network, and holds Python's lock while it simulates. In a child, that neither stalls
the worker's heartbeat nor limits it to one thread, and a crash costs no more than the point that caused it.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from nestspec import api
from nestspec.errors import NestspecError, RunError
from nestspec.runner import directory
from nestspec.runner.observer import Silent
from nestspec.runner.stopping import RunStopped
from nestspec.spec import Spec

_TRIES = 3  # for a point whose process dies; each goes on from its last checkpoint
_LOCK_PATIENCE = 120.0  # seconds: the child of a killed worker may still be saving the point's checkpoint
# A worker may have been started by srun or mpirun, but each point runs alone.
_LAUNCHER_PREFIXES = ("OMPI_COMM_WORLD_", "MV2_COMM_WORLD_", "PMI_", "PMIX_", "SLURM_STEP_NUM_TASKS")


@dataclass(frozen=True)
class Task:
    spec: Spec
    directory: Path  # absolute
    threads: int
    replace: bool
    figure: bool
    keep_state: bool = True
    folder: Path = field(default_factory=Path.cwd)  # that relative paths in the spec start from


class _Child:
    def __init__(self) -> None:
        self._output = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            env={name: text for name, text in os.environ.items() if not name.startswith(_LAUNCHER_PREFIXES)},
            start_new_session=True,  # it stops when its input closes, not on the terminal's Ctrl-C
        )

    def ask(self, task: bytes) -> str | None:
        """The task's error, or None. Raises `EOFError` if the process ends instead."""
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump(task, self._process.stdin)
            self._process.stdin.flush()
            error: str | None = pickle.load(self._process.stdout)
        except (OSError, ValueError, pickle.UnpicklingError):
            raise EOFError from None
        return error

    def dismiss(self) -> None:
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()

    def wait(self) -> str:
        """How it ended, and its last words."""
        status = self._process.wait()
        self._output.seek(max(self._output.seek(0, os.SEEK_END) - 2000, 0))
        words = self._output.read().decode(errors="replace").strip()
        how = f"was killed by {signal.Signals(-status).name}" if status < 0 else f"ended with status {status}"
        hint = ", as happens when memory runs out" if status == -signal.SIGKILL else ""
        return f"its process {how}{hint}\n{words}".strip()


class Crew:
    """The children of one process's threads."""

    def __init__(self) -> None:
        self._children: dict[int, _Child] = {}
        self._lock = threading.Lock()
        self._dismissed = False

    def perform(self, task: bytes) -> str | None:
        thread, death = threading.get_ident(), ""
        for _ in range(_TRIES):
            with self._lock:
                if self._dismissed:
                    break
                if thread not in self._children:
                    self._children[thread] = _Child()
                child = self._children[thread]
            try:
                return child.ask(task)
            except EOFError:
                child.dismiss()
                death = child.wait()
                with self._lock:
                    del self._children[thread]
        return death or "the sweep was stopped"

    def dismiss(self) -> None:
        """Returns once every point under way has saved a checkpoint."""
        with self._lock:
            self._dismissed = True
            children = list(self._children.values())
        for child in children:
            child.dismiss()
        for child in children:
            child.wait()


CREWS: dict[str, Crew] = {}  # by name, since a task can carry only what can be pickled


def perform(task: bytes, crew: str) -> str | None:
    """What Dask calls. `task` is a pickled `Task`, which only the child opens."""
    return CREWS.setdefault(crew, Crew()).perform(task)


def serve() -> None:
    """The child's main loop."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what NEST prints must not pass for a reply
    tasks: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(os.fdopen(os.dup(0), "rb"), tasks), daemon=True).start()
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    while (task := tasks.get()) is not None:
        try:
            _run(pickle.loads(task))
            error = None
        except RunStopped:
            sys.exit(1)
        except NestspecError as known:
            error = str(known)
        except Exception as fault:
            error = f"{fault!r}\n{traceback.format_exc()}"
        pickle.dump(error, replies)
        replies.flush()


def _listen(requests: IO[bytes], tasks: "queue.SimpleQueue[bytes | None]") -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            tasks.put(pickle.load(requests))
    tasks.put(None)
    os.kill(os.getpid(), signal.SIGTERM)  # the worker is gone: a run under way saves a checkpoint


def _run(task: Task) -> None:
    if not task.directory.is_dir():
        raise RunError(f"the worker cannot see {task.directory}; a sweep needs a file system that all share")
    with suppress(OSError):
        os.chdir(task.folder)
    directory.refuse_other_files(task.directory)
    if (task.directory / directory.LOCK).exists():
        with directory.locked(task.directory, _LOCK_PATIENCE):
            pass
    replace = task.replace and directory.holds_another(task.directory, task.spec)
    api.run(
        task.spec,
        task.directory,
        threads=task.threads,
        resume=not replace,
        force=replace,
        figure=task.figure,
        progress=Silent(),
        keep_state=task.keep_state,
    )
