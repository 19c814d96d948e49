nestspec: 1
description: >
  Maes, Barahona & Clopath 2020, Fig 3. Three read-out neurons learn ABCBA, which is presented whenever the clock
  passes its first cluster. Give it a trained clock as for maes2020/ticking.
extends: parts/readout.yaml

parameters:
  learning: 12 s

populations:
  R: {groups: [A, B, C]}
  S: {groups: [A, B, C]}

patterns:
  ABCBA:
    trigger: {of: "E.group[0]", window: 10 ms, most_active_in: E}
    each: {poisson: 9 kHz, weight: w_teaching, duration: 75 ms}   # 10 kHz with the background
    sequence: [{pause: 25 ms}, {to: S.A}, {to: S.B}, {to: S.C}, {to: S.B}, {to: S.A}]

protocol:
  settle: {duration: 1 s, plasticity: false}
  learn: {duration: learning, play: [background, ABCBA]}
  replay: {duration: 10 s, plasticity: false}
