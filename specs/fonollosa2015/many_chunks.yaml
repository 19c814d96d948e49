nestspec: 1
description: >-
  Fonollosa, Neftci & Rabinovich 2015, Figs 6 and 7. The same network with 30 elementary and 30 chunking modes,
  and 16 items.
extends: chunking.yaml

parameters:
  length: 16
  elementary_modes: 30
  chunking_modes: 30
  recall_time: 400
  recall_bias_y: 1.3
  start_P: {uniform: [0, lit]}
  start_Q: {uniform: [lowest_Q, highest_Q]}
  lowest_Q: 0
  highest_Q: 1
  tests: 6
