"""What import-linter cannot hold: the sizes of folders, and how much of `spec` other layers see."""

import ast
import sys
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "builder" / "nestspec"


def imported_modules(file):
    for statement in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(statement, ast.Import):
            yield from (alias.name for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom):
            assert not statement.level, f"{file} has a relative import"
            for name in (f"{statement.module}.{alias.name}" for alias in statement.names):
                folder, last = PACKAGE.parent.joinpath(*name.split(".")[:-1]), name.rpartition(".")[2]
                is_module = last in {path.stem for path in folder.glob("*")}
                yield name if is_module else statement.module


def test_no_folder_has_more_than_24_modules():
    sizes = Counter(file.parent.relative_to(PACKAGE).as_posix() for file in PACKAGE.rglob("*.py"))
    assert sizes["spec"] and {folder: size for folder, size in sizes.items() if size > 24} == {}


def test_other_layers_import_at_most_10_modules_of_spec():
    others = [file for file in PACKAGE.rglob("*.py") if not file.is_relative_to(PACKAGE / "spec")]
    used = {
        name for file in others for name in imported_modules(file) if f"{name}.".startswith("nestspec.spec.")
    }
    assert "nestspec.spec" in used
    assert len(used) <= 10, f"take the names from nestspec.spec itself: {sorted(used)}"


def test_nothing_on_the_import_path_hides_the_standard_library():
    """`plan/types.py` and `io/` are safe only inside the package."""
    folders = [
        ROOT,
        *(ROOT / name for name in ("builder", "scripts", "tests", "tests/promises", "tests/toy/site")),
    ]
    names = {file.stem for folder in folders for file in folder.glob("*.py")}
    names |= {file.parent.name for folder in folders for file in folder.glob("*/__init__.py")}
    assert "nestspec" in names and not names & sys.stdlib_module_names
