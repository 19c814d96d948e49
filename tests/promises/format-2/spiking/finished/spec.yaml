nestspec: 1
description: Bundled and own neurons, a learning rule, and all that a run can record.
models:
  adapting: files/6d921b29e86e584a/adapting.nestml
populations:
  exc:
    model: lif_conductance
    size: 6
    groups: [left, right]
    init:
      V_m:
        uniform: [-60 mV, -52 mV]
  own:
    model: adapting
    size: 3
    params:
      b: [0 pA, 30 pA, 60 pA]
projections:
  learning:
    from: exc
    to: exc
    connect: {indegree: 2}
    weight:
      uniform: [1 pF, 2 pF]
    delay:
      uniform: [1 ms, 5 ms]
    plasticity:
      model: symmetric_stdp
      params: {tau: 10 ms, potentiation: 0.1 pF, w_max: 5 pF}
      normalize: {every: 20 ms}
  listed:
    from: exc
    to: own
    connect:
      file: files/5fc7a54f7da9fc24/edges.csv
inputs:
  noise: {to: exc, poisson: 4 kHz, weight: 1.6 pF}
  step: {to: 'own[0:2]', current: 400 pA}
  course:
    to: own[2]
    current:
      file: files/a7b83ff753fe4d46/course.csv
      every: 5 ms
      scale: 4 pA
patterns:
  answer:
    trigger: {of: exc.left, window: 5 ms, above: 50 Hz}
    to: exc.right
    current: 200 pA
    duration: 15 ms
  pulse:
    to: exc.left
    current: 300 pA
    start: 10 ms
    duration: 20 ms
protocol:
  train:
    repeat: 2
    phases:
      show:
        duration: 40 ms
        play: [pulse, answer]
      rest: {duration: 10 ms}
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
    own[1]:
      variables: [I_a]
      every: 10 ms
  weights: [learning]
  weights_after: [train.show]
measures:
  rate:
    kind: rate
    of: exc
    phase: test
    expect: {above: 1 Hz}
  weight: {kind: blocks, projection: learning, phase: train.show}
