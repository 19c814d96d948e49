import csv
import json
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from distributed import Client
from toy.helpers import LEARNING, Listener, assert_same, run, snapshot, wait_for

import nestspec
from nestspec.sweeps import Point, run_points, table, worker


def sweep(vary=None, seeds=1, overrides=None, **options):
    options = (
        {"figure": False, "progress": Listener()}
        | ({} if "scheduler" in options else {"workers": 1})
        | options
    )
    return nestspec.sweep(nestspec.load_spec(LEARNING, overrides), vary, seeds, "sweep", **options)


def read_table():
    with Path("sweep/table.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def test_a_grid_gives_ordinary_runs_and_one_table_from_one_process(monkeypatch):
    children, child = [], worker._Child
    monkeypatch.setattr(worker, "_Child", lambda: children.append(1) or child())
    result = sweep({"rise": [0.01, 0.04]}, seeds=2)
    rows = read_table()
    assert [(row["rise"], row["seed"]) for row in rows] == [(r, s) for r in ("0.01", "0.04") for s in "34"]
    for k, row in enumerate(rows):
        alone = run(out=f"alone{k}", overrides={"rise": row["rise"]}, seed=int(row["seed"]))
        assert_same(nestspec.open_run(Path("sweep", row["directory"])), alone)
        assert float(row["rate"]) == result.rows[k]["rate"] == alone.measures["rate"]
    assert len(children) == 1
    assert callable(nestspec.sweep)


def test_only_what_is_missing_is_run(command):
    first = sweep({"rise": [0.01], "trials": [1]}).results[0].point.directory
    before = snapshot(first)
    arguments = ("--vary", "trials=1", "--vary", "rise=0.02,0.01", "--workers", 1, "--no-figure")
    status, output, _ = command("sweep", LEARNING, "-o", "sweep", *arguments)
    assert status == 0 and "2 of 2 points finished, 1 of them earlier" in output
    assert snapshot(first) == before
    assert [row["status"] for row in read_table()] == ["finished", "finished"]


def test_points_of_another_spec_are_refused_or_forced():
    old = sweep().rows[0]["rate"]
    before = snapshot("sweep")
    with pytest.raises(nestspec.UsageError, match=r"(?s)different spec.*rise.*force=True"):
        sweep(overrides={"rise": 0.05})
    assert snapshot("sweep") == before
    assert sweep(overrides={"rise": 0.05}, force=True).rows[0]["rate"] > old


def test_a_point_that_is_invalid_or_fails_or_crashes_costs_no_other():
    changes = ["{crash_at: 9}", "{fail_at: 9}", "{rise: 1 mV}", "{rise: 0.01}"]
    result = sweep({"populations.inh.params": changes})
    assert [row["status"] for row in read_table()] == ["failed", "failed", "failed", "finished"]
    for point, cause in zip(result.failed, ["status 70", "failed at step 9", "1 mV"], strict=True):
        assert cause in point.error
    assert [row["rate"] != "" for row in read_table()] == [False, False, False, True]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": {"rize": [1, 2]}}, "rise"),
        ({"vary": {"rise": []}}, "no values"),
        ({"vary": {"rise": "0.1"}}, "list of values"),
        ({"vary": {"rise": [1, "1"]}}, "twice"),
        ({"vary": {"simulation.seed": [1]}}, "seeds="),
        ({"seeds": 0}, "at least 1"),
    ],
)
def test_a_mistake_in_the_grid_starts_nothing(arguments, message):
    with pytest.raises(nestspec.UsageError, match=message):
        sweep(**arguments)
    assert not Path("sweep").exists()


def test_a_folder_of_other_files_is_refused():
    Path("sweep").mkdir()
    Path("sweep/table.csv").write_text("mine")
    with pytest.raises(nestspec.UsageError, match="not a nestspec sweep"):
        sweep(force=True)


def test_any_list_of_points_runs_and_only_loopback_listens():
    points = [Point(LEARNING, {"trials": k}, Path(f"figure/{k}")) for k in (1, 2)]
    for result in run_points(points, workers=1, figure=False):
        listening = [c.laddr.ip for c in psutil.Process().net_connections() if c.status == "LISTEN"]
        assert set(listening) == {"127.0.0.1"}
        assert (
            len(nestspec.open_run(result.point.directory).trials("train")) == result.point.overrides["trials"]
        )


def test_ctrl_c_saves_checkpoints_and_the_sweep_goes_on_from_them(start):
    process = start("sweep", LEARNING, "-o", "sweep", "--workers", 1, env={"TOY_SECONDS_PER_STEP": "0.05"})
    (layout,) = wait_for(lambda: list(Path("sweep").glob("*/layout.json")), process)
    process.send_signal(signal.SIGINT)
    output = process.stdout.read()
    assert process.wait() == 1 and "Traceback" not in output
    assert [row["status"] for row in read_table()] == ["pending"]
    assert not sweep().failed
    assert nestspec.open_run(layout.parent).provenance["attempts"][-1]["first_step"] > 0


def test_a_killed_worker_of_a_real_scheduler_costs_no_point(start):
    quiet = {"stdout": None, "stderr": None, "module": "dask"}
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    start("scheduler", *local, "--port", 0, "--scheduler-file", "address.json", **quiet)
    address = json.loads(
        wait_for(lambda: Path("address.json").exists() and Path("address.json").read_text())
    )["address"]
    joining = ("worker", address, *local, "--nthreads", 1, "--no-nanny")
    doomed = start(*joining, env={"TOY_SECONDS_PER_STEP": "0.05"}, **quiet)
    with ThreadPoolExecutor(1) as pool, Client(address, set_as_default=False) as client:
        client.wait_for_workers(1)
        sweeping = pool.submit(sweep, seeds=3, scheduler=address)
        (layout,) = wait_for(lambda: sweeping.done() or list(Path("sweep").glob("*/layout.json")))
        doomed.kill()
        start(*joining, **quiet)
        assert not sweeping.result().failed
    interrupted = nestspec.open_run(layout.parent)
    assert interrupted.provenance["attempts"][-1]["first_step"] > 0
    assert_same(interrupted, run(seed=interrupted.provenance["seed"]))


@pytest.mark.parametrize(
    ("value", "written"),
    [
        ("=1+1", "'=1+1"),
        ("-60 mV", "'-60 mV"),
        ("@a", "'@a"),
        (" +a", "' +a"),
        ("-1e-3", "-1e-3"),
        (-2, "-2"),
    ],
)
def test_text_stays_text_in_a_spreadsheet(value, written):
    assert table.cell(value) == written


def test_a_parameter_and_a_measure_may_share_a_name():
    outcomes = run().outcomes
    point = Point(LEARNING, {"rate": 1, "status": 2, "simulation.seed": 3}, Path("p"))
    (row,) = table.rows([nestspec.sweeps.PointResult(point, "finished", outcomes)])
    assert list(row.items())[:5] == [
        ("rate", 1),
        ("parameters.status", 2),
        ("seed", 3),
        ("measures.rate", outcomes["rate"].value),
        ("status", "finished"),
    ]
