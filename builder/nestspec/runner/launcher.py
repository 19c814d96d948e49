"""Starts a command on several ranks, for those who would rather not call mpirun themselves."""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence

from nestspec.errors import RunError, UsageError
from nestspec.runner.stopping import handling_stop_signals

# Tells the root that the launcher's output is a terminal, and how wide: a rank cannot see that for itself.
TERMINAL_VARIABLE = "NESTSPEC_TERMINAL_COLUMNS"

# Variables rather than flags, since other MPIs ignore them, and since the user's own take precedence.
_DEFAULTS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    # Open MPI up to version 4. By default it binds a rank, with all its threads, to one core.
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_orte_execute_quiet": "1",
    # From version 5.
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
_PR_SET_PDEATHSIG = 1


def launch(command: Sequence[str], ranks: int) -> int:
    """Run `command` under mpirun, and return its exit status."""
    mpirun = shutil.which("mpirun") or shutil.which("mpiexec")
    if mpirun is None:
        raise UsageError(
            f"cannot run on {ranks} ranks: mpirun is not on the PATH.\n"
            "Load your cluster's MPI module, or run `make mpi` in a checkout of nestspec."
        )
    environment = _DEFAULTS | dict(os.environ)
    if sys.stdout.isatty():
        environment[TERMINAL_VARIABLE] = str(shutil.get_terminal_size().columns)
    # Given SIGINT or SIGTERM, mpirun kills its ranks within a second, too soon for a checkpoint. So it is
    # kept apart from the terminal, and gets SIGUSR1 instead, which it passes on.
    job = subprocess.Popen(
        [mpirun, "-n", str(ranks), *command],
        env=environment,
        stdin=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=_stop_with_parent if sys.platform == "linux" else None,
    )
    try:
        with handling_stop_signals(lambda _: job.send_signal(signal.SIGUSR1)):
            status = job.wait()
    except KeyboardInterrupt:
        job.terminate()
        job.wait()
        raise
    if status not in (0, 1, 2):  # no rank has said why
        number = -status if status < 0 else status - 128
        known = {member.value: member.name for member in signal.Signals}
        how = f"was ended by {known[number]}" if number in known else f"ended with status {status}"
        raise RunError(f"the MPI job {how}; --resume goes on from its last checkpoint")
    return status


def _stop_with_parent() -> None:
    """A launcher that is killed must not leave its job running unseen."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGUSR1))
