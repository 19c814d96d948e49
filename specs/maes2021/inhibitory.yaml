nestspec: 1
description: >
  Maes, Barahona & Clopath 2021, Fig 9. The slow clock is all inhibitory, and inverted STDP teaches it
  which interneurons to release.
extends: aab.yaml

parameters:
  presentations: 85

components:
  slow: null
  ring: {use: components/inhibitory_clock}

projections:
  syntax:
    from: ring.I
    receptor: inhibitory
    plasticity:
      # The paper's bound is 0.3 pF, but the weights published with it reach 0.4 pF.
      params: {tau: 25 ms, potentiation: -0.003 pF, depression: -0.005 pF/s, w_max: 0.4 pF}
  inter_to_inter:   # a released group must sustain itself, so it spares its own members
    weight:
      - {when: pre.group == post.group, value: 1 pF}
      - {value: 20 pF}
  A_to_inter: {weight: 0.1 pF}
  B_to_inter: {weight: 0.1 pF}
  silence: {to: [A, B], weight: 15 pF}
  stop_fast: {from: inter.silent, to: "fast.E.group[0:19]", connect: all, weight: 25 pF, receptor: inhibitory}
  clock_waits: {weight: 0.15 pF}

inputs:
  drive_last_cluster: null

patterns:
  start_slow: {to: "ring.I.group[0]", poisson: 3 kHz, weight: 1.52 pF}

record:
  spikes: [fast, ring, A, B, inter]
