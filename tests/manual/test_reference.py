import re
import runpy

from manual.following import ROOT

from nestspec.analysis.kinds import bundled_kinds
from nestspec.spec.inputs import with_kinds
from nestspec.spec.keys import schema
from nestspec.spec.measures import measure_form

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "reference.py"))


def test_the_reference_is_up_to_date():
    is_current = SCRIPT["PAGE"].read_text(encoding="utf-8") == SCRIPT["page"]()
    assert is_current, "docs/reference.md is stale; renew it with: make reference"


def test_it_has_a_table_for_every_form():
    tables = [set(re.findall(r"(?m)^\| `(\w+)` \|", text)) for text in SCRIPT["page"]().split("\n## ")]
    declared = [
        form for form in vars(schema).values() if isinstance(form, type) and issubclass(form, schema.Form)
    ]
    bases = {schema.Form, schema.Measure, schema.Loop, schema.Rule}  # their keys stand in other tables
    for form in {*declared, *map(measure_form, bundled_kinds().values())} - bases:
        keys = set((with_kinds if issubclass(form, schema.Input) else schema.keys_of)(form))
        assert keys in tables or keys | set(schema.keys_of(schema.Loop)) in tables, form
