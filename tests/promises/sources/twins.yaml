nestspec: 1
description: The twins of NEST's models, static synapses whose spikes are on their way, and noise.
extends: standard.yaml
simulation: {engine: vector}
projections:
  static: {from: own, to: exc, connect: all, weight: 50 pA, delay: {uniform: [5 ms, 20 ms]}}
inputs:
  wander: {to: own, current: {noise: {mean: 100 pA, sd: 100 pA, tau: 5 ms}}}
