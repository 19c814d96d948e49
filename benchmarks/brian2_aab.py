"""Training trials of maes2021/aab in Brian2's cpp_standalone mode: brian2_aab.py TRIALS FOLDER

Written to be fast in Brian2, and without reference to nestspec's code: one group per neuron model, one
Synapses object per pair of groups, traces computed from the last spike's time, lazy depression, and one
Poisson number per neuron and step in place of input neurons.
"""

import json
import resource
import sys
import time
from typing import Any

import brian2 as b2
import numpy as np
from brian2 import ms, second

FAST, SLOW, A, B = slice(0, 2000), slice(2000, 4800), slice(4800, 5100), slice(5100, 5400)  # excitatory
FAST_I, SLOW_I, A_I, B_I, INTER = (
    slice(*ends) for ends in ((0, 500), (500, 1200), (1200, 1275), (1275, 1350), (1350, 1650))
)

# Potentials in mV, weights in pF, currents in pA.
CONDUCTANCES = """
drise_e/dt = -rise_e / (1 * ms) : 1
ddecay_e/dt = -decay_e / (6 * ms) : 1
drise_i/dt = -rise_i / (0.5 * ms) : 1
ddecay_i/dt = -decay_i / (2 * ms) : 1
synaptic = (decay_e - rise_e) / 5 * -v + (decay_i - rise_i) / 1.5 * (-75 - v) : 1
"""
EXCITATORY = """
own = -70 - v + 2 * exp((v - threshold) / 2) : 1
dv/dt = (own / 20 + (synaptic - adaptation) / 300) / ms : 1 (unless refractory)
dthreshold/dt = (-52 - threshold) / (30 * ms) : 1
dadaptation/dt = (4 * (v + 70) - adaptation) / (100 * ms) : 1
"""
INHIBITORY = "dv/dt = ((-62 - v) / 20 + synaptic / 300) / ms : 1 (unless refractory)"


def main(trials: int, folder: str) -> None:
    start = time.perf_counter()
    b2.set_device("cpp_standalone", build_on_run=False)
    b2.prefs.logging.file_log = False
    b2.seed(1)
    random = np.random.default_rng(1)
    options = {"refractory": 5 * ms, "method": "euler"}
    exc = b2.NeuronGroup(
        5400,
        CONDUCTANCES + EXCITATORY,
        threshold="v > 20",
        reset="v = -60; threshold += 10; adaptation += 0.805",
        **options,
    )
    inh = b2.NeuronGroup(1650, CONDUCTANCES + INHIBITORY, threshold="v > -52", reset="v = -60", **options)
    network = b2.Network(exc, inh)
    clear = "v = -60 + 8 * rand(); rise_e = 0; decay_e = 0; rise_i = 0; decay_i = 0"
    exc.run_regularly(f"{clear}; threshold = -52; adaptation = 40", dt=1 * second)
    inh.run_regularly(clear, dt=1 * second)

    blocks: dict[tuple[Any, Any], list[Any]] = {}

    def connect(
        source: Any, pre: slice, target: Any, post: slice, weight: Any, probability: float = 1
    ) -> None:
        i, j = np.nonzero(random.random((pre.stop - pre.start, post.stop - post.start)) < probability)
        w = weight(i, j) if callable(weight) else np.full(len(i), weight)
        i, j = i + pre.start, j + post.start
        keep = (i != j) | (source is not target)
        blocks.setdefault((source, target), []).append((i[keep], j[keep], w[keep]))

    def balanced(e: slice, i: slice, weights: list[Any]) -> None:
        ends = [(exc, e, exc, e), (exc, e, inh, i), (inh, i, exc, e), (inh, i, inh, i)]
        for end, weight in zip(ends, weights, strict=True):
            connect(*end, weight, 0.2)

    def clock(e: slice, i: slice, clusters: int, forward: float) -> None:
        scale = np.sqrt(8 / clusters)

        def recurrent(pre: Any, post: Any) -> Any:
            ahead = (post // 100 - pre // 100) % clusters
            return (
                5 * scale * clusters / (24 + clusters) * np.select([ahead == 0, ahead == 1], [25, forward], 1)
            )

        balanced(e, i, [recurrent, 3.5 * scale, 110 * scale, 36 * scale])

    clock(FAST, FAST_I, 20, 12.5)
    clock(SLOW, SLOW_I, 28, 4.7)
    silent = slice(1550, 1650)
    for e, i, own, other in (
        (A, A_I, slice(1350, 1450), slice(1450, 1550)),
        (B, B_I, slice(1450, 1550), slice(1350, 1450)),
    ):
        balanced(e, i, [3, 6, 190, 60])
        connect(exc, e, inh, own, 0.4)
        for group, weight in ((other, 50), (silent, 20)):
            connect(inh, group, exc, e, weight)
            connect(inh, group, inh, i, weight)
    connect(inh, INTER, inh, INTER, 25, 0.2)
    connect(inh, silent, exc, slice(0, 1900), 20)
    connect(exc, slice(1800, 1900), inh, silent, 1.5)
    connect(exc, slice(1900, 2000), inh, silent, 0.4)
    for (source, target), parts in blocks.items():
        kind = "e" if source is exc else "i"
        synapses = b2.Synapses(
            source, target, "w : 1 (constant)", on_pre=f"rise_{kind}_post += w; decay_{kind}_post += w"
        )
        sources, targets, weights = (np.concatenate(column) for column in zip(*parts, strict=True))
        synapses.connect(i=sources, j=targets)
        synapses.w = weights
        network.add(synapses)

    for pre, post, initial, tau, gain, loss, most in (
        (exc[FAST], exc[4800:5400], 0.3, 5, 0.003, 0.001333, 1),
        (exc[SLOW], inh[INTER], 0.1, 20, 0.0025, 0.002, 0.3),
    ):
        rule = (
            f"w = clip(w - {loss} * (t - updated) / second, 0, {most}); updated = t\n"
            f"w = clip(w + {gain} * exp((lastspike_SIDE - t) / ({tau} * ms)), 0, {most})\n"
        )
        on_pre = rule.replace("SIDE", "post") + "rise_e_post += w; decay_e_post += w"
        plastic = b2.Synapses(
            pre, post, "w : 1\nupdated : second", on_pre=on_pre, on_post=rule.replace("SIDE", "pre")
        )
        plastic.connect()
        plastic.w = initial
        network.add(plastic)

    def drive(cells: Any, rate: float, weight: float) -> Any:
        return cells.run_regularly(
            f"n = poisson({rate / 10}) * {weight}; rise_e += n; decay_e += n", when="synapses"
        )

    for group, first, last, rate, size in (
        (exc, 0, 1900, 4.5, 1.6),
        (exc, 1900, 2000, 5.5, 1.6),
        (exc, 2000, 4800, 4.5, 1.6),
        (exc, 4800, 5400, 2, 1.6),
        (inh, 0, 1350, 2.25, 1.52),
        (inh, 1350, 1650, 2, 1.52),
    ):
        network.add(drive(group[first:last], rate, size))

    # Mean spikes per step, by 10 ms of the trial and by group of 100.
    pulses = np.zeros((100, 8))
    for first, last in ((0, 2), (32, 36), (67, 71)):
        pulses[first:last, 6] = 5
    pulses[0:2, 7] = 0.5
    for begin in (0, 34):
        for k, column in enumerate((0, 1, 2, 1, 0)):
            pulses[begin + 4 * k : begin + 4 * k + 4, column] = 5.1
    pulses[69:74, 3] = pulses[74:81, 4] = pulses[81:89, 5] = 5.1
    namespace = {"pulses": b2.TimedArray(np.tile(pulses, (trials, 1)), dt=10 * ms)}
    for cells, which in ((exc[4800:5400], "i // 100"), (exc[0:100], "6"), (exc[2000:2100], "7")):
        network.add(
            cells.run_regularly(
                f"n = poisson(pulses(t, {which})) * 1.6; rise_e += n; decay_e += n", when="synapses"
            )
        )

    monitors = b2.SpikeMonitor(exc), b2.SpikeMonitor(inh)
    network.add(monitors)
    network.run(trials * second, namespace=namespace)
    b2.device.build(directory=folder, run=False, with_output=False)
    build = time.perf_counter() - start
    b2.device.run(with_output=False)
    of_e, of_i = (np.array(monitor.count) / trials for monitor in monitors)
    spikes = {
        "fast.E": of_e[FAST],
        "slow.E": of_e[SLOW],
        "A.E": of_e[A],
        "B.E": of_e[B],
        "inter": of_i[INTER],
    }
    result = {
        "build": build,
        "seconds": [b2.device._last_run_time / trials],  # the simulation loop alone
        "spikes": {name: float(counts.sum()) for name, counts in spikes.items()},
        "peak": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6,
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
