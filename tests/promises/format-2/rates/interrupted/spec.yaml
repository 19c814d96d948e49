nestspec: 1
description: Noisy rate units with a learning rule and a vector.
models:
  oja:
    equations:
    - dw/dt = post.x * (pre.x - post.x * w) / tau
    params: {tau: 1 s}
vectors:
  cues:
    size: 3
    items: [A, B]
    value:
      uniform: [0.5, 1]
populations:
  units:
    model: linear
    size: 3
    params: {tau: 5 ms, sigma: 0.1}
projections:
  loop:
    from: units
    to: units
    connect: all
    weight:
      uniform: [0, 0.2]
    plasticity: {model: oja}
protocol:
  train:
    duration: 20 ms
    repeat: 4
    play: {to: units, value: 'cues[A]'}
  test:
    duration: 20 ms
    reset: true
    plasticity: false
    play: {to: units, value: 'cues[B]'}
record:
  signals:
    units:
      variables: [x]
      every: 4 ms
  weights: [loop]
  weights_after: [train]
measures:
  weight: {kind: blocks, projection: loop, phase: train}
