nestspec: 1
description: Kurikawa & Kaneko 2021, Figs 1C and 7. One network learns two loops, each under an input of its own.
extends: sequence.yaml

parameters:
  alphabet: [A, B, C, D, E, F, G, H, I, J]
  order: null
  first: [A, B, C]
  second: [D, E, F]

vectors:
  context: {items: 2}

inputs: null

protocol:
  train:
    for: null
    set: null
    play: null
    until: null
    duration: null
    phases:
      sequence:
        for: {order: [first, second], k: 2}
        phases:
          passes:
            repeat: 2   # or the step from its last item to its first would never be taught
            for: {item: order}
            set: {fast: {x: x * random}}
            play:
              - {to: fast, value: "context[k]"}
              - {to: fast, receptor: target, value: "targets[item]"}
            until: overlap(fast.x, targets[item]) > 0.85 and overlap(fast.x, slow.y) > 0.5
            duration: step_limit
  recall:
    for: {k: 2}
    restore: true   # both start from the slow state that training left
    play: {to: fast, value: "context[k]"}

measures:
  recalled: {match: first, phase: recall.0}
  second_recalled:
    {kind: recall, of: fast.x, against: targets, threshold: 0.7, match: second, cyclic: true, phase: recall.1}
