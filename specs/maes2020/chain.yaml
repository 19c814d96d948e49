nestspec: 1
description: >
  Maes, Barahona & Clopath 2020, Fig 5D. A wired ring of single neurons stands in for the clock, and ABCBA is learned
  on it. With one link set to 0 pF, it no longer goes round.
extends: sequence.yaml

parameters:
  clusters: 120
  cluster_size: 1
  drive: 2.75 kHz
  w_EE: 220 pF   # not given by the paper; makes a lap a little longer than the sequence
  w_link: w_EE   # from neuron 59 to 60
  w_readout_max: 75 pF
  learning: 960 s / cluster_size
  density: null
  w_E_to_I: null
  w_I_to_E: null
  w_II: null

populations:
  E:   # as if a lap had just ended, so that only one wave goes round
    init: {V_m: -60 mV, I_a: 1000 pA * exp(-(clusters - index) * 3.75 ms / 100 ms)}
  I: null

projections:
  E_to_E:
    to: ["E[1:clusters]", "E[0]"]
    connect: one_to_one
    weight: [{when: pre.index == 59, value: w_link}, {value: w_EE}]
  E_to_I: null
  I_to_E: null
  I_to_I: null

inputs: {drive_I: null}

patterns:
  ABCBA:   # a single neuron only ties with its neighbours
    trigger: {most_active_in: null, above: 0 Hz}

protocol:
  settle: {play: {to: "E[0]", spike_times: 1 ms, weight: w_EE}}

record: {spikes: [E, R, S]}
