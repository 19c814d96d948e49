nestspec: 1
description: >-
  Fonollosa, Neftci & Rabinovich 2015, Figs 6 and 7. The same network with 30 elementary and 30 chunking modes,
  and 16 items. Chunks start as single items, and grow.
extends: chunking.yaml

parameters:
  length: 16
  elementary_modes: 30
  chunking_modes: 30
  tests: 8
  recall_time: 400
  recall_bias_y: 1.3
  start_P: {uniform: [0, lit]}
  # These three come from a search; see docs/papers/fonollosa2015.md.
  lowest_Q: 0.6
  tau_z: 6
  potentiation: 0.02
  start_Q: {uniform: [lowest_Q, 1]}
