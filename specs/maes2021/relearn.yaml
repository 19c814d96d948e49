nestspec: 1
description: >
  Maes, Barahona & Clopath 2021, Fig 3 and S3 Fig. AAB is learned, and then ABA. Tests along the way
  give the errors of the motifs, of their order and of the whole.
extends: aab.yaml

parameters:
  second_presentations: 110
  test_every: 10
  tests: 2

patterns:
  ABA:
    together:
      - {play: motif_A, start: 0 ms}
      - {play: motif_B, start: 340 ms}
      - {play: motif_A, start: 690 ms}
  # Leaves the read-outs to the fast clock alone.
  mute_inter: {to: inter, poisson: 20 kHz, weight: 30 pF, receptor: inhibitory}
  # What the interneurons should do. These two are only measured against, so their strength is arbitrary.
  order_AAB:
    each: &turn {poisson: 1 kHz, weight: 1 pF, duration: 200 ms}
    sequence:
      - {to: inter.A}
      - &first_gap {to: inter.silent, duration: 140 ms}
      - {to: inter.A}
      - &second_gap {to: inter.silent, duration: 150 ms}
      - {to: inter.B}
      - &rest {to: inter.silent, duration: 110 ms}
  order_ABA:
    each: *turn
    sequence: [{to: inter.A}, *first_gap, {to: inter.B}, *second_gap, {to: inter.A}, *rest]

protocol:
  train: null
  replay: null
  naive: &test
    reset: true
    plasticity: false
    phases:
      whole: {repeat: tests, duration: 1 s, play: [start_slow, start_fast]}
      motifs: {repeat: tests, duration: 230 ms, play: [start_fast, mute_inter]}
  first:
    repeat: presentations / test_every
    phases:
      train: &train
        repeat: test_every
        duration: 1 s
        reset: true
        with: {readout_drive: 2 kHz}
        play: [start_slow, restart_fast, AAB]
      test: *test
  second:
    repeat: second_presentations / test_every
    phases:
      train: {<<: *train, play: [start_slow, restart_fast, ABA]}
      test: *test

record:
  spikes: [A.E, B.E, inter]
  weights: null

measures:   # each holds the error of every trial in its details
  replayed: {phase: second.test.whole, match: [A, B, A], expect: null}
  total_AAB: &error {kind: dtw, of: [A.E, B.E], pattern: AAB, smoothing: 7.07 ms, cap: 16.9 Hz}
  total_ABA: {<<: *error, pattern: ABA}
  order_AAB: {<<: *error, of: inter, pattern: order_AAB}
  order_ABA: {<<: *error, of: inter, pattern: order_ABA}
  motif_A: {<<: *error, of: A.E, pattern: motif_A}
  motif_B: {<<: *error, of: B.E, pattern: motif_B}
  muted: {kind: rate, of: inter, phase: second.test.motifs, expect: {equals: 0 Hz}}
