nestspec: 1
description: >-
  Kurikawa & Kaneko 2021, Fig 5. In ABCDBE, what follows B depends on what came before it, which only the slow
  units still hold.
extends: sequence.yaml

parameters:
  alphabet: [A, B, C, D, E, F, G]
  order: [A, B, C, D, B, E]
  recall_time: 40 * tau_y

measures:
  recalled: {cyclic: false}   # a pass that began at C would show only one of the two ways on from B
