"""A network in which every piece of state shows in the spikes, so that a wrong resume does too.

`x` rises by `rise` in each step, plus noise keyed by neuron and step, plus any current; at 1 the neuron
fires and restarts from a level set by its incoming weights. Three steps later an echo raises `x` once more.
A learning synapse grows with each spike of its target.
"""

import os
import threading
import time
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from nestspec.backends.network import Activity, Samples, StatePart
from nestspec.errors import RunError
from nestspec.plan.types import Edges
from nestspec.runner.backend import Backend
from nestspec.runner.ranks import launched
from nestspec.spec.catalog import NeuronModel, SynapseModel, Variable

NUMBER = Variable("")
MODELS = {
    "ramp": NeuronModel(
        "ramp",
        "nestml",
        parameters={"rise": NUMBER, "noise": NUMBER, "fail_at": NUMBER, "crash_at": NUMBER},
        state={"x": NUMBER},
        recordables={"x": NUMBER, "V_m": Variable("mV")},
        receptors={"excitatory": Variable("nS")},
        currents={"I_stim": Variable("pA")},
    ),
    "grow": SynapseModel("grow", "nestml", parameters={}, learns=True),
}
placement = threading.local()  # `size` and `rank`, where threads stand in for ranks


class ToyCatalog:
    def names(self):
        return list(MODELS)

    def find(self, name):
        return MODELS.get(name)


@dataclass
class Preflight:
    memory: float
    engine: str = "toy"
    twins: tuple = ()
    notes: tuple = ()
    resume_notes: tuple = ()
    method: str = "euler"
    warnings: tuple = ()
    rate_limits = MappingProxyType({})
    self_firing = frozenset()


def backend():
    def preflight(network_plan):
        return Preflight(1000 * sum(population.size for population in network_plan.populations))

    return Backend(
        preflight,
        build=lambda network_plan, threads, say: ToyNetwork(network_plan),
        versions=lambda: {"toy": "1"},
        has_mpi=lambda: "TOY_HAS_MPI" in os.environ,
    )


class ToyNetwork:
    engine = "toy"

    def __init__(self, network_plan):
        size, self.rank = (placement.size, placement.rank) if hasattr(placement, "size") else launched()
        self.network_plan = network_plan
        self.populations = {p.name: slice(p.first, p.first + p.size) for p in network_plan.populations}
        self.numbers = np.arange(sum(p.size for p in network_plan.populations))
        self.local = self.numbers % size == self.rank
        self.step = 0
        self.params = {name: np.zeros(len(self.numbers)) for name in MODELS["ramp"].parameters}
        self._assign({p.name: p.params for p in network_plan.populations})
        self.synapses = {}
        for projection in network_plan.projections:
            chunks = list(projection.wiring.draw(np.flatnonzero(self.local[projection.post])))
            columns = [
                np.concatenate([np.empty(0, dtype), *(getattr(chunk, name) for chunk in chunks)])
                for name, dtype in {"pre": int, "post": int, "weight": float, "delay": int}.items()
            ]
            edges = Edges(*columns)
            self.synapses[projection.name] = (edges, projection.post[edges.post])

    def _assign(self, params):
        for population, values in params.items():
            for name, value in values.items():
                self.params[name][self.populations[population]] = value

    def enter(self, phase):
        self._assign(phase.population_params)
        self.learning = phase.learning

    def reset(self, initial):
        self.x, self.echo = np.zeros(len(self.numbers)), np.zeros((len(self.numbers), 3))
        for population, values in initial.items():
            self.x[self.populations[population]] = values.get("x", 0)

    def read(self, population, variable):
        return np.where(self.local, self.x, np.nan)[self.populations[population]]

    def write(self, population, variable, indices, values):
        self.x[self.populations[population].start + indices] = values

    def start_trial(self, phase, start, steps):
        self.inputs, self.start, self.stop = phase.inputs, start, start + steps

    def sample(self):
        sampled = [
            self.populations[s.population].start + s.indices for s in self.network_plan.recording.signals
        ]
        return tuple(Samples(np.flatnonzero(self.local[n]), self.x[None, n[self.local[n]]]) for n in sampled)

    def advance(self, steps):
        assert 0 < steps <= self.stop - self.step
        time.sleep(steps * float(os.environ.get("TOY_SECONDS_PER_STEP", 0)))
        recording = self.network_plan.recording
        recorded = self.local & np.isin(self.numbers, recording.spikes)
        sampled = [self.populations[s.population].start + s.indices for s in recording.signals]
        spikes, samples = [], [[] for _ in sampled]
        for _ in range(steps):
            fired = np.flatnonzero(self._step() & recorded)
            spikes.append(np.stack([fired, np.full(len(fired), self.step)]))
            for signal, neurons, rows in zip(recording.signals, sampled, samples, strict=True):
                if (self.step - self.start) % signal.every == 0:
                    rows.append(self.x[neurons[self.local[neurons]]])
        columns = [np.flatnonzero(self.local[neurons]) for neurons in sampled]
        signals = [Samples(c, np.reshape(v, (len(v), len(c)))) for c, v in zip(columns, samples, strict=True)]
        return Activity(*np.hstack(spikes)[:, ::-1], tuple(signals))

    def _step(self):
        noise = (self.numbers * 7919 + (self.step + self.network_plan.seed) ** 2 * 104729) % 1009 / 1009
        self.x += self.params["rise"] + self.params["noise"] * noise + self.echo[:, self.step % 3]
        for stimulus in self.inputs:
            if stimulus.start <= self.step - self.start < stimulus.start + stimulus.duration:
                self.x[stimulus.targets] += stimulus.amount
        fired = self.x >= 1
        self.echo[:, self.step % 3] = fired * self.params["noise"]
        self.x[fired] = 0
        for name, (edges, owners) in self.synapses.items() if fired.any() else ():
            if name in self.learning:
                edges.weight[fired[owners]] += 0.01
            self.x[fired] += np.bincount(owners, edges.weight, len(fired))[fired] % 0.25
        self.step += 1
        if self.step in self.params["fail_at"][self.local]:
            raise RunError(f"the toy failed at step {self.step}")
        if self.step in self.params["crash_at"][self.local]:
            os._exit(70)
        return fired

    def edges(self, projection, start, stop):
        edges, _ = self.synapses[projection]
        rows = (start <= edges.post) & (edges.post < stop)
        return Edges(edges.pre[rows], edges.post[rows], edges.weight[rows], edges.delay[rows])

    def sample_synapses(self, projection, variable, synapses):
        edges, _ = self.synapses[projection]
        width = len(self.numbers)
        pairs = edges.post * width + edges.pre
        return edges.weight[np.searchsorted(pairs, synapses.post * width + synapses.pre) + synapses.nth]

    def save_state(self):
        yield StatePart("step", np.array(self.step))
        yield StatePart("x", self.x[self.local], self.numbers[self.local])
        yield StatePart("echo / ring", self.echo[self.local], self.numbers[self.local])
        for name, (edges, owners) in self.synapses.items():
            yield StatePart(f"weights of {name}", edges.weight, owners)

    def load_state(self, state):
        self.step = int(state.read("step"))
        self.x[state.owners("x")] = state.read("x")
        self.echo[self.local] = state.read("echo / ring")
        for name, (edges, owners) in self.synapses.items():
            edges.weight[np.argsort(owners, kind="stable")] = state.read(f"weights of {name}")
