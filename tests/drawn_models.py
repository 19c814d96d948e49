"""Neuron models drawn from a seed, as NESTML and as matrices. The matrices share no code with nestspec.

A model is a linear system of a few variables with drawn couplings, fed by kernels, a constant and a current.
A spike on its second port starts a timer, during which only some of the variables are integrated.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

DT = 0.1
KERNELS = {
    "exponential": "kernel K{k} = exp(-t / tau_a{k})",
    "alpha": "kernel K{k} = (e / tau_a{k}) * t * exp(-t / tau_a{k})",
    "cascade": "kernel K{k}' = K{k}$ / (1 ms) - K{k} / tau_a{k},\n               K{k}$' = -K{k}$ / tau_b{k}",
}
TIMERS = {  # its equation, and its statement
    "equation": ("timer' = -1", "integrate_odes(timer)"),
    "statement": ("", "timer -= timestep()"),
}


@dataclass(frozen=True)
class Shape:
    size: int
    couplings: tuple  # (to, from)
    kernels: tuple  # (kind, the variable that it drives)
    timer: str
    calls: tuple  # the variables of each call while the timer is off
    paused_calls: tuple

    @classmethod
    def drawn(cls, seed):
        rng = np.random.default_rng(seed)
        size = int(rng.integers(2, 5))
        pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
        couplings = tuple(pair for pair in pairs if pair == (0, 1) or rng.random() < 0.35)
        kinds = np.roll(list(KERNELS), seed)[:2]
        kernels = tuple((str(kind), int(rng.integers(size)) * k) for k, kind in enumerate(kinds))
        order = rng.permutation(size).tolist()
        cut = int(rng.integers(1, size))
        calls = (tuple(order),) if seed % 2 else (tuple(order[:cut]), tuple(order[cut:]))
        paused = () if seed % 3 == 0 else (tuple(order[cut:]),)
        return cls(size, couplings, kernels, list(TIMERS)[seed // 2 % 2], calls, paused)

    @property
    def time_constants(self):
        own = [f"tau{i}" for i in range(self.size)]
        return own + [f"tau_{which}{k}" for k in range(len(self.kernels)) for which in "ab"]

    def nestml(self):
        def slope(i):
            terms = [f"-x{i} / tau{i}", *(f"c{i}{j} * x{j} / 1 ms" for to, j in self.couplings if to == i)]
            terms += [f"convolve(K{k}, spikes) / 1 ms" for k, (_, to) in enumerate(self.kernels) if to == i]
            return " + ".join(terms + ["(bias + I_stim / 1 pA) / tau0"] * (i == 0))

        def integrate(calls):
            return [f"    integrate_odes({', '.join(f'x{i}' for i in call)})" for call in calls]

        cascades = [k for k, (kind, _) in enumerate(self.kernels) if kind == "cascade"]
        equation, statement = TIMERS[self.timer]
        blocks = {
            "parameters": [
                *(f"{name} ms = {2 + k} ms" for k, name in enumerate(self.time_constants)),
                *(f"c{i}{j} real = 0.1" for i, j in self.couplings),
                "bias real = 0.5",
                "pause ms = 1 ms",
            ],
            "state": [
                *(f"x{i} real = 1" for i in range(self.size)),
                *(line for k in cascades for line in (f"K{k} real = 0", f"K{k}$ real = 1")),
                "timer ms = 0 ms",
            ],
            "equations": [
                *(KERNELS[kind].format(k=k) for k, (kind, _) in enumerate(self.kernels)),
                *(f"x{i}' = {slope(i)}" for i in range(self.size)),
                equation,
            ],
            "input": ["spikes <- spike", "pauses <- spike", "I_stim pA <- continuous"],
            "output": ["spike"],
            "update": [
                *("if timer > 0 ms:", f"    {statement}", *integrate(self.paused_calls)),
                *("else:", *integrate(self.calls)),
            ],
            "onReceive(pauses)": ["timer = pause"],
            "onCondition(timer > 1000 ms)": ["emit_spike()"],
        }
        return "model drawn:\n" + "".join(
            f"    {name}:\n" + "".join(f"        {line}\n" for line in lines if line)
            for name, lines in blocks.items()
        )

    def parameters(self, neurons, seed, shortest):
        """A neuron's time constants are equal, equal up to rounding, close, unrelated or far apart."""
        rng = np.random.default_rng(seed)
        count = len(self.time_constants)
        common = np.exp(rng.uniform(np.log(0.5), np.log(50), (neurons, 1)))
        spread = np.resize([0, 2e-16, 1e-12, 1e-8, 1e-5, 1e-3, 0.3], neurons)[:, None]
        taus = common * np.exp(spread * rng.integers(-3, 4, (neurons, count)))
        taus[::3] = np.exp(rng.uniform(np.log(shortest), np.log(1e7), taus[::3].shape))
        values = dict(zip(self.time_constants, np.maximum(taus, shortest).T, strict=True))
        values |= {f"c{i}{j}": rng.uniform(-0.3, 0.3, neurons) for i, j in self.couplings}
        return values | {"bias": rng.uniform(-2, 2, neurons), "pause": rng.integers(1, 40, neurons) / 10}

    def _system(self, p):
        """The matrix over the variables, two for each kernel, and the input to x0; and a spike's jumps."""
        matrix = np.zeros((self.size + 2 * len(self.kernels) + 1,) * 2)
        jumps = np.zeros(len(matrix))
        for i in range(self.size):
            matrix[i, i] = -1 / p[f"tau{i}"]
        for i, j in self.couplings:
            matrix[i, j] = p[f"c{i}{j}"]
        for k, (kind, to) in enumerate(self.kernels):
            a, b = self.size + 2 * k, self.size + 2 * k + 1
            matrix[to, a] = matrix[a, b] = 1
            matrix[a, a] = -1 / p[f"tau_a{k}"]
            matrix[b, b] = matrix[a, a] if kind == "alpha" else -1 / p[f"tau_b{k}"]
            jumps[a if kind == "exponential" else b] = np.e / p[f"tau_a{k}"] if kind == "alpha" else 1
        matrix[0, -1] = 1 / p["tau0"]
        return matrix, jumps

    def _step(self, matrix, calls, exact):
        def propagator(running):
            masked = matrix * np.isin(np.arange(len(matrix)), running)[:, None] * DT
            return expm(masked) if exact else np.eye(len(matrix)) + masked

        kernels = list(range(self.size, len(matrix) - 1))
        reads = np.linalg.matrix_power((matrix != 0) | np.eye(len(matrix), dtype=bool), len(matrix))
        step = np.eye(len(matrix))
        for rows, others in [*((list(call), calls) for call in calls), (kernels, ())]:
            # What a call does not name stands still, unless it only decays and another call advances it.
            free = [i for other in others for i in other if not reads[i, [*rows, -1]].any()]
            step[rows] = propagator(rows + kernels + free)[rows] @ step
        return step

    def solution(self, p, steps, spikes, pauses, current, exact):
        """(step, variable) of one neuron. `spikes` has weights by stamp, and `current` values by step."""
        matrix, jumps = self._system(p)
        running, paused = (self._step(matrix, calls, exact) for calls in (self.calls, self.paused_calls))
        state, left, trace = np.r_[np.ones(self.size), np.zeros(len(matrix) - self.size)], 0, []
        for step in range(steps):
            state[-1] = p["bias"] + current[step]
            state = (paused if left else running) @ state + spikes.get(step + 1, 0) * jumps
            left = round(p["pause"] / DT) if step + 1 in pauses else max(left - 1, 0)
            trace.append(state[: self.size].copy())
        return np.array(trace)
