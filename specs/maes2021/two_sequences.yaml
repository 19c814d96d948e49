nestspec: 1
description: >
  Maes, Barahona & Clopath 2021, Fig 6. A second interneuron network stores BAAB beside AAB,
  and attention chooses between them.
extends: aab.yaml

parameters:
  presentations: 80   # of both together
  supervision: 51 kHz

populations:
  inter2:
    model: lif_conductance
    size: 300
    groups: [A, B, silent]
    init:
      V_m: {uniform: [-60 mV, -52 mV]}

projections:
  syntax: {to: [inter, inter2]}
  inter2_to_inter2: {from: inter2, to: inter2, connect: {probability: 0.2}, weight: 25 pF, receptor: inhibitory}
  A_to_inter: {to: [inter.A, inter2.A]}
  B_to_inter: {to: [inter.B, inter2.B]}
  A_blocks_B: {from: [inter.A, inter2.A]}
  B_blocks_A: {from: [inter.B, inter2.B]}
  silence: {from: [inter.silent, inter2.silent]}
  motif_ends: {to: [inter.silent, inter2.silent]}
  clock_waits: {to: [inter.silent, inter2.silent]}

inputs:
  drive_inter: {to: [inter, inter2]}

patterns:
  motif_A: {each: {poisson: supervision}}
  motif_B: {each: {poisson: supervision}}
  attend_AAB: &attend {to: inter2, poisson: 20 kHz, weight: 1.52 pF, receptor: inhibitory}
  attend_BAAB: {<<: *attend, to: inter}
  BAAB:
    together:
      - {play: motif_B, start: 0 ms}
      - {play: motif_A, start: 240 ms}
      - {play: motif_A, start: 490 ms}
      - {play: motif_B, start: 740 ms}
  restart_BAAB:
    each: {to: "fast.E.group[0]", poisson: 50 kHz, weight: 1.6 pF}
    together:
      - {start: 0 ms, duration: 20 ms}
      - {start: 220 ms, duration: 40 ms, repeat: 3, period: 250 ms}

protocol:
  train:
    repeat: presentations / 2
    play: null
    phases:
      AAB: {play: [start_slow, restart_fast, AAB, attend_AAB]}
      BAAB: {with: {supervision: 46 kHz}, play: [start_slow, restart_BAAB, BAAB, attend_BAAB]}
  replay:
    repeat: 1
    play: null
    phases:
      AAB: {repeat: 10, play: [start_slow, start_fast, attend_AAB]}
      BAAB: {repeat: 10, play: [start_slow, start_fast, attend_BAAB]}

record:
  spikes: [fast, slow, A, B, inter, inter2]
  weights_after: replay.BAAB

measures:
  replayed: {phase: replay.AAB}
