nestspec: 1
description: Brunel 2000, with a probability of 10 % and short delays. It fires at about 41 Hz.

parameters:
  scale: 1   # of the number of neurons, from 0.1 up; each keeps its number of synapses
  length: 1 s

populations:
  E: &cell
    model: iaf_psc_delta
    size: round(8000 * scale)
    params: {tau_m: 20 ms, t_ref: 2 ms, E_L: 0 mV, V_reset: 10 mV, V_th: 20 mV}
    init: {V_m: {uniform: [0 mV, 20 mV]}}
  I: {<<: *cell, size: round(2000 * scale)}

projections:
  E_to_E: &synapses {from: E, to: E, connect: {probability: 0.1 / scale}, weight: 0.1 mV, delay: 0.8 ms}
  E_to_I: {<<: *synapses, to: I}
  from_I: {<<: *synapses, from: I, to: [E, I], weight: 0.5 mV, receptor: inhibitory}

inputs:
  drive: {to: [E, I], poisson: 20 kHz, weight: 0.1 mV}

protocol:
  settle: {duration: 100 ms}
  observe: {duration: length}

record:
  spikes: [E, I]

measures:
  rate: {kind: rate, of: [E, I], phase: observe}
