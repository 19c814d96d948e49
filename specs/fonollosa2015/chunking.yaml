nestspec: 1
description: >-
  Fonollosa, Neftci & Rabinovich 2015, Figs 2-5. Elementary modes learn a loop of 24 images, three chunking
  modes divide it, and recall pauses between the chunks. The constants are reconstructed.

simulation: {time_unit: 1 ms, dt: 0.1, method: euler_maruyama}

parameters:
  length: 24          # items in the sequence
  elementary_modes: 24
  chunking_modes: 3
  item_time: 100
  tests: 24
  epochs_per_test: 5
  recall_time: 1500
  lit: 1 / sqrt(6)    # so that an image has unit length
  tau_x: 0.25
  tau_y: 1
  tau_z: 3
  recall_bias_x: 1
  recall_bias_y: 1.15
  potentiation: 0.015
  depression: 5.5e-4
  budget: 2.5
  joint_threshold: 0.28
  threshold: 0.35
  start_P: {uniform: [0.35 * lit, 0.65 * lit]}
  start_Q: {uniform: [0.8, 0.9]}
  learning: true

vectors:
  images:   # bars of six pixels
    size: 144
    items: length
    value: lit * (floor(index / 6) == item)

populations:
  perceptual: {model: relay, size: 144}
  elementary:
    model: glv
    size: elementary_modes
    params: {tau: tau_x, tau_trace: 25, growth: 0, sigma: 5e-5 / sqrt(tau_x)}
    init: {x: {uniform: [0, 0.001]}}
  chunking:
    model: glv
    size: chunking_modes
    params: {tau: tau_y, tau_z: tau_z, tau_trace: 50, growth: 0, sigma: 1e-4 / sqrt(tau_y)}
    init: {x: {uniform: [0, 0.001]}}

projections:
  P:
    from: perceptual
    to: elementary
    connect: all
    weight: start_P
    plasticity: {model: competitive_hebbian, every: 1, params: {tau: 30}}
  V:
    from: elementary
    to: elementary
    receptor: inhibition
    connect: all
    weight: {uniform: [2.1, 2.2]}
    plasticity:
      model: bistable_order
      every: 1
      params: {low: 0.5, middle: 1.4, high: 2.2, rate: 0.005, threshold: 0.2}
  W:
    from: chunking
    to: chunking
    receptor: inhibition
    connect: all
    weight: {uniform: [1.1, 1.2]}
    plasticity:
      model: bistable_order
      every: 1
      params: {low: 0.5, middle: 0.85, high: 1.2, rate: 8e-4, threshold: 0.1}
  Q:
    from: elementary
    to: chunking
    receptor: slow_drive
    connect: all
    weight: start_Q
    plasticity:
      model: bistable_association
      every: 1
      params:
        potentiation: potentiation
        depression: depression
        budget: budget
        joint_threshold: joint_threshold
        threshold: threshold
  R:
    from: chunking
    to: elementary
    receptor: inhibition
    connect: all
    weight: {uniform: [0.045, 0.055]}
    plasticity:
      model: bistable_release
      every: 1
      params: {high: 0.35, joint_threshold: joint_threshold, threshold: threshold}

patterns:
  presentation:
    for: {k: length}
    sequence:
      - {to: perceptual, value: "images[k]", duration: item_time}
  cued_recall:
    sequence:
      - {to: perceptual, value: "images[0]", duration: item_time}
      - together:
          - {to: elementary, value: recall_bias_x}
          - {to: chunking, value: recall_bias_y}

protocol:
  learn:
    repeat: tests
    phases:
      train:
        repeat: epochs_per_test
        duration: length * item_time
        plasticity: learning
        play: presentation
      recall:   # from a fresh state, and without disturbing the training
        duration: item_time + recall_time
        reset: true
        restore: true
        plasticity: false
        play: cued_recall

record:
  signals:
    elementary: &sampling
      - {variables: x, every: 20, phases: learn.train}
      - {variables: x, every: 1, phases: learn.recall}
    chunking: *sampling
  weights: [P, V, W, Q, R]
  weights_after: learn.recall

measures:
  distance:
    kind: edit_distance
    of: elementary.x
    taught: learn.train
    items: length
    start: item_time - 1
    phase: learn.recall
  chunk_changes: {kind: switches, of: chunking.x, phase: learn.train}
