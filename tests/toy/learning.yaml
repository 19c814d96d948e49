nestspec: 1
description: Uses all that a checkpoint must carry over.

parameters:
  rise: 0.01
  trials: 3

simulation: {dt: 0.1 ms, seed: 3}

populations:
  exc:
    model: ramp
    size: 12
    groups: [left, right]
    params: {rise: rise, noise: 0.02}
    init: {x: {uniform: [0, 1]}}
  inh: {model: ramp, size: 5, params: {rise: 0.005, noise: 0.03}}

projections:
  learn:
    from: exc
    to: [inh, "exc[0:3]"]
    connect: {probability: 0.5}
    weight: {uniform: [1 nS, 2 nS]}
    delay: 0.3 ms
    plasticity: {model: grow}

inputs:
  pulse: {to: exc.left, current: 0.05 pA, start: 20 ms, duration: 15 ms}

protocol:
  train:
    repeat: trials
    duration: 50 ms
    set:
      inh: {x: x / 2}
  test:
    repeat: 2
    duration: 40 ms
    reset: true
    plasticity: false
    with: {rise: 0.02}

record:
  spikes: [exc, "inh[1:5]"]
  signals:
    exc[2:5]: {variables: [x, V_m], every: 0.7 ms}
  weights: [learn]

measures:
  rate: {kind: rate, of: exc, phase: train, expect: {above: 1 Hz}}
