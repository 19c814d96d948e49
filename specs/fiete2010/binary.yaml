nestspec: 1
description: >-
  Fiete et al. 2010, Figs 2 and 3A. Binary neurons under random input organise into chains of width one, and play
  them back. Times count in steps, each of which stands for a burst of 6 ms.

simulation: {time_unit: 6 ms, dt: 1}

parameters:
  N: 50
  eta: 0.025
  epsilon: 0.125
  beta: 0.25
  limit: 1           # of the summed weights
  w_max: limit
  p_in: 2 / N
  steps: 500000
  ignitions: 10

models:
  source:
    params: {p: 0}
    output: bernoulli(p)

populations:
  input: {model: source, size: N, params: {p: p_in}}
  hvc: {model: binary, size: N, params: {beta: beta}}

projections:
  input: {from: input, to: hvc, connect: one_to_one, weight: 1}
  inhibition: {from: hvc, to: hvc, receptor: inhibition, connect: all, autapses: true, weight: 1}
  recurrent:
    from: hvc
    to: hvc
    connect: all
    weight: {uniform: [0, w_max / N]}
    plasticity: {model: summed_limit_stdp, params: {eta: eta, epsilon: epsilon, limit: limit, w_max: w_max}}

protocol:
  learn: {duration: steps}
  play:
    repeat: ignitions
    reset: true
    set: {hvc: {x: 1 * (random < 2 / N)}}   # a barrage
    duration: 100
    plasticity: false
    with: {p_in: 0}

record:
  signals:
    hvc: {variables: x, phases: play}
  weights: recurrent
  weights_after: learn

measures:
  permutation: {kind: permutation, projection: recurrent, phase: learn, strong: w_max / 2, weak: w_max / 10}
  longest: {kind: chains, projection: recurrent, phase: learn, strong: w_max / 2}
  playback:
    kind: playback
    projection: recurrent
    taught: learn
    strong: w_max / 2
    phase: play
    of: hvc.x
    threshold: 0.5
    within: 1
    start: 1
