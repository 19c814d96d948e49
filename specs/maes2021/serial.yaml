nestspec: 1
description: >
  Maes, Barahona & Clopath 2021, S2 Fig. The serial model: one long clock learns all of AAB,
  with no interneurons.
extends: aab.yaml

parameters:
  presentations: 90

components:
  fast: null
  slow: null
  clock: {use: components/clock, with: {clusters: 48, forward: 6}}

populations:
  inter: null

projections:
  motif: {from: clock.E}
  syntax: null
  inter_to_inter: null
  A_to_inter: null
  B_to_inter: null
  A_blocks_B: null
  B_blocks_A: null
  silence: null
  motif_ends: null
  clock_waits: null

inputs: null

patterns:
  restart_fast: null
  start_fast: null
  start_slow: null
  start: {to: "clock.E.group[0]", poisson: 5 kHz, weight: 1.6 pF, duration: 20 ms}

protocol:
  train: {play: [start, AAB]}
  replay: {play: [start]}

record:
  spikes: [clock, A, B]
  weights: [motif]
