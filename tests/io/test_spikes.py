"""Recorded spikes, as spreadsheets, NumPy, NEST, PyNWB, Neo and SONATA's own tools save them."""

import sys
from datetime import UTC, datetime

import h5py
import numpy as np
import pandas as pd
import pytest

from nestspec.diagnostics import Mistake
from nestspec.errors import SpecError
from nestspec.io.spikes.files import read_spikes
from nestspec.io.spikes.recording import Request

SPIKES = [(2, 0.25), (0, 1500.5), (2, 7.0)]  # neuron, ms
NEURONS, TIMES = map(np.array, zip(*SPIKES, strict=True))


def read(file, targets=3, **options):
    found = read_spikes(file, Request(targets, **options))
    return list(zip(found.neurons.tolist(), found.times.round(9).tolist(), strict=True))


def saved(folder, text, encoding="utf-8"):
    (folder / "spikes.csv").write_bytes(text.encode(encoding))
    return folder / "spikes.csv"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("neuron,time (ms)\n2,0.25\n0,1500.5\n2,7", {}),
        (
            "Session 3\r\n\r\nSpike time [s];Unit;Notes\r\n0,00025;2;\r\n;;\r\n1,5005;0;late\r\n0,007;2;\r\n",
            {},
        ),
        ('neuron,time,notes\n2,250 µs,"a,\nb"\n# a pause\n0,1.5005 s\n2.0,7ms\n', {}),
        (",neuron,time_ms\n0,2,0.25\n1,0,1500.5\n2,2,7\n", {}),
        ("# neuron time (ms)\n2.0e+00 2.5e-01\n0 1500.5\n 2   7 \n", {}),
        ("# NEST version: 3.10\nsender\ttime_ms\n7\t0.250\n5\t1500.500\n7\t7.000\n", {"first": 5}),
        ("i,t\n2,0.00025\n0,1.5005\n2,0.007\n", {"unit": "s"}),
        ("population,neuron,time_ms\nE,2,0.25\nI,9,1\nE,0,1500.5\nE,2,7\n", {"population": "E"}),
        ("trial,neuron,time_ms\n0,1,3\n4,2,0.25\n4,0,1500.5\n4,2,7\n", {"trial": 4}),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_tables_as_they_are_saved(tmp_path, text, options, encoding):
    assert read(saved(tmp_path, text, encoding), **options) == SPIKES


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("3,1.5", 'there is no neuron 3: "to" has 3, which count from 0 to 2; if the file counts from 1'),
        ("-1,1.5", "there is no neuron -1"),
        ("1.5,2", "neuron 1.5 is not a whole number"),
        ("1,-0.1", "the time -0.1 ms is negative"),
        ("1,nan", 'time: expected a number such as 1.5 or 1500, got "nan"'),
        ("1,inf", "time: expected a number"),
        ("1,", "time: the cell is empty"),
        ("1", "time: the cell is empty"),
        ("#N/A,3", "neuron: expected a number"),
        ("1,2,5", "a decimal comma needs quotes"),
        ("1,2 mV", '"mV" is the unit of a voltage'),
    ],
)
@pytest.mark.parametrize("above", [1, 4000])
def test_a_bad_row_is_refused_with_its_line(tmp_path, row, message, above):
    """Far down, where whole blocks are read at once, as near the top."""
    file = saved(tmp_path, "neuron,time (ms)\n" + "1,12.75\n" * above + f"\n{row}\n0,3\n")
    with pytest.raises(SpecError) as caught:
        read(file)
    (problem,) = caught.value.problems
    assert (problem.origin.file, problem.origin.line, problem.origin.text) == (str(file), above + 3, row)
    assert message in problem.message


@pytest.mark.parametrize(
    "style",
    [{}, {"sep": ";", "decimal": ","}, {"sep": "\t", "lineterminator": "\r\n"}, {"sep": " "}, {"quoting": 1}],
)
def test_a_long_table_is_read_as_pandas_wrote_it(tmp_path, style):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"neuron": rng.integers(70, size=30_000), "time_s": rng.uniform(0, 90, 30_000)})
    table["population"] = rng.choice(["E", "L2_inh"], len(table))
    table.to_csv(tmp_path / "spikes.csv", index="sep" not in style, **style)
    found = read_spikes(tmp_path / "spikes.csv", Request(70, population="L2_inh"))
    chosen = table[table.population == "L2_inh"]
    np.testing.assert_equal((found.neurons, found.times), (chosen.neuron.values, chosen.time_s.values * 1000))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("0,1.5\n1,2.5\n", {}, "found no header"),
        ("neuron,time\n0,1.5\n", {}, "the time has no unit"),
        ("neuron,time (s)\n0,1.5\n", {"unit": "ms"}, 'gives its times in s, and "unit" says ms'),
        ("neuron;time (ms)\n0;1.250\n", {}, "may be a fraction or thousands"),
        ("neuron,time (ms),time (s)\n0,1,2\n", {}, "given twice"),
        ("population,neuron,time_ms\nE,0,1\nI,9,1\n", {}, 'choose one with "of"'),
        ("population,neuron,time_ms\nE,0,1\n", {"population": "I"}, 'unknown population "I"'),
        ("trial,neuron,time_ms\n0,0,1\n1,0,1\n", {}, "several trials, whose times would mix"),
        ("neuron,time_ms\n0,1\n", {"trial": 0}, "keeps no trials apart"),
        ("neuron,time_ms\n0,1\n0,2\n", {"room": 1}, "exceed the limit"),
    ],
)
def test_a_table_that_leaves_a_doubt_is_refused(tmp_path, text, options, message):
    with pytest.raises((SpecError, Mistake), match=message):
        read(saved(tmp_path, text), **options)


def test_what_may_mislead_is_warned_of(tmp_path):
    found = read_spikes(saved(tmp_path, "sender,time_ms,weight\n1,1,5\n"), Request(3))
    assert [w.message[:24] for w in found.warnings] == [
        'the column "weight" is p',
        "NEST gives node IDs, but",
    ]
    np.save(tmp_path / "seconds.npy", [(k % 3, k / 30) for k in range(90)])
    assert "if they are seconds" in read_spikes(tmp_path / "seconds.npy", Request(3)).warnings[0].message
    assert not read_spikes(tmp_path / "seconds.npy", Request(3, unit="s")).warnings


def test_numpy_files(tmp_path):
    np.save(tmp_path / "rows.npy", np.array(SPIKES))
    np.save(tmp_path / "records.npy", np.rec.fromarrays([TIMES, NEURONS.astype(">u2")], names="time,neuron"))
    np.savez(tmp_path / "one.npz", np.array(SPIKES))
    np.savez_compressed(tmp_path / "two.npz", times=TIMES, senders=NEURONS.astype(np.uint8), other=[1])
    assert [read(file) for file in tmp_path.iterdir()] == [SPIKES] * 4


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array(SPIKES).T, r"the shape \(2, 3\), and not \(spikes, 2\); transpose it"),
        (TIMES, "a neuron and a time in each row"),
        (np.array(SPIKES)[:, ::-1], "row 0: neuron 0.25 is not a whole number"),
        (np.array([(0, 1), (1, np.nan)]), "row 1: the time nan ms is not a finite number"),
        (np.array([(0, 1), (1, -1), (7, 1)]), "row 1: the time -1 ms is negative"),
        (np.array([[1], [2, 3]], object), "holds Python objects"),
        (np.array([("0", "1")]), "not real numbers"),
    ],
)
def test_a_bad_array_is_refused(tmp_path, array, message):
    np.save(tmp_path / "spikes.npy", array)
    with pytest.raises(Mistake, match=f"spikes.npy.*{message}"):
        read(tmp_path / "spikes.npy")


def sonata(file):
    with h5py.File(file, "w") as opened:
        for name, shift in (("E", 0), ("I", 5)):
            opened[f"spikes/{name}/node_ids"] = (NEURONS + shift).astype(np.uint64)
            opened[f"spikes/{name}/timestamps"] = TIMES
            opened[f"spikes/{name}/timestamps"].attrs["units"] = "ms"
            sorting = h5py.enum_dtype({"none": 0, "by_id": 1, "by_time": 2}, np.uint8)
            opened[f"spikes/{name}"].attrs.create("sorting", 0, dtype=sorting)
    return file


def test_sonata_as_libsonata_reads_it(tmp_path):
    import libsonata

    file = sonata(tmp_path / "spikes.h5")
    assert read(file, 8, population="I") == libsonata.SpikeReader(str(file))["I"].get()
    with pytest.raises(Mistake, match='holds the populations "E" and "I"; choose one'):
        read(file)
    with pytest.raises(Mistake, match="row 0: there is no neuron 7"):
        read(file, population="I")


def test_nwb_units_count_in_their_order(tmp_path):
    from pynwb import NWBHDF5IO, NWBFile

    content = NWBFile("a session", "one", datetime.now(UTC))
    for number, times in ((40, [1.5005]), (17, []), (23, [0.00025, 0.007])):
        content.add_unit(id=number, spike_times=times)
    with NWBHDF5IO(tmp_path / "spikes.nwb", "w") as writer:
        writer.write(content)
    assert sorted(read(tmp_path / "spikes.nwb")) == sorted(SPIKES)
    with pytest.raises(Mistake, match="row 2 of its units: there is no neuron 2"):
        read(tmp_path / "spikes.nwb", targets=2)


def test_nix_segments_follow_each_other(tmp_path):
    import neo

    block = neo.Block()
    for trains, start in ((([], [], [3.00025, 3.007]), 3), (([0.5005], [], []), 0)):
        block.segments.append(neo.Segment())
        block.segments[-1].spiketrains.extend(
            [neo.SpikeTrain(times, units="s", t_start=start, t_stop=start + 1) for times in trains]
        )
    with neo.NixIO(str(tmp_path / "spikes.nix"), "ow") as writer:
        writer.write_block(block)
    assert sorted(read(tmp_path / "spikes.nix")) == sorted(SPIKES)
    assert read(tmp_path / "spikes.nix", trial=1) == [(0, 500.5)]


def test_a_missing_reader_is_named(tmp_path, monkeypatch):
    import neo

    with neo.NixIO(str(tmp_path / "spikes.nix"), "ow") as writer:
        writer.write_block(neo.Block())
    monkeypatch.setitem(sys.modules, "nixio", None)
    with pytest.raises(Mistake, match="pip install nixio"):
        read(tmp_path / "spikes.nix")


def test_a_file_that_is_cut_off_is_refused(tmp_path):
    np.save(tmp_path / "a.npy", np.ones((500, 2)))
    np.savez(tmp_path / "b.npz", neuron=NEURONS, time=TIMES)
    sonata(tmp_path / "c.h5")
    for file in tmp_path.iterdir():
        whole = file.read_bytes()
        for size in (0, 9, len(whole) // 2):
            file.write_bytes(whole[:size])
            with pytest.raises(Mistake, match=f"{file.name} is .*damaged"):
                read(file)
