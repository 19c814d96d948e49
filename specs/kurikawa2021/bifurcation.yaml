nestspec: 1
description: >-
  Kurikawa & Kaneko 2021, Fig 2. During recall, the slow units are clamped again and again, to find which fixed
  points the fast ones have at that moment.
extends: sequence.yaml

parameters:
  alphabet: 3
  recall_time: 5 * tau_y
  settling_time: 60

protocol:
  scan:
    repeat: 80
    plasticity: false
    phases:
      drift: {duration: 5}
      from_targets:
        for: {item: order}
        set: {fast: {x: "targets[item]"}}
        clamp: {slow: y}
        restore: true
        duration: settling_time
      from_anywhere:
        repeat: 4
        set: {fast: {x: {uniform: [-1, 1]}}}
        clamp: {slow: y}
        restore: true
        duration: settling_time

record:
  signals:
    fast:
      - {variables: x, every: 1, phases: [recall, scan.drift]}
      - {variables: x, every: 5, phases: [train, scan.from_targets, scan.from_anywhere]}
    slow: {variables: y, every: 5, phases: [train, recall, scan.drift]}
