import pytest
from spec.support import edges_of, plan_of, problem_of, rows_of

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
    edges = edges_of(plan_of(tmp_path, SPEC).blueprint.projections[0])
    assert rows_of(edges) == [(2, 0, 0.125, 1), (0, 1, 1250, 10), (4, 1, 1.5, 2)]


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("0,1,1 nS", 1, "found no header"),
        ("pre,post,weight (nS),dealy\n", 1, 'did you mean "delay"'),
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
