import numpy as np
import pandas as pd
import pytest
from spec.support import edges_of, plan_of, problem_of, problems_of, rows_of, spec_of

SPEC = 'projections: {p: {from: "a[5:10]", to: [b, a], connect: {file: arêtes 1.csv}}}'
PLAIN = "pre,post,weight (nS),delay (ms)\n4,1,1.5,0.2\n0,1,1250,1\n2,0,0.125,0.1\n"


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace("\n", "\r\n,,,\r\n\r\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " "),
        PLAIN.replace(",", " , "),
        "sep=;\nMy synapses\n\n" + PLAIN.replace(",", ";").replace(".", ","),
        "# " + PLAIN,
        PLAIN.replace("pre,post", "Source,Target"),
        PLAIN.replace("0.2", "0.200000003").replace(",0.1\n", ",0.10000000149011612\n"),
        PLAIN.replace("\n", ",Notes\n"),
        PLAIN.replace("pre,post,weight (nS)", "Pre,POST,Weight[nS]"),
        PLAIN.replace("1.5", '"1,5"').replace("0.125", '"0,125"'),
        ",post,pre,delay,weight\n0,1,4,200 µs,1.5nS\n1,1,0,1 ms,1.25 µS\n2,0.0,2,0.1 ms,125 pS".encode(
            "cp1252"
        ),
    ],
)
def test_every_way_of_saving_gives_the_same_synapses(tmp_path, data):
    (tmp_path / "arêtes 1.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    edges = edges_of(plan_of(tmp_path, SPEC).network.projections[0])
    assert rows_of(edges) == [(2, 0, 0.125, 1), (0, 1, 1250, 10), (4, 1, 1.5, 2)]


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("0,1,1 nS", 1, "found no header"),
        ("pre,post,weight (nS),dealy\n", 1, 'did you mean "delay"'),
        ("pre,post,weight (nS),delay_ms\n", 1, 'did you mean "delay"'),
        ("pre post kind weight(nS) x\n0 1 2 3", 2, "fewer cells"),
        ("pre,post,weight (nS),delay (ms)\n0,1,2,0.30001", 2, "0.3 ms and 0.4 ms"),
        ("# columns = ['weight', 'delay']\n1 2", 1, "with_address=True"),
        ("pre,post,weight\n0,1,2", 2, 'as "weight (nS)"'),
        ("pre,post,weight (ms)\n0,1,2", 2, "expected a conductance"),
        ("pre,post,weight (nS)\n0,1,−2", 2, "is negative"),
        ("pre,post,weight (nS)\n0,1,nan", 2, "expected a number"),
        ("pre,post,weight (nS)\n0,1", 2, "the cell is empty"),
        ("pre,post,weight (nS)\n0,1,2,5", 2, "decimal comma"),
        ("pre,post,weight (nS)\n\n5,1,2", 3, "count from 0 to 4"),
        ("pre,post,weight (nS)\n0.5,1,2", 2, "whole number"),
        ("pre,post,weight (nS)\n0,35,2", 2, "connects to itself"),
        ("pre,post,weight (nS)\n0,1,2\n1,1,2\n0,1,3", 4, "repeats the pair of line 2"),
        ("pre,post,weight (nS),delay (ms)\n0,1,2,0.25", 2, "0.2 ms and 0.3 ms"),
        ("pre;post;weight (nS)\n0;1;1.250\n1;1;0,5", 2, "a fraction or thousands"),
        ('pre,post,weight (nS)\n0,"1,000",2.5', 2, "a fraction or thousands"),
        ('pre,post,weight (nS)\n0,1,"1,250"', 2, "a fraction or thousands"),
    ],
)
def test_mistakes_point_at_their_row(tmp_path, text, line, message):
    (tmp_path / "arêtes 1.csv").write_text(text, encoding="utf-8")
    problem = problem_of(tmp_path, SPEC)
    assert message in problem.message
    assert problem.origin.file.endswith(".csv") and problem.origin.line == line


def test_a_weight_comes_from_exactly_one_place(tmp_path):
    file = tmp_path / "arêtes 1.csv"
    file.write_text(PLAIN)
    assert "also a column" in problem_of(tmp_path, SPEC, {"projections.p.weight": "1 nS"}).message
    file.write_text("pre,post\n0,1")
    assert '"weight" is missing' in problem_of(tmp_path, SPEC).message


def test_a_table_from_pandas_with_more_columns_and_single_precision(tmp_path):
    steps = np.arange(1, 3001)
    table = {"kind": "a, b", "source": 0, "target": 1, "weight (nS)": 2, "x (furlongs)": np.nan}
    table["delay (ms)"] = (np.float32(0.1) * steps.astype(np.float32)).astype(float)
    pd.DataFrame(table).to_csv(tmp_path / "arêtes 1.csv")
    plan = plan_of(tmp_path, SPEC, {"projections.p.multapses": True})
    assert sorted(edges_of(plan.network.projections[0]).delay) == steps.tolist()
    (warning,) = spec_of(tmp_path, SPEC, {"projections.p.multapses": True}).checked.warnings
    assert 'the columns "kind" and "x (furlongs)" are passed over' in warning.message


def test_the_node_ids_of_nest_are_pointed_out(tmp_path):
    (tmp_path / "arêtes 1.csv").write_text("source,target,synapse_model,weight (nS)\n1,2,static_synapse,1")
    (warning,) = spec_of(tmp_path, SPEC).checked.warnings
    assert "node IDs" in warning.message


def saved_by_pynn(folder, names, sign=1):
    import pyNN.mock as sim

    sim.setup()
    cells = [sim.Population(5, sim.IF_curr_exp()) for _ in range(2)]
    rows = [(4, 1, sign * 0.0015, 0.2), (2, 0, sign * 0.125, 0.1 * 3)]
    receptor = "inhibitory" if sign < 0 else "excitatory"
    projection = sim.Projection(
        *cells, sim.FromListConnector(rows), sim.StaticSynapse(), receptor_type=receptor
    )
    projection.save(names, str(folder / "arêtes 1.csv"))


@pytest.mark.parametrize(("names", "delays"), [(["weight", "delay"], (3, 2)), ("weight", (1, 1))])
def test_a_projection_that_pynn_saved(tmp_path, names, delays):
    saved_by_pynn(tmp_path, names)
    edges = edges_of(plan_of(tmp_path, SPEC).network.projections[0])
    assert rows_of(edges) == [(2, 0, 125, delays[0]), (4, 1, 1.5, delays[1])]


def test_pynn_gives_inhibitory_currents_a_sign(tmp_path):
    (tmp_path / "own.nestml").touch()
    text = f"""
    models: {{own: {{file: own.nestml, weight_unit: pA}}}}
    populations: {{a: {{model: own, size: 10}}, b: {{model: own, size: 5}}}}
    {SPEC}
    """
    inhibitory = {"projections.p.receptor": "inhibitory"}
    saved_by_pynn(tmp_path, ["weight"], sign=-1)
    edges = edges_of(plan_of(tmp_path, text, inhibitory).network.projections[0])
    assert edges.weight.tolist() == [125, 1.5]
    saved_by_pynn(tmp_path, ["weight"])
    assert "excites in PyNN" in problems_of(tmp_path, text, inhibitory)[0].message


def test_no_unit_is_guessed_for_jumps_that_pynn_saved(tmp_path):
    jumps = {"populations.a.model": "iaf_psc_delta", "populations.b.model": "iaf_psc_delta"}
    saved_by_pynn(tmp_path, ["weight"])
    assert "'weight (V)'" in problems_of(tmp_path, SPEC, jumps)[0].message
    file = tmp_path / "arêtes 1.csv"
    file.write_text(file.read_text().replace("weight", "weight (V)"))
    assert edges_of(plan_of(tmp_path, SPEC, jumps).network.projections[0]).weight.tolist() == [125, 1.5]
