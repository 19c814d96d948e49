from pathlib import Path

from spec.support import CATALOG, load
from toy.helpers import ramps, run, write_spec

import nestspec
from nestspec import paths
from nestspec.diagnostics import Diagnostics
from nestspec.spec import bundled_specs
from nestspec.spec.compose.copying import copy_for
from nestspec.spec.compose.includes import IncludeResolver
from nestspec.spec.syntax.nodes import extent


def test_the_starter_runs_on_nest_and_meets_its_expectations(command, start):
    assert command("new", "my model")[1].endswith("nestspec run 'my model.yaml'\n")
    process = start("run", "my model.yaml", "-o", "run", "--no-figure", env={"PYTHONPATH": ""})
    output = process.communicate()[0]
    assert process.returncode == 0 and "warning" not in output, output
    assert [outcome.met for outcome in nestspec.open_run("run").outcomes.values()] == [True, True, None]


def test_nothing_is_overwritten_without_force(command):
    Path("mine.yaml").write_text("precious")
    for arguments, message in {
        "mine.yaml": "add --force",
        "mine": "add --force",
        "mine.txt": "ends in .yaml",
        ".": "is a folder",
        "mine.yaml --force --from brunel": 'did you mean "tutorial/brunel"',
    }.items():
        status, _, errors = command("new", *arguments.split())
        assert status == 2 and message in errors, arguments
    assert Path("mine.yaml").read_text() == "precious"
    assert command("new", "mine.yaml", "--force", "--from", "tutorial/brunel")[0] == 0
    assert Path("mine.yaml").read_text() == (paths.SPECS / "tutorial/brunel.yaml").read_text()


def test_a_copy_elsewhere_reads_the_same_files(command):
    Path("old é").mkdir()
    run(out="old é/trained")
    write_spec("old é/base.yaml", populations={"exc": ramps(12), "inh": ramps(5)})
    Path("old é/edges.csv").write_text("pre,post\n0,1\n")
    Path("old é/a.yaml").write_text(
        "nestspec: 1\n"
        "extends: base.yaml   # a comment\n"
        "components: {one: {use: 'base.yaml'}, two: {use: &same base.yaml}, three: {use: *same}}\n"
        "projections:\n"
        '  listed: {from: exc, to: inh, connect: {file: "edges.csv"}, weight: 1 nS}\n'
        "  learn: {from: exc, to: [inh, 'exc[0:3]'], connect: saved, weight: {run: trained}}\n"
    )
    write_spec("base.yaml", populations={"decoy": ramps(1)})
    assert command("new", "b.yaml", "--from", "old é/a.yaml")[0] == 0
    assert nestspec.load_spec("b.yaml").differences(nestspec.load_spec("old é/a.yaml")) == []
    assert "# a comment" in Path("b.yaml").read_text(encoding="utf-8")
    status, _, errors = command("new", "old é/base.yaml", "--force", "--from", "b.yaml")
    assert status == 2 and "which its copy would replace" in errors


def test_a_local_file_cannot_stand_in_for_a_bundled_one():
    Path("components").mkdir()
    write_spec("components/clock", description="not the bundled one")
    Path("copy.yaml").write_text(copy_for("maes2021/aab", Path("copy.yaml")), encoding="utf-8")
    assert load("copy.yaml", catalog=CATALOG).differences(load("maes2021/aab", catalog=CATALOG)) == []


def test_every_bundled_spec_can_be_copied():
    for name in bundled_specs():
        copy = Path("copy.yaml")
        copy.write_text(copy_for(name, copy), encoding="utf-8")
        ours, theirs = (
            IncludeResolver(Diagnostics()).document(file) for file in (copy, paths.SPECS / f"{name}.yaml")
        )
        assert extent(ours) == extent(theirs), name
