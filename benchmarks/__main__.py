"""Runs the benchmarks named on the command line, or all. Nothing else should run on the machine."""

import subprocess
import sys

NAMES = ("engines", "clock", "scaling", "rates", "discrete", "reading")

for name in sys.argv[1:] or NAMES:
    if name not in NAMES:
        sys.exit(f"there is no benchmark {name}; there are: {', '.join(NAMES)}")
    print(f"\n== {name} ==", flush=True)
    # Each in a process of its own, since a child's peak memory starts from its parent's.
    if status := subprocess.call([sys.executable, "-c", f"from benchmarks.{name} import main; main()"]):
        sys.exit(status)
