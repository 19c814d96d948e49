nestspec: 1
description: >-
  Kurikawa & Kaneko 2021, Figs 1 and 2. Fast units learn a loop of random patterns, and slow units that follow
  them make them leave each one for the next.

simulation: {time_unit: 1 ms, dt: 0.25, method: euler_maruyama}

parameters:
  N: 100
  alphabet: 5        # the patterns: a count, or names
  order: alphabet    # the sequence: a count of patterns from the first, or a list of them
  epochs: 20
  tau_y: 100
  tau_syn: 100
  noise: 0
  learning: true
  step_limit: 20 * max(tau_y, tau_syn)
  recall_time: 30 * tau_y

vectors:
  targets: {size: N, items: alphabet, binary: [-1, 1]}
  context: {size: N, binary: [-1, 1]}

populations:
  fast:
    model: fast_tanh
    size: N
    params: {tau: 1, beta: 2, sigma: noise}
    init: {x: {uniform: [-1, 1]}}
  slow:
    model: slow_tanh
    size: N
    params: {tau: tau_y, beta: 20}

projections:
  recurrent:
    from: fast
    to: fast
    receptor: recurrent
    connect: all
    weight: sign(random - 0.5) / sqrt(N - 1)
    plasticity: {model: target_hebbian, params: {tau: tau_syn, size: N}}
  following: {from: fast, to: slow, connect: one_to_one, weight: 1}
  feedback:
    from: slow
    to: fast
    receptor: feedback
    connect: {probability: 0.1}
    weight: sign(random - 0.5) * 7 / sqrt(N)

inputs:
  context: {to: fast, value: context}

protocol:
  train:
    repeat: epochs
    for: {item: order}
    set: {fast: {x: x * random}}
    play: {to: fast, receptor: target, value: "targets[item]"}
    until: overlap(fast.x, targets[item]) > 0.85 and overlap(fast.x, slow.y) > 0.5
    duration: step_limit
    plasticity: learning
  recall:
    set: {fast: {x: {uniform: [-1, 1]}}}
    duration: recall_time
    plasticity: false

record:
  signals:
    fast: {variables: x, every: 2, phases: recall}

measures:
  recalled: {kind: recall, of: fast.x, against: targets, threshold: 0.7, match: order, cyclic: true, phase: recall}
