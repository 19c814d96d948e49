"""The names, arguments, flags, keys and defaults that users rely on stay as they are."""

import pytest
from promises import interface

import nestspec


@pytest.fixture(scope="module")
def current():
    return interface.current()


def test_nothing_has_changed_or_gone(current):
    lost = interface.lacking(current, interface.recorded())
    assert not lost, "\n  ".join(["users rely on these; keep them, and add the new form beside them:", *lost])


def test_what_is_new_is_recorded(current):
    new = interface.lacking(interface.recorded(), current)
    assert not new, "\n  ".join(["these are promised once released; record them with: make interface", *new])


@pytest.mark.parametrize(
    ("changed", "lost"),
    [
        (lambda directory, strict=False: None, []),
        (lambda directory, strict: None, ["needs (directory)"]),
        (lambda *, directory: None, ["0. directory"]),
        (lambda folder: None, ["needs (directory)", "0. directory"]),
    ],
)
def test_only_a_change_that_breaks_a_call_is_a_loss(changed, lost, current, monkeypatch):
    monkeypatch.setattr(nestspec, "open_run", changed, raising=False)
    assert interface.lacking(interface.current(), current) == [
        f"python nestspec.open_run: {fact}" for fact in lost
    ]
