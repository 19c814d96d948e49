nestspec: 1
description: >
  Fiete et al. 2010, Fig 4. Under random input, STDP and competition organise 50 bursting neurons into chains, which
  one kick plays back. The paper's 1 mS/cm² is 100 nS here.

parameters:
  neurons: 50
  width: 1                  # neurons that one kick reaches
  input_rate: 4 Hz
  input_weight: 50 nS       # Wo
  inhibition: 40 nS         # Ag
  adaptation: 90 nS         # Aa
  limit: 14 nS              # Wmax, for a neuron's summed weights
  w_max: limit
  learning_rate: 0.2 nS     # η
  offset: 0.001
  gain: 0.145               # εη
  training: 2400 s
  replay: 300 ms

populations:
  cells: {model: integrate_and_burst, size: neurons, params: {q_a: adaptation}}

projections:
  recurrent:
    from: cells
    to: cells
    connect: all
    weight: {uniform: [0 nS, w_max / neurons]}
    plasticity:
      model: antisymmetric_stdp
      params: {learning_rate: learning_rate, offset: offset, w_max: w_max}
      competition: {every: 50 ms, limit: limit, gain: gain}
  global_inhibition:
    from: cells
    to: cells
    connect: all
    autapses: true
    weight: inhibition / neurons
    receptor: inhibitory

patterns:
  drive: {to: cells, poisson: input_rate, weight: input_weight}

protocol:
  naive: {duration: 1 ms, plasticity: false}    # saves the initial weights
  train: {duration: training, play: [drive]}
  playback:
    for: {k: neurons / width}
    duration: replay
    reset: true
    plasticity: false
    play:
      - {to: "cells[k * width:(k + 1) * width]", spike_times: [1 ms], weight: input_weight}

record:
  spikes: cells
  weights: [recurrent]
  weights_after: [naive, train]

measures:
  permutation: {kind: permutation, projection: recurrent, strong: w_max / 2, weak: w_max / 10, phase: train}
  longest: {kind: chains, projection: recurrent, strong: w_max / 2, phase: train}
  in_order:
    kind: playback
    projection: recurrent
    strong: w_max / 2
    within: 10 ms
    gap: 2 ms
    start: 2 ms
    taught: train
    phase: playback
