nestspec: 1
description: >
  Maes, Barahona & Clopath 2020, Fig 4. Two sets of read-out neurons learn ABCBA and DEDED in turn, and an inhibitory
  current chooses which is replayed. Give it a trained clock as for maes2020/ticking.
extends: sequence.yaml

parameters:
  outputs: 5
  learning: 24 s
  block: 2 s

populations:
  R: {groups: [A, B, C, D, E]}
  S: {groups: [A, B, C, D, E]}

patterns:
  DEDED:
    trigger: {of: "E.group[0]", window: 10 ms, most_active_in: E}
    each: {poisson: 9 kHz, weight: w_teaching, duration: 75 ms}
    sequence: [{pause: 25 ms}, {to: S.D}, {to: S.E}, {to: S.D}, {to: S.E}, {to: S.D}]

protocol:
  learn:
    duration: block
    play: null
    repeat: learning / (2 * block)
    phases:
      first: {play: [background, ABCBA]}
      second: {play: [background, DEDED]}
  replay:
    duration: 5 s
    phases:
      first: {play: {to: [R.D, R.E], current: -2 nA}}
      second: {play: {to: [R.A, R.B, R.C], current: -2 nA}}
