nestspec: 1
description: >
  Maes, Barahona & Clopath 2021, Fig 7B and S7 Fig. During a replay of AAB, half of the fast clock,
  or all of the slow one, loses its drive for a while.
extends: aab.yaml

parameters:
  onset: 300 ms
  fast_gap: 0 ms
  slow_gap: 0 ms

components:
  fast: {use: {extends: components/clock, inputs: {drive_E: {to: "E[1000:2000]"}}}}
  slow: {use: {extends: components/clock, inputs: {drive_E: null}}}

inputs:
  fast_before: {to: "fast.E[0:1000]", poisson: 4.5 kHz, weight: 1.6 pF, duration: onset}
  fast_after: {to: "fast.E[0:1000]", poisson: 4.5 kHz, weight: 1.6 pF, start: onset + fast_gap}
  slow_before: {to: slow.E, poisson: 4.5 kHz, weight: 1.6 pF, duration: onset}
  slow_after: {to: slow.E, poisson: 4.5 kHz, weight: 1.6 pF, start: onset + slow_gap}

protocol:
  replay: null
  intact: &replay {repeat: 10, duration: 1 s, reset: true, plasticity: false, play: [start_slow, start_fast]}
  cut_fast: {<<: *replay, with: {fast_gap: 250 ms}}
  cut_slow: {<<: *replay, with: {slow_gap: 250 ms}}

record:
  weights: null

measures:
  replayed: {phase: intact}
  cut_fast: &word {kind: sequence, of: {A: A.E, B: B.E}, gap: 100 ms, match: [A, A, B], phase: cut_fast}
  cut_slow: {<<: *word, phase: cut_slow}
