"""YAML as people type and save it."""

import codecs

import pytest
from spec.support import CATALOG, load, plan_of, problem_of, problems_of, spec_of, write

from nestspec.errors import SpecError

SAMPLE = """\
nestspec: 1
description: Café
populations:
  a:
    model: cell
    size: 4
    params: {t_ref: 500 µs, E_L: -70 mV}
inputs:
  drive: {to: "a[0:2]", current: 5 pA}
"""


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + SAMPLE.encode(),
        SAMPLE.encode().replace("é".encode(), "é".encode("cp1252")),
        *(SAMPLE.encode(code) for code in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        *(
            SAMPLE.replace(old, new).encode()
            for old, new in [
                ("\n", "\r\n"),
                ("\n", "\r"),
                ("\n", "\t\n\t\n"),
                (": ", ":\t"),
                (" ", "\u00a0"),
                ("-70", "\u221270"),
                ("µ", "\u03bc"),
                ("500 µs", "0.0005s"),
                ('"a[0:2]"', "“a[0:2]”"),
                ('"a[0:2]"', "‘a[0:2]’"),
            ]
        ),
    ],
)
def test_every_way_of_saving_gives_the_same_spec(tmp_path, data):
    (tmp_path / "plain.yaml").write_text(SAMPLE, encoding="utf-8")
    (tmp_path / "mon modèle.yaml").write_bytes(data)
    spec = load(tmp_path / "mon modèle.yaml", catalog=CATALOG)
    assert spec.differences(load(tmp_path / "plain.yaml", catalog=CATALOG)) == []
    assert spec.description == "Café"
    assert {k: v.value for k, v in spec.checked.populations[0].params.items()} == {
        "t_ref": 0.5,
        "E_L": -70,
    }


def test_an_error_shows_place_key_line_and_caret(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = """
    populations:
      a: {model: lif_conductance, size: 2}
    projections:
      motif:
        from: a
        to: a
        connect: all
        weight: 0.3 mV
    """
    assert str(problem_of(tmp_path, text)).splitlines() == [
        'spec.yaml:9:13: projections.motif.weight: expected a capacitance such as "0.3 pF", got "0.3 mV"',
        "        weight: 0.3 mV",
        "                ^",
    ]


def test_all_mistakes_come_at_once_in_the_order_of_lines(tmp_path):
    text = """
    populations:
      a: {model: cel, size: 2}
      b: {model: cell, sise: 2, params: {tau_n: 1 ms}}
    projections:
      p: {from: a, to: b, connect: all, weight: 1 pF, delay: 0.25 ms}
    protocol:
      go: {duration: 5, play: [nothing]}
    """
    problems = problems_of(tmp_path, text)
    assert [problem.origin.key for problem in problems] == [
        "populations.a.model",
        "populations.b.sise",
        "populations.b.params.tau_n",
        "projections.p.weight",
        "projections.p.delay",
        "protocol.go.duration",
        "protocol.go.play[0]",
    ]
    assert 'did you mean "cell"?' in problems[0].message
    assert 'did you mean "size"?' in problems[1].message


def test_on_off_and_no_are_names(tmp_path):
    text = "populations: {on: &c {model: cell, size: 1}, off: *c, no: *c}\nrecord: {spikes: [no, on]}"
    saved = spec_of(tmp_path, text).save(tmp_path / "run")
    assert [p.name for p in load(saved, catalog=CATALOG).checked.populations] == ["on", "off", "no"]
    assert plan_of(tmp_path, text).network.recording.spikes.tolist() == [0, 2]


def test_merged_keys_can_be_overridden_and_the_first_source_wins(tmp_path):
    text = """
    populations:
      a: &a {model: cell, size: 1}
      b: &b {model: cell, size: 2, groups: 2}
      c: {size: 4, <<: *b}
      d: {<<: [{size: 6}, *a]}
    """
    assert [(p.size, len(p.groups)) for p in plan_of(tmp_path, text).network.populations] == [
        (1, 0),
        (2, 2),
        (4, 2),
        (6, 0),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("simulation:\n  seed: 1\n  seed: 2", "given twice, on lines 3 and 4"),
        ("record: {spikes: a[0:2]}", 'need quotes in YAML: write "a[0:2]"'),
        ("record:\n  spikes: [b, a.group[1]]", 'need quotes in YAML: write "a.group[1]"'),
        ("simulation:\n\tseed: 1", "indented with a tab"),
        ("simulation: {seed:1}", "space after each colon"),
        ("parameters: {p: 0,5}", "write numbers as 1.5"),
        ("parameters:\n  p: 0,5 ms", "write numbers as 1.5"),
        ("parameters:\n  p: 10 000", "write numbers as 1.5"),
        ("description: !!python/object/apply:os.getcwd []", "tags"),
        ("description: &a [*a]", "no anchor"),
        ("description: a: b", "in quotes"),
        ("description: \x1b[2J", "control character U+001B"),
        ("---\ndescription: x", "one YAML document"),
        ("parameters: {../x: 1}", "cannot be a name"),
        ("simulation: {engine: vectr}", 'did you mean "vector"'),
        ("protocol: {go: {duration: 1 ms, until: x}}", "goes with rate units"),
        ("protocol: {go: {duration: 1 ms, reset: yes}}", "write true or false"),
        ("protocol:\n  go:\n    duration: 1 ms\n    repeat:", "got nothing"),
        ("description: " + "[" * 100_000, "limit of 48"),
        ("description: " + "x" * 3_000_000, "limit of 2 MB"),
        (
            "parameters:\n  a0: &a0 [1, 1]\n"
            + "".join(f"  a{i + 1}: &a{i + 1} [{f'*a{i},' * 40}]\n" for i in range(9)),
            "with aliases expanded",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_name_the_cause(tmp_path, text, message):
    assert message in problem_of(tmp_path, text).message


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"nestspec: 2\nnovelty: 1", "upgrade nestspec to read it"),
        (b"populations: {a: {model: cell, size: 1}}", 'add the line "nestspec: 1"'),
        (b"PK\3\4\0\0" + bytes(range(1, 200)), "workbook or an archive"),
        (b"- 1", "expected a spec"),
    ],
)
def test_files_that_are_no_spec(tmp_path, data, message):
    (tmp_path / "x.yaml").write_bytes(data)
    with pytest.raises(SpecError, match=message) as caught:
        load(tmp_path / "x.yaml", catalog=CATALOG)
    assert len(caught.value.problems) == 1


def test_a_missing_spec_gets_a_near_name(tmp_path):
    write(tmp_path, "", "network.yaml")
    with pytest.raises(SpecError, match="did you mean"):
        load(tmp_path / "netwrok.yaml", catalog=CATALOG)
    with pytest.raises(SpecError, match='did you mean "tutorial/brunel"'):
        load("brunel", catalog=CATALOG)
