nestspec: 1
description: >
  Maes, Barahona & Clopath 2021, Fig 5D. One clock on its own, for its period and the spread of its
  timing. By default the fast one; the slow one has 28 clusters and 4.7 forward, the serial one 48 and 6.
extends: components/clock

parameters:
  trials: 50
  length: 350 ms   # more than one lap

patterns:
  start: {to: "E.group[0]", poisson: 5 kHz, weight: 1.6 pF, duration: 20 ms}

protocol:
  lap: {repeat: trials, duration: length, reset: true, play: [start]}

record:
  spikes: E

measures:
  period: {kind: ring, of: E, smoothing: 7.07 ms}
