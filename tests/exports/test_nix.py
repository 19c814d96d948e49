import warnings

import numpy as np
import pytest
import quantities as pq
from exports.cases import FIRING, known, silent, voltage
from neo.io import NixIO

import nestspec
from nestspec.exports import nix, progress


def read(path):
    with NixIO(str(path), "ro") as reader:
        return reader.read_block()


def test_neo_reads_back_trains_signals_and_trials():
    block = read(nestspec.export(known(), "out.nix", trials=[1, 2]))
    assert (block.description, block.annotations["dt"]) == (
        "=Two of ten fire, in 5 µs or <more>",
        0.1 * pq.ms,
    )
    some, no = block.segments
    assert [some.annotations[key] for key in ("phase", "trial", "offset")] == ["some", 1, 1 * pq.ms]
    keys = ("source_population", "source_index", "group")
    assert [tuple(map(train.annotations.get, keys)) for train in some.spiketrains] == [
        ("ramp", 11, None),
        *(("off", k, "low" if k < 5 else "high") for k in range(10)),
    ]
    assert [train.rescale("ms").magnitude.tolist() for train in some.spiketrains][1:] == [
        FIRING if k in (2, 7) else [] for k in range(10)
    ]
    assert [(len(t), t.t_start, t.t_stop) for t in no.spiketrains] == [(0, 0 * pq.ms, 0.7 * pq.ms)] * 11
    (signal,) = no.analogsignals
    assert signal.units == pq.mV and signal.array_annotations["source_index"].tolist() == list(range(12))
    np.testing.assert_allclose(signal.times.rescale("ms").magnitude, [0.3, 0.6])
    np.testing.assert_allclose(signal.magnitude, voltage(np.c_[[2.3, 2.6]], np.arange(12)))


def test_a_silent_run_keeps_its_trains():
    (segment,) = read(nestspec.export(silent(), "out.nix", selection=["off[0:2]", "ramp[11]"])).segments
    assert [len(train) for train in segment.spiketrains] == [0, 0, 0]


def test_a_long_export_warns_first_and_shows_progress(command, monkeypatch):
    known()
    monkeypatch.setattr(nix, "_SECONDS_EACH", 45)
    monkeypatch.setattr(progress, "_LINE_SECONDS", 0)
    status, out, errors = command("export", "run", "-o", "out.nix", "--select", "off[0:4]", "--trials", "0")
    assert status == 0 and "these 4 will take about 3 min 0 s" in errors
    assert out.startswith(" 25%")
    monkeypatch.setattr(nix, "_Writer", None)  # never reached by those who make errors of warnings
    with pytest.raises(UserWarning, match="will take about"), warnings.catch_warnings(action="error"):
        nestspec.export("run", "other.nix")


def test_an_export_that_cannot_fit_on_the_disk_is_refused_at_once(monkeypatch):
    monkeypatch.setattr(nix, "_BYTES_EACH", 10**18)
    with pytest.raises(nestspec.RunError, match="69 trains and traces need about"):
        nestspec.export(known(), "out.nix")
