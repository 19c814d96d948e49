"""Writes the 1,797 handwritten digits that scikit-learn ships, one image in each row."""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from nestspec import UsageError


def load() -> Any:
    try:
        from sklearn.datasets import load_digits
    except ImportError:
        raise UsageError("the digits come with scikit-learn; run `pip install scikit-learn`") from None
    return load_digits()


def write(path: Path, seed: int = 1) -> None:
    """They are the same for every seed."""
    np.save(path, load().data.astype(np.uint8))


if __name__ == "__main__":
    write(Path(sys.argv[1]))
