nestspec: 1
description: >
  Maes, Barahona & Clopath 2021, Fig 7A. During the serial model's replay of AAB, ten of its clusters
  lose their drive for a while.
extends: serial.yaml

parameters:
  onset: 300 ms
  gap: 0 ms

components:
  clock: {use: {extends: components/clock, inputs: {drive_E: {to: ["E[0:1000]", "E[2000:4800]"]}}}}

inputs:
  before: {to: "clock.E[1000:2000]", poisson: 4.5 kHz, weight: 1.6 pF, duration: onset}
  after: {to: "clock.E[1000:2000]", poisson: 4.5 kHz, weight: 1.6 pF, start: onset + gap}

protocol:
  replay: null
  intact: &replay {repeat: 10, duration: 1 s, reset: true, plasticity: false, play: [start]}
  cut: {<<: *replay, with: {gap: 250 ms}}

record:
  weights: null

measures:
  replayed: {phase: intact}
  cut: {kind: sequence, of: {A: A.E, B: B.E}, gap: 100 ms, match: [A, A, B], phase: cut}
