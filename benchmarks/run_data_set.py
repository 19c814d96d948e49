"""Runs the spec in a folder, from reading it to the finished directory, and prints what that took."""

import json
import resource
import sys
import time
from pathlib import Path

import nestspec

folder, began = Path(sys.argv[1]), time.process_time()
run = nestspec.run(folder / "spec.yaml", folder / "run", figure=False, progress=False)
seconds, peak = time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
assert len(run.spikes()) > 0
print(json.dumps({"seconds": seconds, "megabytes": peak / 1024}))
