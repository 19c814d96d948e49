# nestspec check FILE    finds mistakes, and says what would be built
# nestspec run FILE      simulates, and saves a run directory under runs/
# nestspec report DIR    draws that run on one HTML page
nestspec: 1
description: A small network of excitatory and inhibitory cells, in which one group gets a pulse.

# Named values. Change one for a single run with: --set "pulse=300 pA"
# Quantities carry units, and expressions such as 4 * weight go wherever a number does.
parameters:
  drive: 6 kHz
  weight: 0.1 mV
  pulse: 200 pA

simulation: {dt: 0.1 ms, seed: 1}

populations:
  exc:
    model: iaf_psc_delta   # built into NEST; `nestspec list` shows the bundled models
    size: 400
    groups: [left, right]   # equal parts, selected as exc.left and exc.right
    params: {tau_m: 20 ms}
    init:
      V_m: {uniform: [-70 mV, -55 mV]}
  inh:
    model: iaf_psc_delta
    size: 100
    params: {tau_m: 20 ms}
    init:
      V_m: {uniform: [-70 mV, -55 mV]}

projections:
  excite:
    from: exc
    to: [exc, inh]
    connect: {probability: 0.1}   # or all, one_to_one, {indegree: 40}, {file: edges.csv}
    weight: weight
    delay: 1.5 ms
  inhibit:
    from: inh
    to: [exc, inh]
    connect: {probability: 0.1}
    weight: 5 * weight   # a magnitude: the receptor gives its sense
    receptor: inhibitory
    delay: 1.5 ms

# Inputs act in every trial. Each target gets its own Poisson train.
inputs:
  background: {to: [exc, inh], poisson: drive, weight: 0.125 mV}

# Patterns act only in the phases that play them.
patterns:
  stimulus: {to: exc.left, current: pulse, start: 100 ms, duration: 100 ms}

# Phases run in the order written. Times count from the start of each trial.
protocol:
  rest: {duration: 500 ms}
  probe: {duration: 300 ms, repeat: 5, play: [stimulus]}

record:
  spikes: [exc, inh]
  signals:
    exc[0:2]: {variables: [V_m], every: 0.5 ms}

# Measures are shown when the run ends, each with whether it met its expectation.
measures:
  resting: {kind: rate, of: exc, phase: rest, expect: {between: [2 Hz, 20 Hz]}}
  stimulated: {kind: rate, of: exc.left, phase: probe, expect: {above: 20 Hz}}
  unstimulated: {kind: rate, of: exc.right, phase: probe}
