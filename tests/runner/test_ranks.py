import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from toy.helpers import LEARNING, wait_for

import nestspec
from nestspec.runner.launcher import launch
from nestspec.runner.ranks import launched


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({}, (1, 0)),
        ({"OMPI_COMM_WORLD_SIZE": "4", "OMPI_COMM_WORLD_RANK": "3"}, (4, 3)),
        ({"PMI_SIZE": "2", "PMI_RANK": "1"}, (2, 1)),
        ({"SLURM_STEP_NUM_TASKS": "8", "SLURM_PROCID": "5"}, (8, 5)),
        ({"SLURM_NTASKS": "8", "SLURM_PROCID": "0"}, (1, 0)),  # a batch script, not srun
    ],
)
def test_launchers_are_recognised(monkeypatch, environment, expected):
    monkeypatch.setattr(os, "environ", environment)
    assert launched() == expected


def test_ranks_without_mpi_are_refused(command):
    status, _, errors = command("run", LEARNING, "--ranks", 2)
    assert status == 2 and "without MPI" in errors and "make mpi" in errors


def test_ranks_without_mpi4py_are_refused(command, monkeypatch):
    monkeypatch.setenv("TOY_HAS_MPI", "1")
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    status, _, errors = command("run", LEARNING, "--ranks", 2)
    assert status == 2 and "pip install mpi4py" in errors


@pytest.mark.parametrize("rank", [0, 1])
def test_copies_started_by_mpirun_without_mpi_write_nothing_and_say_so_once(command, monkeypatch, rank):
    monkeypatch.setenv("OMPI_COMM_WORLD_SIZE", "2")
    monkeypatch.setenv("OMPI_COMM_WORLD_RANK", str(rank))
    monkeypatch.setattr("time.sleep", lambda _: None)
    status, _, errors = command("run", LEARNING, "-o", "run")
    assert status == 2
    assert ("make mpi" in errors) == (rank == 0)
    assert not Path("run").exists()


@pytest.mark.skipif(not shutil.which("mpirun"), reason="needs mpirun")
def test_the_launcher_tells_of_a_rank_that_was_killed():
    with pytest.raises(nestspec.RunError, match="ended by SIGKILL"):
        launch(["sh", "-c", "kill -KILL $$"], 1)


RANK = """
import os, pathlib, signal, time
from nestspec.runner.ranks import launched
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
name = str(launched()[1])
pathlib.Path(name + ".cores").write_text(str(len(os.sched_getaffinity(0))))
if signal.sigtimedwait([signal.SIGUSR1], 60):
    time.sleep(1.2)  # longer than mpirun waits after SIGTERM
    pathlib.Path(name + ".saved").touch()
"""


@pytest.mark.skipif(not shutil.which("mpirun") or sys.platform != "linux", reason="needs mpirun on Linux")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_launcher_leaves_ranks_all_cores_and_time_for_a_checkpoint(monkeypatch, number):
    monkeypatch.delenv("PYTHONPATH")
    script = "import sys; from nestspec.runner.launcher import launch; launch(sys.argv[1:], 2)"
    with subprocess.Popen([sys.executable, "-c", script, sys.executable, "-c", RANK]) as launcher:
        wait_for(lambda: len(list(Path().glob("*.cores"))) == 2 or launcher.poll() is not None)
        launcher.send_signal(number)
    wait_for(lambda: len(list(Path().glob("*.saved"))) == 2)
    assert {path.read_text() for path in Path().glob("*.cores")} == {str(len(os.sched_getaffinity(0)))}
