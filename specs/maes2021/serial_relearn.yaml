nestspec: 1
description: >
  Maes, Barahona & Clopath 2021, S3 Fig. The serial model learns AAB, and then ABA.
extends: serial.yaml

parameters:
  second_presentations: 150
  test_every: 15
  tests: 2

patterns:
  ABA:
    together:
      - {play: motif_A, start: 0 ms}
      - {play: motif_B, start: 340 ms}
      - {play: motif_A, start: 690 ms}

protocol:
  train: null
  replay: null
  naive: &test
    phases:
      whole: {repeat: tests, duration: 1 s, reset: true, plasticity: false, play: [start]}
  first:
    repeat: presentations / test_every
    phases:
      train: &train
        repeat: test_every
        duration: 1 s
        reset: true
        with: {readout_drive: 2 kHz}
        play: [start, AAB]
      test: *test
  second:
    repeat: second_presentations / test_every
    phases:
      train: {<<: *train, play: [start, ABA]}
      test: *test

record:
  spikes: [A.E, B.E]
  weights: null

measures:   # each holds the error of every trial in its details
  replayed: {phase: second.test.whole, match: [A, B, A], expect: null}
  total_AAB: &error {kind: dtw, of: [A.E, B.E], pattern: AAB, smoothing: 7.07 ms, cap: 16.9 Hz}
  total_ABA: {<<: *error, pattern: ABA}
