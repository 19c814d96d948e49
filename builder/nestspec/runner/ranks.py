"""The processes that share one run: one alone, or several under MPI."""

import functools
import importlib.util
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from nestspec.errors import NestspecError, UsageError

T = TypeVar("T")

# The size and the rank, as Open MPI, MVAPICH, MPICH and srun give them. SLURM_NTASKS would not do: a batch
# script has it too, though it runs only once.
LAUNCHER_VARIABLES = (
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)
_PATIENCE = 2.0  # seconds that a failed rank waits to hear whether the others failed too


def launched() -> tuple[int, int]:
    """The number of processes that a launcher started, and this one's rank. Does not touch MPI."""
    for size, rank in LAUNCHER_VARIABLES:
        if os.environ.get(size, "").isdecimal() and os.environ.get(rank, "").isdecimal():
            return int(os.environ[size]), int(os.environ[rank])
    return 1, 0


def require_mpi(count: int, simulator_has_mpi: bool) -> None:
    if not simulator_has_mpi:
        raise UsageError(
            f"cannot run on {count} ranks: this NEST was built without MPI.\n"
            "Run `make mpi` in a checkout of nestspec and use .venv-mpi/bin/nestspec, or load your cluster's "
            "own NEST. On one machine, --threads works without MPI."
        )
    if importlib.util.find_spec("mpi4py") is None:
        raise UsageError(
            f"cannot run on {count} ranks: mpi4py is not installed.\n"
            "Run `pip install mpi4py`, or `make mpi` in a checkout of nestspec."
        )


class Ranks:
    """One process alone. With several, all must make the same calls in the same order."""

    rank = 0
    size = 1
    on_this_machine = 1

    @property
    def is_root(self) -> bool:
        return self.rank == 0

    def gather(self, value: T) -> list[T]:
        """Every rank's value on the root; an empty list elsewhere."""
        return [value]

    def broadcast(self, value: T) -> T:
        """The root's value."""
        return value

    def share(self, value: T) -> list[T]:
        """Every rank's value, everywhere."""
        return self.broadcast(self.gather(value))

    def on_root(self, action: Callable[[], T]) -> T:
        """Act on the root alone; all ranks get the result, or the error."""
        outcome: tuple[Any, NestspecError | None] = (None, None)
        if self.is_root:
            try:
                outcome = (action(), None)
            except NestspecError as error:
                outcome = (None, error)
        result: T
        result, failure = self.broadcast(outcome)
        if failure:
            raise failure
        return result

    @contextmanager
    def guard(self) -> Iterator[None]:
        """An error is raised on all ranks, or else it is printed once and ends the job."""
        yield


class MpiRanks(Ranks):
    def __init__(self) -> None:
        from mpi4py import MPI

        self._status: Callable[[], Any] = MPI.Status
        # Copies, so that no message can be taken for one of the simulator's.
        self._world: Any = MPI.COMM_WORLD.Dup()
        self._failures: Any = MPI.COMM_WORLD.Dup()
        self._settled: BaseException | None = None
        self.rank, self.size = self._world.rank, self._world.size
        self.on_this_machine = self._world.Split_type(MPI.COMM_TYPE_SHARED).size

    def gather(self, value: T) -> list[T]:
        return self._world.gather(value) or []

    def broadcast(self, value: T) -> T:
        result: T = self._world.bcast(value)
        return result

    @contextmanager
    def guard(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            if error is not self._settled:  # guards nest
                self._settle(error)
                self._settled = error
            raise

    def _settle(self, error: BaseException) -> None:
        """Returns only if every rank has failed. Otherwise some wait in a call that will never end."""
        channel = self._failures
        first = not channel.iprobe()
        sent = [channel.isend(first, rank) for rank in range(self.size) if rank != self.rank]
        failed_first = {self.rank: first}
        deadline = time.monotonic() + _PATIENCE
        while len(failed_first) < self.size and time.monotonic() < deadline:
            status = self._status()
            if channel.iprobe(status=status):
                failed_first[status.source] = channel.recv(source=status.source)
            else:
                time.sleep(0.01)
        if len(failed_first) == self.size:
            for request in sent:
                request.wait()
            return
        if first and self.rank == min(rank for rank, early in failed_first.items() if early):
            known = isinstance(error, NestspecError)
            cause = str(error) if known else "".join(traceback.format_exception(error))
            print(f"error on rank {self.rank}: {cause}", file=sys.stderr, flush=True)
            time.sleep(0.1)  # the launcher drops output that it has not passed on when the job ends
        else:
            time.sleep(2 * _PATIENCE)
        self._world.Abort(getattr(error, "exit_status", 1))


def join(simulator_has_mpi: Callable[[], bool]) -> Ranks:
    """This process and those started with it. Must come before the simulator is imported."""
    count, _ = launched()
    if count == 1:
        return Ranks()
    require_mpi(count, simulator_has_mpi())
    ranks = _mpi_ranks()
    if ranks.size != count:
        raise UsageError(
            f"{count} processes were started, but MPI joins only {ranks.size}, so they would overwrite each "
            "other's results.\nUse the mpirun of the MPI that NEST and mpi4py were built with, or, with "
            "Slurm, `srun --mpi=pmix`."
        )
    return ranks


@functools.cache
def _mpi_ranks() -> MpiRanks:
    return MpiRanks()
