nestspec: 1
description: A balanced plastic network whose in-degrees and rates do not depend on its size.

parameters:
  size: 4000   # excitatory neurons
  length: 500 ms

populations:
  E: {model: adex_threshold, size: size, init: {V_m: {uniform: [-60 mV, -52 mV]}}}
  I: {model: lif_conductance, size: size / 4, init: {V_m: {uniform: [-60 mV, -52 mV]}}}

projections:
  E_to_E:
    from: E
    to: E
    connect: {indegree: 400}
    weight: 2.8 pF
    plasticity: {model: symmetric_stdp, params: {w_max: 5 pF}}
  E_to_I: {from: E, to: I, connect: {indegree: 400}, weight: {uniform: [1.5 pF, 2.5 pF]}}
  I_to_E: {from: I, to: E, connect: {indegree: 100}, weight: 63 pF, receptor: inhibitory}
  I_to_I: {from: I, to: I, connect: {indegree: 100}, weight: 21 pF, receptor: inhibitory}

inputs:
  drive_E: {to: E, poisson: 5.5 kHz, weight: 1.6 pF}
  drive_I: {to: I, poisson: 2.25 kHz, weight: 1.52 pF}

protocol:
  run: {duration: length, repeat: 3}

record:
  spikes: [E, I]
