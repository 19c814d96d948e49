nestspec: 1
description: >-
  Fiete et al. 2010, Fig 7. With a limit on the growth of weights, adapting binary neurons organise into one wide
  chain. Beta and epsilon are tuned: with the paper's 0 and 2, all neurons lock on.
extends: binary.yaml

parameters:
  N: 135
  eta: 0.0125
  epsilon: 6
  beta: 0.0035
  alpha: 1
  tau_ada: 4
  limit: null
  w_max: 2.5
  p_in: 1 / N
  steps: 40000
  ignitions: null

models:
  source:
    params: {ramp: 2000, hold: 10000, fading: 4000}
    output: bernoulli(p * min(t / ramp, 1) * exp(-max(t - hold, 0) / fading))

populations:
  hvc: {params: {alpha: alpha, adaptation_steps: tau_ada}}

projections:
  recurrent:
    plasticity: {model: growth_limit_stdp, params: {limit: null}}

protocol:
  play: {repeat: 1, reset: false, set: null, duration: 600}   # it goes on from where learning left it

measures: null
