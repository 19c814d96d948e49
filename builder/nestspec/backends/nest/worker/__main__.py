"""Reads a request from standard input, and writes result.json into the current folder."""

import importlib
import json
import sys
from pathlib import Path

_MODULES = {
    "describe": "description",
    "solve": "generation",
    "generate": "generation",
    "builtin_models": "builtin_models",
    "defaults": "defaults",
}


def main() -> None:
    sys.setrecursionlimit(10_000)  # NESTML's visitors recurse along each expression
    request = json.load(sys.stdin)
    task = getattr(importlib.import_module(f"{__package__}.{_MODULES[request['task']]}"), request["task"])
    Path("result.json").write_text(json.dumps(task(**request["arguments"])), encoding="utf-8")


if __name__ == "__main__":
    main()
