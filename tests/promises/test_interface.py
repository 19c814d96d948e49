"""The names, arguments, flags, keys and defaults that users rely on stay as they are."""

import ast
import json

import pytest
from promises import interface, python_names, spec_keys

import nestspec
from nestspec import paths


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
def test_only_a_change_that_breaks_a_call_is_a_loss(changed, lost, monkeypatch):
    before = dict(python_names.listed())
    monkeypatch.setattr(nestspec, "open_run", changed, raising=False)
    assert interface.lacking(dict(python_names.listed()), before) == [
        f"nestspec.open_run: {fact}" for fact in lost
    ]


def definition(schema, *keys):
    """The mapping that has these keys."""
    return next(found for found in schema["$defs"].values() if set(keys) <= set(found.get("properties", ())))


def lost_keys(change):
    def listed(schema):
        return spec_keys.listed("spec", schema, interface.recorded(), needs=lambda path: ())

    before, after = interface.printed_schema(), interface.printed_schema()
    change(after)
    return interface.lacking(listed(after), listed(before))


def test_inner_names_new_keys_and_detail_break_nothing():
    def change(schema):
        text = json.dumps(schema)
        for name in schema["$defs"]:
            text = text.replace(f'"#/$defs/{name}"', f'"#/$defs/Other{name}"')
        schema |= json.loads(text)
        schema["$defs"] = {f"Other{name}": found for name, found in schema["$defs"].items()}
        keys = definition(schema, "dt", "seed")["properties"]
        keys["dt"] |= {"x-unit": "ms", "exclusiveMinimum": 0}
        keys["rtol"]["default"] = 1e-8
        # A mapping that is listed elsewhere already, now at a shorter path.
        schema["properties"]["jitter"] = definition(schema, "connect")["properties"]["delay"]

    assert lost_keys(change) == []


def test_a_removed_key_is_a_loss():
    lost = lost_keys(lambda schema: definition(schema, "indegree")["properties"].pop("total"))
    assert lost == ["spec projections.NAME.connect.total"]


def test_a_changed_default_is_a_loss():
    lost = lost_keys(lambda schema: definition(schema, "dt")["properties"]["dt"].update(default="1 ms"))
    assert lost == ['spec simulation.dt: default "0.1 ms"']


def test_a_shared_mapping_that_one_key_no_longer_takes_is_a_loss():
    def change(schema):
        definition(schema, "connect")["properties"]["delay"] = {"type": "number"}

    assert "spec projections.NAME.delay: as projections.NAME.weight" in lost_keys(change)


def test_the_bundled_experiments_import_only_what_is_promised():
    """Users start their own from copies of them."""
    promised, used = interface.recorded(), set()
    for file in paths.EXPERIMENTS.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
        imported = {"nestspec": "nestspec"}
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("nestspec"):
                imported |= {name.asname or name.name: f"{node.module}.{name.name}" for name in node.names}
        for local, name in imported.items():
            if f"python {name}" not in promised:  # a module, then, of which each use counts
                uses = (n for n in nodes if isinstance(n, ast.Attribute) and ast.unparse(n.value) == local)
                used |= {f"{name}.{use.attr}" for use in uses} or {name} - {"nestspec"}
    assert "nestspec.analysis.blocks.means" in used
    assert not [name for name in sorted(used) if f"python {name}" not in promised]
