"""Every random draw derives from the spec's seed and the name of what is drawn."""

import hashlib
import json

import numpy as np


def key(seed: int, *names: str | int) -> int:
    """A 64-bit key of its own for each seed and name. Stored runs rely on it never changing."""
    digest = hashlib.blake2b(json.dumps([seed, *names]).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little")


def generator(seed: int, *names: str | int) -> np.random.Generator:
    return np.random.Generator(np.random.Philox(key=key(seed, *names)))
