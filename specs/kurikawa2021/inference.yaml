nestspec: 1
description: >-
  Kurikawa & Kaneko 2021, Fig 4. After S A B C, and then only S A2 B, the inputs s a2 b b bring up B and then C.
extends: sequence.yaml

parameters:
  alphabet: [S, A, A2, B, C, D]
  order: null
  step_limit: null
  recall_time: null
  item_time: 100
  later_epochs: 6
  starts: 4

vectors:
  context: {items: [s, a, a2, b, v]}   # v is never taught

inputs: null

protocol:
  train:   # D, under the same input as B and C, keeps b alone from bringing them up
    for: {item: [S, A, B, C, D], cue: [s, a, b, b, b]}
    play: &taught
      - {to: fast, value: "context[cue]"}
      - {to: fast, receptor: target, value: "targets[item]"}
    until: null
    duration: item_time
  recall: null
  later:
    repeat: later_epochs
    phases:
      test:
        for: {cue: [a, a2, v]}
        repeat: starts
        set: {fast: {x: {uniform: [-1, 1]}}}
        restore: true
        plasticity: false
        duration: 4 * item_time
        play:
          each: {to: fast, duration: item_time}
          sequence:
            - value: context[s]
            - value: context[cue]
            - {value: "context[b]", repeat: 2}
      train:
        for: {item: [S, A2, B], cue: [s, a2, b]}
        set: {fast: {x: x * random}}
        play: *taught
        duration: item_time
        plasticity: learning

record:
  signals:
    fast: {every: 4, phases: [train, later]}

measures:
  recalled: &chain {match: [B, C], cyclic: false, start: 2 * item_time, phase: later.test.0}
  inferred: {<<: *chain, kind: recall, of: fast.x, against: targets, threshold: 0.7, phase: later.test.1}
  guessed: {<<: *chain, kind: recall, of: fast.x, against: targets, threshold: 0.7, phase: later.test.2}
