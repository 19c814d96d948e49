# Inhibition onto the excitatory neurons starts at zero, and grows for as long as they fire above the target.
nestspec: 1
description: Inhibitory plasticity brings a network of 10,000 neurons to a target rate (Vogels et al. 2011).
parameters:
  size: 10000
  target: 5 Hz
  tau: 20 ms   # of the rule's window
  eta: 0.1 nS  # the learning rate, which is high to keep the run short
  g: 0.3 nS * 10000 / size
populations:
  exc: &cells
    model: iaf_cond_exp
    size: 0.8 * size
    params: {C_m: 200 pF, g_L: 10 nS, E_L: -60 mV, V_th: -50 mV, V_reset: -60 mV, t_ref: 5 ms,
             E_in: -80 mV, tau_syn_ex: 5 ms, tau_syn_in: 10 ms, I_e: 200 pA}
    init: {V_m: {uniform: [-60 mV, -50 mV]}}
  inh: {<<: *cells, size: 0.2 * size}
projections:
  excitation: {from: exc, to: [exc, inh], connect: {probability: 0.02}, weight: g, delay: 0.8 ms}
  mutual: {from: inh, to: inh, connect: {probability: 0.02}, weight: 10 * g, delay: 0.8 ms, receptor: inhibitory}
  learned:
    from: inh
    to: exc
    connect: {probability: 0.02}
    weight: 0 nS
    delay: 0.8 ms
    receptor: inhibitory
    plasticity:
      model: vogels_sprekeler_synapse
      params: {tau: tau, tau_minus: tau, alpha: 2 * target * tau, eta: eta, Wmax: 100 * g}
protocol:
  before: {duration: 100 ms, plasticity: false}
  learn: {duration: 12 s}
  late: {duration: 1 s}
record:
  spikes: exc[0:size / 10]
  synapses:
    learned: {every: 50 ms, sample: 100}
measures:
  rate: {kind: rate, of: "exc[0:size / 10]", phase: late}
