"""The stimulation of maes2020/clock in Brian2's cpp_standalone mode: brian2_clock.py SECONDS FOLDER WEIGHTS

Written to be fast in Brian2, and without reference to nestspec's code: traces are kept per neuron, synapses
are potentiated only onto depolarised targets (by an event of their own), sums are taken only when they are
restored, and one Poisson number per neuron and step stands for the input neurons.
"""

import json
import sys
import time

import brian2 as b2
import numpy as np
from brian2 import ms, second
from brian2_aab import CONDUCTANCES, INHIBITORY

EXCITATORY = """
own = -70 - v + 2 * exp((v - threshold) / 2) : 1
dv/dt = (own / 20 + (synaptic - adaptation) / 300) / ms : 1 (unless refractory)
dthreshold/dt = (-52 - threshold) / (30 * ms) : 1
dadaptation/dt = -adaptation / (100 * ms) : 1
dslow/dt = (v - slow) / (10 * ms) : 1
dfast/dt = (v - fast) / (7 * ms) : 1
dx/dt = -x / (3.5 * ms) : 1
excess : 1
goal : 1 (constant)
cluster : integer (constant)
"""
TRACE = "\ndy/dt = -y / (20 * ms) : 1"
EXCITE = "\nrise_e_post += w; decay_e_post += w"
INHIBIT = "\nrise_i_post += w; decay_i_post += w"


def main(seconds: float, folder: str, file: str) -> None:
    start = time.perf_counter()
    b2.set_device("cpp_standalone", build_on_run=False)
    b2.prefs.logging.file_log = False
    b2.BrianLogger.log_level_error()  # it warns that summing into `excess` depends on the order
    b2.seed(1)
    options = {"refractory": 5 * ms, "method": "euler"}
    exc = b2.NeuronGroup(
        2400,
        CONDUCTANCES + EXCITATORY + TRACE,
        threshold="v > 20",
        reset="v = -60; threshold = -42; adaptation += 1000; x += 1; y += 1",
        events={"depolarised": "v > -49 and v <= 20 and fast > -70"},
        **options,
    )
    inh = b2.NeuronGroup(
        600, CONDUCTANCES + INHIBITORY + TRACE, threshold="v > -52", reset="v = -60; y += 1", **options
    )
    exc.v = inh.v = "-60 + 8 * rand()"
    exc.threshold, exc.slow, exc.fast, exc.cluster = -52, -60, -60, "i // 80"

    synapses = {
        "E_to_E": b2.Synapses(
            exc,
            exc,
            "w : 1",
            on_pre="w = clip(w - 0.00014 * clip(slow_post + 70, 0, inf), 1.45, 32.68)" + EXCITE,
            on_post="w = clip(w + 0.00008 * x_pre * (v_post + 49) * (fast_post + 70), 1.45, 32.68)",
            on_event={"pre": "spike", "post": "depolarised"},
        ),
        "E_to_I": b2.Synapses(exc, inh, "w : 1 (constant)", on_pre=EXCITE),
        "I_to_E": b2.Synapses(
            inh,
            exc,
            "w : 1",
            on_pre="w = clip(w + y_post - 0.12, 48.7, 243)" + INHIBIT,
            on_post="w = clip(w + y_pre, 48.7, 243)",
        ),
        "I_to_I": b2.Synapses(inh, inh, "w : 1 (constant)", on_pre=INHIBIT),
    }
    with np.load(file) as saved:
        for name, group in synapses.items():
            pre, post, weight = saved[name]
            group.connect(i=pre.astype(int), j=post.astype(int))
            group.w = weight
        exc.goal = np.bincount(saved["E_to_E"][1].astype(int), saved["E_to_E"][2])
    for order, (owner, code) in enumerate(
        (
            (exc, "excess = -goal"),
            (synapses["E_to_E"], "excess_post += w"),
            (synapses["E_to_E"], "w = clip(w - excess_post / N_incoming, 1.45, 32.68)"),
        )
    ):
        owner.run_regularly(code, dt=20 * ms, when="end", order=order)

    pulsed = "on = int((t_in_timesteps % 4500) // 150 == cluster and t_in_timesteps % 150 < 90)"
    add = "rise_e += n; decay_e += n"
    exc.run_regularly(f"{pulsed}; n = poisson(0.45 + 1.8 * on) * (2.4 * on - 0.8); {add}", when="synapses")
    inh.run_regularly(f"n = poisson(0.225) * 1.52; {add}", when="synapses")

    monitors = {"E": b2.SpikeMonitor(exc), "I": b2.SpikeMonitor(inh)}
    b2.Network(exc, inh, *synapses.values(), *monitors.values()).run(seconds * second, namespace={})
    b2.device.build(directory=folder, run=False, with_output=False)
    build = time.perf_counter() - start
    b2.device.run(with_output=False)
    result = {
        "build": build,
        "seconds": [b2.device._last_run_time / seconds],  # the simulation loop alone
        "spikes": {name: int(monitor.num_spikes) for name, monitor in monitors.items()},
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main(float(sys.argv[1]), *sys.argv[2:])
