nestspec: 1
description: >
  Maes, Barahona & Clopath 2021, Figs 4 and 5. The serial model learns one motif that is played
  three times, and is tested along the way.
extends: serial.yaml

parameters:
  step: 40 ms   # chooses the motif: 40, 25 or 20 ms
  presentations: 255
  test_every: 15
  tests: 2

components:
  A: {use: parts/stepped_readout.yaml, with: {step: step}}

patterns: {motif_A: null, motif_B: null, AAB: null}

protocol:
  train: null
  replay: null
  naive: &test
    repeat: tests
    duration: 1 s
    reset: true
    plasticity: false
    play: [start]
  learn:
    repeat: presentations / test_every
    phases:
      train:
        repeat: test_every
        duration: 1 s
        reset: true
        with: {readout_drive: 2 kHz}
        play: [start, A.thrice]
      test: *test
  trained: {<<: *test, repeat: 20, duration: 1.1 s}

record:
  spikes: [clock.E, A.E]
  weights: null

measures:
  replayed: null
  error: {kind: dtw, of: A.E, pattern: A.thrice, smoothing: 7.07 ms, cap: 16.9 Hz}
