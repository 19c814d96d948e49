"""One job's work on a run: from a spec to a finished directory, or to a checkpoint."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from platform import python_version

import numpy as np

from nestspec import analysis
from nestspec.backends.network import Network
from nestspec.describing import describe_spec
from nestspec.errors import NestspecError, Origin, Problem, RunError, SpecError, UsageError
from nestspec.plan import make_plan
from nestspec.results import Run, description, outcomes
from nestspec.results.activity import ActivityReader
from nestspec.results.extremes import extremes
from nestspec.results.layout import Layout
from nestspec.results.network_summary import NetworkSummary
from nestspec.results.provenance import Attempt, Provenance
from nestspec.results.run import FIGURE
from nestspec.runner import checkpoints, directory, disk, going_on, memory
from nestspec.runner.backend import Backend
from nestspec.runner.observer import Observer, Silent
from nestspec.runner.protocol import ProtocolLoop, Stopwatch
from nestspec.runner.ranks import Ranks
from nestspec.runner.stopping import RunStopped, handling_stop_signals
from nestspec.spec import Spec
from nestspec.wording import counted, on_command_line, simulated_time_in_words


@dataclass(frozen=True)
class Options:
    out: Path | None = None
    threads: int = 1
    resume: bool = False
    force: bool = False
    checkpoint_every: float | None = None  # seconds
    figure: bool = True
    keep_state: bool = True


class Job:
    """Every rank has one. Only the root's holds the directory's lock, and writes its record."""

    def __init__(
        self,
        spec: Spec,
        backend: Backend,
        options: Options,
        *,
        load: Callable[[Path], Spec],
        ranks: Ranks,
        observer: Observer,
    ) -> None:
        self._spec = spec
        self._backend = backend
        self._options = options
        self._load = load
        self._ranks = ranks
        self._observer = observer if ranks.is_root else Silent()
        self._stopwatch = Stopwatch()
        with self._stopwatch.timing("build"):
            self._plan = make_plan(spec)
            self._preflight = backend.preflight(self._plan.network)
        going_on.require_same_models(self._plan, self._preflight)
        if not self._plan.trial_count:
            message = "there is nothing to run; add a phase, as in `protocol: {observe: {duration: 1 s}}`"
            raise SpecError([Problem(Origin(self._plan.network.origin.file, key="protocol"), message)])
        if len(set(ranks.share(spec.fingerprint))) > 1:
            raise UsageError("the ranks read different specs; all must see the same files")

    def run(self) -> Run:
        with ExitStack() as held:
            path, earlier = self._ranks.on_root(lambda: self._claim(held))
            self._path = path
            if earlier and earlier.status == "finished":
                self._observer.say(f"{path} is already finished.")
                self._ranks.on_root(lambda: self._remark_on_extremes(Run(path)))
            elif earlier and earlier.simulated:
                self._ranks.on_root(lambda: self._conclude(earlier))
            else:
                record = self._simulate(earlier)
                self._ranks.on_root(lambda: self._conclude(record))
            return Run(path)  # while the lock keeps others from replacing it

    def _claim(self, held: ExitStack) -> tuple[Path, Provenance | None]:
        options = self._options
        path = options.out
        if path is None and options.resume:
            path = directory.latest_run_of(self._spec)
        elif path is None:
            path = directory.new_directory(self._spec.name)
            held.callback(_remove_if_empty, path)
        directory.refuse_other_files(path)  # before a lock file is put among them
        held.enter_context(directory.locked(path))
        return path, directory.inspect(
            path, self._spec, self._load, resume=options.resume, force=options.force
        )

    def _build(self) -> Network:
        ranks, threads, network_plan = self._ranks, self._options.threads, self._plan.network
        memory.require(self._preflight.memory, ranks)
        needed = disk.estimate(network_plan, self._spec.checked.protocol)
        ranks.on_root(lambda: disk.require(needed, self._path))
        for problem in (*self._plan.warnings(self._preflight.self_firing), *self._preflight.warnings):
            self._observer.warn(str(problem))
        neurons = sum(population.size for population in network_plan.populations)
        workers = counted(threads, "thread")
        if ranks.size > 1:
            workers = f"{counted(ranks.size, 'rank')} of {workers}"
        self._observer.say(
            f"Building {self._spec.name}: {counted(neurons, 'neuron')}, {self._preflight.engine} engine, "
            f"{self._preflight.method} method, {workers}, seed {self._spec.seed}"
        )
        for note in self._preflight.notes:
            self._observer.say(note)
        going_on.announce(self._plan, self._preflight, self._observer)
        with self._stopwatch.timing("build"):
            network = self._backend.build(network_plan, threads=threads, say=self._observer.say)
        if sum(ranks.share(int(np.count_nonzero(network.local)))) != neurons:
            raise RunError(
                "the ranks did not share out the neurons; NEST and mpi4py must be built with the same MPI"
            )
        return network

    def _simulate(self, earlier: Provenance | None) -> Provenance:
        ranks, spec, plan, observer = self._ranks, self._spec, self._plan, self._observer
        if earlier and (earlier.engine, *earlier.twins) != (self._preflight.engine, *self._preflight.twins):
            # A checkpoint fits only the models that made it.
            plan.network = replace(plan.network, engine=earlier.engine, twins=tuple(earlier.twins))
            self._preflight = self._backend.preflight(plan.network)
        if earlier and earlier.engine != self._preflight.engine:
            raise UsageError(
                f"cannot resume {self._path}: it began on the {earlier.engine} engine, and would go on with "
                f"the {self._preflight.engine} engine; use the version of nestspec that started it"
            )
        began = datetime.now().astimezone().isoformat(timespec="seconds")
        # Nothing in the directory changes until the network stands.
        network = self._build()
        record = earlier or Provenance(
            spec.name, spec.description, spec.fingerprint, spec.seed, network.engine, plan.total_steps
        )
        record.twins = list(self._preflight.twins)
        record.started_from = going_on.summary(plan)
        position = checkpoints.latest(self._path, ranks, observer.warn) if earlier else None
        step = position.step if position else 0
        versions = {"nestspec": version("nestspec"), "python": python_version(), "numpy": np.__version__}
        versions |= self._backend.versions()
        if earlier:
            self._announce_resume(earlier, step, versions)
        record.attempts.append(Attempt(began, step, ranks.size, self._options.threads, versions))
        loop = ProtocolLoop(
            plan,
            network,
            self._path,
            position=position,
            ranks=ranks,
            observer=observer,
            stopwatch=self._stopwatch,
            checkpoint_every=self._options.checkpoint_every,
        )

        def prepare() -> None:
            if earlier:
                directory.rewind(self._path, position)
            else:
                directory.start(self._path, spec, Layout.of(plan.network), record)
                NetworkSummary.of(plan.network, self._preflight.rate_limits).save(self._path)
                self._save_description(versions)
            record.status, record.steps, record.error = "running", step, None
            self._save(record)

        with handling_stop_signals(loop.request_stop):
            ranks.on_root(prepare)
            limit = "at most " * any(phase.until for phase in plan.network.phases)
            observer.say(f"Simulating {limit}{self._time(plan.total_steps - step)} into {self._path}")
            try:
                with observer.simulating(step, plan.total_steps, plan.network.dt):
                    self._follow(loop, record, network)
            except RunStopped:
                raise
            except BaseException as error:
                if ranks.is_root:
                    self._save_failure(record, loop, error)
                raise
        return record

    def _save_description(self, versions: dict[str, str]) -> None:
        """Now, since reading a run needs neither NEST nor its models."""
        preflight = self._preflight
        try:
            found = describe_spec(
                self._spec, self._plan, self._backend.sheet, preflight.engine, preflight.method, versions
            )
        except Exception as error:  # no table is worth a run's results
            self._observer.warn(f"the run's methods could not be described: {error}")
        else:
            description.save(self._path, found)

    def _follow(self, loop: ProtocolLoop, record: Provenance, network: Network) -> None:
        def note() -> None:
            record.steps = loop.recorder.saved_steps
            record.attempts[-1].peak_memory = self._ranks.gather(memory.peak())
            self._ranks.on_root(lambda: self._save(record))

        for signal in loop.run():
            if signal:
                record.status = "interrupted"
            note()
            if signal:
                repeat = (
                    f"the command with: --resume -o {self._path}"
                    if on_command_line()
                    else f"the call with resume=True and out={str(self._path)!r}"
                )
                raise RunStopped(
                    f"stopped by {signal} after {self._time(self._ranks.broadcast(record.steps))} of "
                    f"{self._time(record.total_steps)}, with a checkpoint.\n"
                    f"To go on, repeat {repeat}"
                )
        if self._options.keep_state:
            with self._stopwatch.timing("checkpoints"):
                going_on.save(self._path, network, self._spec, self._plan, self._preflight, self._ranks)
        self._ranks.on_root(lambda: ActivityReader(self._path).save_index())
        record.simulated = True
        note()

    def _announce_resume(self, earlier: Provenance, step: int, versions: dict[str, str]) -> None:
        if not step:
            self._observer.say("There is no checkpoint to resume from; starting from the beginning.")
            return
        self._observer.say(f"Resuming from the checkpoint at {self._time(step)}.")
        for note in self._preflight.resume_notes:
            self._observer.warn(note)
        before = earlier.attempts[-1].versions
        for name in sorted(before.keys() & versions.keys()):
            if before[name] != versions[name]:
                self._observer.warn(
                    f"the run began with {name} {before[name]}, and goes on with {versions[name]}"
                )

    def _save_failure(self, record: Provenance, loop: ProtocolLoop, error: BaseException) -> None:
        record.status = "interrupted" if isinstance(error, KeyboardInterrupt) else "failed"
        record.error, record.simulated = str(error) or type(error).__name__, False
        with suppress(NestspecError):  # the disk may be what failed
            loop.recorder.flush()
        record.steps = loop.recorder.saved_steps
        with suppress(NestspecError):
            self._save(record)

    def _conclude(self, record: Provenance) -> None:
        """On the root, once all data are saved."""
        directory.drop_checkpoints(self._path)
        run = Run(self._path)
        for name in run.layout.triggers:
            if not len(run.onsets(name).times):
                self._observer.warn(f'the trigger of "{name}" never held, so that pattern was never played')
        with self._stopwatch.timing("measures"):
            self._remark_on_extremes(run)
            outcomes.save(self._path, [analysis.evaluate(measure, run) for measure in self._plan.measures])
        if self._options.figure:
            from nestspec.report.figure import save_figure  # Matplotlib is slow to import

            with self._stopwatch.timing("figure"):
                try:
                    save_figure(run, self._path / FIGURE)
                except Exception as error:  # no picture is worth a run's results
                    self._observer.warn(f"the figure could not be drawn: {error}")
        record.status = "finished"
        peaks = record.attempts[-1].peak_memory
        peaks[0] = max(peaks[0], memory.peak())
        self._save(record)

    def _remark_on_extremes(self, run: Run) -> None:
        for text in extremes(run):
            self._observer.remark(text)

    def _save(self, record: Provenance) -> None:
        timings = record.attempts[-1].timings
        for name in ("build", "simulate", "record", "checkpoints", "measures", "figure"):
            # A job that only concludes a run adds to the attempt that simulated it.
            timings[name] = round(max(self._stopwatch.seconds[name], timings.get(name, 0)), 3)
        record.save(self._path)

    def _time(self, steps: int) -> str:
        return simulated_time_in_words(steps * self._plan.network.dt)


def _remove_if_empty(path: Path) -> None:
    with suppress(OSError):
        path.rmdir()
