nestspec: 1
description: >-
  Fiete et al. 2010, Fig 5A-C. Unreliable binary neurons, whose input is shared by groups of five, organise into
  chains of those groups.
extends: binary.yaml

parameters:
  m: 7               # how many synapses at their maximum make the limit
  eta: 0.001
  epsilon: 0.05
  beta: 0.15
  limit: 1.8
  w_max: limit / m
  p_in: 2.5 / N
  tau_stdp: 2
  steps: 300000

models:
  source: {output: group_bernoulli(p)}

populations:
  input: {groups: 10}
  hvc: {groups: 10, params: {reliability: 0.95, retention: exp(-1 / tau_stdp)}}

projections:
  recurrent:
    dynamics: {model: unreliable, params: {reliability: 0.9}}
    plasticity: {params: {k0: 1, k1: exp(-1 / tau_stdp)}}

protocol:
  play:
    set: null
    play: {to: "hvc.group[0]", value: 1, duration: 1}

measures:
  permutation: {by: groups}
  longest: {by: groups}
  playback: {by: groups, within: 4, gap: 2}
