nestspec: 1
description: The twins of NEST's models, static synapses whose spikes are on their way, and noise.
simulation: {engine: vector}
populations:
  exc:
    model: iaf_psc_alpha
    size: 6
    groups: [left, right]
    init:
      V_m:
        uniform: [-70 mV, -55 mV]
  own: {model: iaf_psc_alpha, size: 3}
projections:
  hebbian:
    from: exc
    to: own
    connect: {indegree: 3}
    weight: 300 pA
    delay:
      uniform: [1 ms, 5 ms]
    plasticity:
      model: stdp_synapse
      params: {Wmax: 1000 pA}
  static:
    from: own
    to: exc
    connect: all
    weight: 50 pA
    delay:
      uniform: [5 ms, 20 ms]
inputs:
  noise:
    to: [exc, own]
    poisson: 4 kHz
    weight: 40 pA
  wander:
    to: own
    current:
      noise: {mean: 100 pA, sd: 100 pA, tau: 5 ms}
protocol:
  train: {duration: 50 ms, repeat: 2}
  test:
    duration: 30 ms
    repeat: 2
    reset: true
    plasticity: false
record:
  spikes: [exc, own]
  signals:
    exc[1:3]:
      variables: [V_m]
      every: 5 ms
  weights: [hebbian]
  weights_after: [train]
measures:
  rate:
    kind: rate
    of: exc
    phase: test
    expect: {above: 1 Hz}
  weight: {kind: blocks, projection: hebbian, phase: train}
