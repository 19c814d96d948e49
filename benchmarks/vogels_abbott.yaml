nestspec: 1
description: Vogels & Abbott 2005, with conductances and a constant drive. It fires at about 17 Hz.

parameters:
  scale: 1   # of the number of neurons; each keeps its number of synapses
  length: 1 s

populations:
  E: &cell
    model: iaf_cond_exp
    size: round(3200 * scale)
    params:
      C_m: 200 pF
      g_L: 10 nS
      E_L: -60 mV
      V_reset: -60 mV
      V_th: -50 mV
      t_ref: 5 ms
      E_ex: 0 mV
      E_in: -80 mV
      tau_syn_ex: 5 ms
      tau_syn_in: 10 ms
      I_e: 200 pA
    init: {V_m: {uniform: [-60 mV, -50 mV]}}
  I: {<<: *cell, size: round(800 * scale)}

projections:
  from_E: &synapses {from: E, to: [E, I], connect: {probability: 0.02 / scale}, weight: 4 nS, delay: 0.8 ms}
  from_I: {<<: *synapses, from: I, weight: 51 nS, receptor: inhibitory}

protocol:
  settle: {duration: 200 ms}
  observe: {duration: length}

record:
  spikes: [E, I]

measures:
  rate: {kind: rate, of: [E, I], phase: observe}
