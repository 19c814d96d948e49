nestspec: 1
description: A ring of inhibitory clusters. The one that fires holds down the others until its synapses tire.

parameters:
  clusters: 20
  use: 0.07   # the share of its resources that a spike takes
  # In the published model a spike is weakened by its own use, and not only by that of earlier ones.
  w_between: 30 pF * (1 - use)

populations:
  I:
    model: lif_conductance
    size: 100 * clusters
    groups: clusters
    init:
      V_m: {uniform: [-60 mV, -52 mV]}

projections:
  I_to_I:
    from: I
    to: I
    connect: {probability: 0.2}
    receptor: inhibitory
    weight:
      - when: post.group == pre.group
        value: w_between / 30
      - when: post.group == (pre.group + 1) % clusters
        value: w_between / 2
      - value: w_between
    dynamics:
      model: short_term_depression
      params: {use: use, tau: 200 ms}

inputs:
  drive: {to: I, poisson: 5 kHz, weight: 1.52 pF}
