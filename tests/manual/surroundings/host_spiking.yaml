nestspec: 1
description: Takes the manual's fragments about spiking networks.
populations:
  exc: {model: iaf_cond_exp, size: 30, groups: [left, right, third]}
  clock: {model: iaf_cond_exp, size: 4, groups: 2}
  teacher: {model: lif_conductance, size: 2}
projections:
  recurrent: {from: exc, to: exc, connect: {indegree: 3}, weight: 1 nS, delay: 1 ms}
inputs:
  noise: {to: exc, poisson: 1 kHz, weight: 1 nS}
  bias: {to: [clock, teacher], current: 10 pA}
protocol:
  train: {duration: 10 ms}
record: {spikes: exc, weights: [recurrent]}
measures:
  rate: {kind: rate, of: exc}
