nestspec: 1
description: Wilson–Cowan units on a ring, which conduction delays set oscillating.

parameters:
  size: 24
  spacing: 200 um
  latency: 3 ms
  slowness: 10 ms / mm     # the inverse of the conduction velocity
  width: 300 um
  nudge: 1e-5              # how far from rest the units start
  length: 1 s

models:
  # Inputs count from their values at rest, where every rate is one half.
  wilson_cowan:
    equations: [tau * dr/dt = -r + 1 / (1 + exp(-drive))]
    params: {tau: 10 ms}
    receptors: [drive]
    output: r - 0.5

populations:
  exc:
    model: wilson_cowan
    size: size
    positions: &ring {grid: [size], extent: [size * spacing], wrap: true}
    init: {r: 0.5 + nudge * (index == 0)}
  inh: {model: wilson_cowan, size: size, positions: *ring, params: {tau: 5 ms}, init: {r: 0.5}}

projections:
  exc_exc: {from: exc, to: exc, connect: one_to_one, autapses: true, weight: 2}
  inh_exc: {from: inh, to: exc, connect: one_to_one, weight: -8}
  exc_inh:
    from: exc
    to: inh
    connect: all
    weight: 2.2 * exp(-(distance / width)**2 / 2)
    delay: latency + slowness * distance

protocol:
  run: {duration: length}

record:
  signals:
    exc: {variables: r, every: 1 ms}
