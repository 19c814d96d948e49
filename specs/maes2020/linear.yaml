nestspec: 1
description: >-
  Maes, Barahona & Clopath 2020, Eq 15 and 16. A linear model of three excitatory clusters in a ring, and one
  inhibitory cluster. Each is kicked in turn.

simulation: {time_unit: 1 ms, dt: 0.01}

parameters:
  delta: 0.9 + (epsilon + 1) / 2   # within a cluster; this puts the leading pair at a real part of 0.9
  epsilon: 2   # to the next cluster; to the one before it is 1
  k: 1.2       # how far inhibition outweighs excitation
  w: delta + epsilon + 1

populations:
  clusters: {model: linear, size: 4, params: {tau: 1}}

projections:
  A:
    from: clusters
    to: clusters
    connect: {all: true, autapses: true}
    weight:
      - {when: pre.index == 3, value: -k * w}
      - {when: post.index == 3, value: w / 3}
      - {when: post.index == pre.index, value: delta}
      - {when: post.index == (pre.index + 1) % 3, value: epsilon}
      - {value: 1}

protocol:
  kick:   # each cluster in turn
    for: {kicked: 4}
    set: {clusters: {x: 1 * (index == kicked)}}
    duration: 30

record:
  signals:
    clusters: {variables: x, every: 0.1}
  weights: A
