"""Damaged entries of the caches are rebuilt, and entries are whole without a lock."""

import ctypes
import errno
import fcntl
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from nestspec.backends.caching import SEALED
from nestspec.backends.nest import doctor
from nestspec.backends.nest.toolchain import cache, compiler
from nestspec.errors import RunError

NAME = f"describe-{cache.digest('a model')}"
DAMAGES = {
    "cut": lambda file: os.truncate(file, file.stat().st_size // 2),
    "emptied": lambda file: os.truncate(file, 0),
    "zeroed": lambda file: file.write_bytes(file.read_bytes()[:99].ljust(file.stat().st_size, b"\0")),
    "deleted": lambda file: file.unlink(),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NESTSPEC_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def library(said):
    source = 'extern "C" int answer() { return 42; }'
    return compiler.library(source, label="it", origin=None, say=said.append, for_nest=False, for_cpu=False)


def answer(entry):
    (entry / "result.json").write_text(str(list(range(100))))


def damaged():
    return [finding.detail for finding in doctor._damage()]


@pytest.mark.parametrize("checksums", [True, False])
def test_a_damaged_library_is_reported_and_compiled_again(checksums):
    said = []
    for count, damage in enumerate(DAMAGES.values(), 1):
        file = library(said)
        if not checksums:
            (file.parent / cache.CHECKSUMS).unlink()
        assert library(said) == file and len(said) == count and not damaged()
        damage(file)
        assert damaged() == [file.parent.name] and "0 whole" in doctor._cache()
    assert ctypes.CDLL(str(library(said))).answer() == 42


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("checksums", [True, False])
def test_a_damaged_answer_is_made_again(damage, checksums):
    entry = cache.cached(NAME, answer)
    whole = (entry / "result.json").read_text()
    if not checksums:
        (entry / cache.CHECKSUMS).unlink()
    cache.cached(NAME, lambda _: pytest.fail("a whole entry was made again"))
    DAMAGES[damage](entry / "result.json")
    assert (cache.cached(NAME, answer) / "result.json").read_text() == whole
    assert cache.is_whole(entry)


def test_two_makers_without_locks_publish_one_whole_entry(monkeypatch, folder):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", no_locks)
    both = threading.Barrier(2, timeout=60)

    def make(entry):
        (entry / "first").write_text(str(entry))
        both.wait()
        (entry / "second").write_text(str(entry))

    with ThreadPoolExecutor(2) as pool:
        (entry,) = set(pool.map(lambda _: cache.cached(NAME, make), range(2)))
    assert (entry / "first").read_text() == (entry / "second").read_text()
    assert cache.is_whole(entry) and not list(folder.glob("*.unfinished"))


def test_a_failure_publishes_nothing_and_keeps_its_log_for_a_day(folder):
    def fail(entry):
        (entry / "log").touch()
        raise RunError("it failed")

    with pytest.raises(RunError):
        cache.cached(NAME, fail)
    assert not cache.entries()
    entry = cache.cached(NAME, answer)
    (log,) = folder.glob("*.unfinished/log")
    os.utime(log.parent, (0, 0))
    shutil.rmtree(entry)
    cache.cached(NAME, answer)
    assert not log.exists()


SCRIPT = '''
from nestspec.backends.ode import compiler
source = """
from nestspec.backends.ode.compiler import compiled
@compiled
def twice(t, y, out, c, links):
    return 2 * t
"""
function = compiler.load(source, lambda _: None).twice
print(function.ctypes(21, None, None, None, None), function.cache_hits)
'''


def test_damaged_code_of_rate_models_is_compiled_again(folder):
    def output():
        environment = {name: text for name, text in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        return subprocess.check_output([sys.executable, "-c", SCRIPT], text=True, env=environment).split()

    assert output() == ["42.0", "0"]
    for file in filter(lambda path: path.is_file(), folder.rglob("*")):
        DAMAGES["cut"](file)
    assert SEALED in damaged()[0]
    assert output() == ["42.0", "0"]
    assert output() == ["42.0", "1"] and not damaged()
