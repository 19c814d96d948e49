"""Follows a page of the manual from top to bottom, in one folder, as its reader would.

What happens to an example depends on its language:

yaml         A spec must load without warnings, and is run if it is small and the page does not name it. A
             fragment must load somewhere in the page's latest spec, or in a host from `surroundings/`.
             Lines that all give the same key are fragments of their own.
python       Executed, with the names of the page's earlier examples. A named script for PyNEST or Brian2 is
             only saved; `test_guides.py` runs it in a process of its own.
sh           Bash expands it, and each `nestspec` command is carried out. Other programs do nothing.
text         What the example before it prints. "…" stands for anything.
csv, nestml  Saved for a later example. A csv without a name must be an edge file.

An example is saved as NAME if the text before it ends in "`NAME`:". Files that a page only mentions belong in
`surroundings/`. Large runs, sweeps and papers are loaded, but not simulated.
"""

import io
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager, nullcontext, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer
import yaml
from markdown_it import MarkdownIt

import nestspec
from nestspec import cli
from nestspec.cli import options
from nestspec.reproduction import experiment
from nestspec.sweeps import PointResult, scheduling

ROOT = Path(__file__).parents[2]
SURROUNDINGS = Path(__file__).parent / "surroundings"
PAGES = [
    path.relative_to(ROOT).as_posix() for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
]

_SMALL = 1000, 5000.0  # neurons, and simulated ms
# Each program only writes down its arguments: a unit separator ends each, and a record separator the command.
_PROGRAMS = "nestspec", "make", "mpirun", "srun", "sbatch", "pip"
_SHELL = "set -eu; SCRATCH=scratch SLURM_CPUS_PER_TASK=1\n" + "".join(
    f'{name}() {{ printf "%s\\037" {name} "$@"; printf "\\036"; }}\n' for name in _PROGRAMS
)


@dataclass(frozen=True)
class Example:
    line: int  # of its fence
    language: str
    text: str
    name: str | None


def examples(markdown):
    found, before = [], ""
    for token in MarkdownIt().parse(markdown):
        if token.type == "inline":
            before = token.content
        elif token.type == "fence":
            named = re.search(r"`([\w./-]+\.\w+)`:$", before)
            found.append(Example(token.map[0] + 1, token.info.strip(), token.content, named and named[1]))
            before = ""
    return found


def is_small(spec):
    found = nestspec.check(spec)
    return found.neurons <= _SMALL[0] and found.duration <= _SMALL[1]


def shows(output, promised):
    pattern = re.escape(promised.rstrip()).replace("…\\\n", "(?:.*\n)*?").replace("…", "(?s:.*?)")
    return re.fullmatch(pattern, output.rstrip()) is not None


class Reader:
    """Works in the current folder. Keeps Python's variables in `names`, and each YAML's spec in `specs`."""

    def __init__(self, page):
        self.page = page
        self.names = {}
        self.specs = []
        self._latest = []  # the file of the page's latest whole spec
        self._output = io.StringIO()
        self._may_fail = False

    def follow(self, markdown):
        shutil.copytree(SURROUNDINGS, ".", dirs_exist_ok=True)
        found = [example for example in examples(markdown) if example.language]  # the rest are drawings
        with without_cluster():
            for example, following in zip(found, [*found[1:], None], strict=False):
                self._may_fail = following is not None and following.language == "text"
                try:
                    self._take(example)
                except BaseException as error:
                    error.add_note(f"in the example at {self.page}:{example.line}; see {__file__}")
                    raise
        return self

    def _take(self, example):
        if example.language == "text":
            output = self._output.getvalue()
            assert shows(output, example.text), f"the output is:\n{output}"
            return
        file = Path(example.name or f"line{example.line}.{example.language}")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(example.text, encoding="utf-8")
        actions = {"yaml": self._yaml, "python": self._python, "sh": self._shell}
        self._output = io.StringIO()
        with redirect_stdout(self._output), redirect_stderr(self._output):
            if example.language in actions:
                actions[example.language](example, file)
            elif example.language == "csv" and not example.name:
                self._fragment(f"connect: {{file: {file}}}\nweight: null\ndelay: null\n", example.line)
            else:
                assert example.name, "nothing tests this example: name its file, and use that in another"

    def _python(self, example, file):
        if example.name and re.search(r"(?m)^(import|from) (nest|brian2)\b", example.text):
            return
        exec(compile("\n" * example.line + example.text, ROOT / self.page, "exec"), self.names)

    def _yaml(self, example, file):
        keys = yaml.load(example.text, yaml.BaseLoader)
        if "citation" in keys:
            shutil.copy(file, experiment.FILE)
            experiment.read(Path.cwd())
        elif "nestspec" in keys:
            spec = nestspec.load_spec(file)
            assert nestspec.check(spec).warnings == ()
            if not example.name and is_small(spec):
                nestspec.run(spec, f"runs/{file.stem}", figure=False)
            self.specs.append(spec)
            self._latest = [file]
        else:
            lines = example.text.splitlines()
            are_alternatives = len(keys) == 1 and all(line.startswith(*keys) for line in lines)
            for text in lines if are_alternatives else [example.text]:
                self._fragment(text, example.line)

    def _fragment(self, text, line):
        file, complaints = Path(f"fragment{line}.yaml"), []
        for host in [*self._latest, *sorted(Path().glob("host_*.yaml"))]:
            for place in _places(host):
                heads = "".join(f"{'  ' * depth}{key}:\n" for depth, key in enumerate(place))
                body = re.sub("(?m)^", "  " * len(place), text.rstrip())
                file.write_text(f"nestspec: 1\nextends: {host}\n{heads}{body}\n", encoding="utf-8")
                try:
                    spec = nestspec.load_spec(file)
                    nestspec.check(spec)
                except nestspec.SpecError as error:
                    message = error.problems[0].message
                    if not (place and message.startswith("unknown key")):
                        complaints.append(f"in {host}, under {'.'.join(place) or 'the top'}: {message}")
                else:
                    self.specs.append(spec)
                    return
        raise AssertionError("\n".join(["this fragment loads nowhere:", *complaints]))

    def _shell(self, example, file):
        bash = [shutil.which("bash"), "-c", _SHELL + example.text]
        answer = subprocess.run(
            bash, env={"PATH": os.devnull}, capture_output=True, text=True, stdin=subprocess.DEVNULL
        )
        assert answer.returncode == 0, answer.stderr
        for record in answer.stdout.split("\x1e")[:-1]:
            words = record.split("\x1f")[:-1]
            if words[0] == "make":
                assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text(), f"there is no target {words[1]}"
            elif "nestspec" in words and words[0] != "pip":
                self._command(words[words.index("nestspec") + 1 :], launched=words[0] != "nestspec")

    def _command(self, words, launched):
        name, *rest = words
        given = typer.main.get_command(cli.app).commands[name].make_context(name, rest).params
        if name == "reproduce" and given["target"]:
            experiment.find(given["target"])
            return
        if name == "run":
            overrides = options.overrides(given["set_"], seed=given["seed"], engine=given["engine"])
            if not is_small(nestspec.load_spec(given["spec"], overrides)) or launched or given["ranks"]:
                return
        with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as ended:
            patch.setattr(sys, "argv", ["nestspec", *words])
            cli.main()
        assert not ended.value.code or self._may_fail, self._output.getvalue()


def _places(host):
    """The top of a spec, each of its sections, and the first entry of each."""
    sections = yaml.load(host.read_text(encoding="utf-8"), yaml.BaseLoader)
    sections = {key: section for key, section in sections.items() if isinstance(section, dict)}
    entries = [(key, next(iter(section))) for key, section in sections.items()]
    return [
        (),
        *((key,) for key in sections if key != "parameters"),
        *(e for e in entries if e[0] != "parameters"),
    ]


@contextmanager
def without_cluster(*, simulate=False):
    """Points are checked, or simulated in this process. Dask has tests of its own."""

    def perform(tasks, *_):
        for point, task in tasks.items():
            if simulate:
                nestspec.run(task.spec, task.directory, figure=False)
            yield PointResult(point, "finished")

    slurm = SimpleNamespace(SLURMCluster=lambda **_: nullcontext(SimpleNamespace(scale=dict)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scheduling, "_perform", perform)
        patch.setitem(sys.modules, "dask_jobqueue", slurm)
        yield
