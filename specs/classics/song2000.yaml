# Each input fires at random. Those that happen to help the neuron fire grow, at the cost of the others.
nestspec: 1
description: A thousand inputs compete for one neuron by additive STDP (Song, Miller & Abbott 2000).
parameters: {g_max: 0.1 nS}
populations:
  sources: {model: spike_source, size: 1000}
  cell:
    model: iaf_cond_exp
    size: 1
    params: {C_m: 100 pF, g_L: 10 nS, E_L: -74 mV, V_th: -54 mV, V_reset: -60 mV, t_ref: 0 ms, tau_syn_ex: 5 ms}
inputs:
  drive: {to: sources, poisson: 15 Hz}
projections:
  learned:
    from: sources
    to: cell
    connect: all
    weight: {uniform: [0 nS, g_max]}
    plasticity:
      model: stdp_synapse
      params: {tau_plus: 20 ms, tau_minus: 20 ms, lambda: 0.01, alpha: 1.05, mu_plus: 0, mu_minus: 0, Wmax: g_max}
protocol:
  learn: {duration: 45 s}
  late: {duration: 5 s}
record:
  spikes: cell
  weights: learned
  synapses:
    learned: {variables: [w], every: 500 ms, sample: 100}
measures:
  rate: {kind: rate, of: cell, phase: late}
