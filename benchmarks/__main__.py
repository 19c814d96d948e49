"""Runs the benchmarks named on the command line, or all. Nothing else should run on the machine."""

import subprocess
import sys

from benchmarks.networks import NETWORKS

NAMES = (
    *NETWORKS,
    "engines",
    "clock",
    "scaling",
    "rates",
    "discrete",
    "reading",
    "stimuli",
    "spike_files",
    "synapses",
    "data_sets",
    "sheet",
)

chosen = [name for word in sys.argv[1:] or NAMES for name in (NETWORKS if word == "networks" else [word])]
for name in chosen:
    if name not in NAMES:
        sys.exit(
            f"there is no benchmark {name}; there are: {', '.join(NAMES)}, and networks for the first four"
        )
failed = []
for name in chosen:
    print(f"\n== {name} ==", flush=True)
    module, argument = ("networks", repr(name)) if name in NETWORKS else (name, "")
    # Each in a process of its own, since a child's peak memory starts from its parent's.
    if subprocess.call([sys.executable, "-c", f"from benchmarks.{module} import main; main({argument})"]):
        failed.append(name)
if failed:
    sys.exit(f"failed: {', '.join(failed)}")
