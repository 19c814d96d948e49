"""Runs the benchmarks named on the command line, or all. Nothing else should run on the machine."""

import importlib
import sys

NAMES = ("engines", "clock", "scaling", "rates", "discrete", "reading")

for name in sys.argv[1:] or NAMES:
    if name not in NAMES:
        sys.exit(f"there is no benchmark {name}; there are: {', '.join(NAMES)}")
    print(f"\n== {name} ==", flush=True)
    importlib.import_module(f"benchmarks.{name}").main()
