nestspec: 1
description: Two groups are driven together, and the synapses between them grow.
populations:
  cells: {model: adex_threshold, size: 200, groups: [A, B]}
projections:
  link:
    from: cells.A
    to: cells.B
    connect: {probability: 0.5}
    weight: 0.3 pF
    plasticity: {model: symmetric_stdp, params: {tau: 20 ms}}
inputs:
  noise: {to: cells, poisson: 3 kHz, weight: 1.6 pF}
patterns:
  pairing: {to: cells, poisson: 20 kHz, weight: 1.6 pF, duration: 30 ms}
protocol:
  train: {duration: 200 ms, repeat: 20, play: [pairing]}
record: {spikes: cells, weights: [link]}
measures:
  rate: {kind: rate, of: cells.B}
