nestspec: 1
description: >
  Fiete et al. 2010, Fig 5D–F. Each group of five bursting neurons shares one random input. The groups bind together,
  and link into a wide chain.
extends: bursting.yaml

parameters:
  width: 5
  input_rate: 10 Hz
  inhibition: 20 nS
  limit: 26 nS
  w_max: limit / 9
  learning_rate: 0.04 nS    # the paper's is 0.01 nS
  offset: 0.01              # the paper's is 0.001
  training: 600 s

populations:
  cells: {groups: neurons / width}
  sources: {model: parrot_neuron, size: neurons / width}

projections:
  shared:
    from: sources
    to: cells
    connect: {probability: "where(pre.index == post.group, 1, 0)"}
    weight: input_weight

patterns:
  drive: {to: sources, weight: 1}

protocol:
  # With the paper's adaptation, a group has not recovered when the activity comes round again.
  less_adapted:
    for: {k: neurons / width}
    with: {adaptation: adaptation / 2}
    duration: replay
    reset: true
    plasticity: false
    play:
      - {to: "cells.group[k]", spike_times: [1 ms], weight: input_weight}

measures:
  permutation: {by: groups}
  longest: {by: groups}
  in_order: {by: groups}
  less_adapted:
    kind: playback
    projection: recurrent
    by: groups
    strong: w_max / 2
    within: 10 ms
    gap: 2 ms
    start: 2 ms
    taught: train
    phase: less_adapted
