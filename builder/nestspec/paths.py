"""Where the bundled files, the cache and users' paths lead."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the three folders inside the package; a checkout has them at its top.
_BUNDLE = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]

SPECS = _BUNDLE / "specs"
RATE_MODELS = SPECS / "rate_models"
NEST_MODELS = _BUNDLE / "nest_models"
TWINS = NEST_MODELS / "twins"
EXPERIMENTS = _BUNDLE / "experiments"


def expanded(path: str | os.PathLike[str]) -> Path:
    """With the home folder for `~`. Unlike `Path.expanduser`, it leaves an unknown `~name` as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def cache_directory() -> Path:
    """The folder of compiled models: `NESTSPEC_CACHE`, or the user's cache."""
    return Path(os.environ.get("NESTSPEC_CACHE") or platformdirs.user_cache_dir("nestspec")).absolute()
