nestspec: 1
description: >
  Maes, Barahona & Clopath 2021, S6 Fig. Six motifs of 100 to 200 ms, in the sequences ABCD and EBCF.
extends: two_sequences.yaml

parameters:
  presentations: 100   # of both together

components:
  C: {use: components/readout, with: {drive: readout_drive}}
  D: {use: components/readout, with: {drive: readout_drive}}
  E: {use: components/readout, with: {drive: readout_drive}}
  F: {use: components/readout, with: {drive: readout_drive}}

populations:
  inter: {size: 700, groups: [A, B, C, D, E, F, silent]}
  inter2: {size: 700, groups: [A, B, C, D, E, F, silent]}

projections:
  motif: {to: [A.E, B.E, C.E, D.E, E.E, F.E]}
  C_to_inter: &excite {from: C.E, to: [inter.C, inter2.C], connect: all, weight: 0.4 pF}
  D_to_inter: {<<: *excite, from: D.E, to: [inter.D, inter2.D]}
  E_to_inter: {<<: *excite, from: E.E, to: [inter.E, inter2.E]}
  F_to_inter: {<<: *excite, from: F.E, to: [inter.F, inter2.F]}
  A_blocks_B: null
  B_blocks_A: null
  A_blocks: &block {from: [inter.A, inter2.A], to: [B, C, D, E, F], connect: all, weight: 50 pF, receptor: inhibitory}
  B_blocks: {<<: *block, from: [inter.B, inter2.B], to: [A, C, D, E, F]}
  C_blocks: {<<: *block, from: [inter.C, inter2.C], to: [A, B, D, E, F]}
  D_blocks: {<<: *block, from: [inter.D, inter2.D], to: [A, B, C, E, F]}
  E_blocks: {<<: *block, from: [inter.E, inter2.E], to: [A, B, C, D, F]}
  F_blocks: {<<: *block, from: [inter.F, inter2.F], to: [A, B, C, D, E]}
  silence: {to: [A, B, C, D, E, F, "fast.E.group[0:19]"]}

patterns:
  AAB: null
  BAAB: null
  restart_fast: null
  restart_BAAB: null
  attend_AAB: null
  attend_BAAB: null
  attend_ABCD: &attend {to: inter2, poisson: 20 kHz, weight: 1.52 pF, receptor: inhibitory}
  attend_EBCF: {<<: *attend, to: inter}
  # The paper gives the lengths of C to F; the order of their groups is ours.
  motif_C:
    each: {poisson: supervision, weight: 1.6 pF, duration: 50 ms}
    sequence: [{to: "C.E.group[2]"}, {to: "C.E.group[1]"}, {to: "C.E.group[0]"}]
  motif_D:
    each: {poisson: supervision, weight: 1.6 pF, duration: 40 ms}
    sequence: [{to: "D.E.group[1]"}, {to: "D.E.group[0]"}, {to: "D.E.group[2]"}]
  motif_E:
    each: {poisson: supervision, weight: 1.6 pF, duration: 45 ms}
    sequence: [{to: "E.E.group[0]"}, {to: "E.E.group[2]"}, {to: "E.E.group[1]"}, {to: "E.E.group[2]"}]
  motif_F:
    each: {poisson: supervision, weight: 1.6 pF, duration: 50 ms}
    sequence: [{to: "F.E.group[2]"}, {to: "F.E.group[0]"}]
  # A motif starts the fast clock 20 ms ahead of itself, and stops it at its end if it is shorter than a lap.
  first: &start {to: "fast.E.group[0]", poisson: 50 kHz, weight: 1.6 pF, duration: 20 ms}
  next: {<<: *start, duration: 40 ms}
  stop: {<<: *start, to: "fast.E.group[18]", duration: 10 ms}
  ABCD:
    together:
      - together: [first, motif_A]
      - {start: 250 ms, together: [next, {play: motif_B, start: 20 ms}]}
      - {start: 500 ms, together: [next, {sequence: [motif_C, stop], start: 20 ms}]}
      - {start: 730 ms, together: [next, {sequence: [motif_D, stop], start: 20 ms}]}
  EBCF:
    together:
      - together: [first, {sequence: [motif_E, stop]}]
      - {start: 230 ms, together: [next, {play: motif_B, start: 20 ms}]}
      - {start: 480 ms, together: [next, {sequence: [motif_C, stop], start: 20 ms}]}
      - {start: 780 ms, together: [next, {sequence: [motif_F, stop], start: 20 ms}]}

protocol:
  train:
    phases:
      AAB: null
      BAAB: null
      ABCD: {play: [start_slow, ABCD, attend_ABCD]}
      EBCF: {play: [start_slow, EBCF, attend_EBCF]}
  replay:
    phases:
      AAB: null
      BAAB: null
      ABCD: {repeat: 10, play: [start_slow, start_fast, attend_ABCD]}
      EBCF: {repeat: 10, play: [start_slow, start_fast, attend_EBCF]}

record:
  spikes: [fast, slow, A, B, C, D, E, F, inter, inter2]
  weights_after: replay.EBCF

measures:
  replayed: null
  ABCD: &word
    kind: sequence
    of: {A: A.E, B: B.E, C: C.E, D: D.E, E: E.E, F: F.E}
    gap: 100 ms
    phase: replay.ABCD
    match: [A, B, C, D]
  EBCF: {<<: *word, phase: replay.EBCF, match: [E, B, C, F]}
