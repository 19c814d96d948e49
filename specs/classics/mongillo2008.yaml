nestspec: 1
description: A memory is held by facilitation, without spikes, and read out by an unspecific pulse (Mongillo, Barak & Tsodyks 2008, Figure 2A).

parameters:
  size: 10000
  mean_exc: 22.7 mV    # at the paper's 23.1 mV, the memory refreshes itself by population spikes
  mean_inh: 21 mV
  sigma: 1 mV
  tau_fac: 1500 ms
  C_m: 250 pF          # any will do: it only turns the paper's inputs from mV into currents

populations:
  # Ten groups, of which the first five are memories.
  exc:
    model: iaf_psc_delta
    size: 0.8 * size
    groups: 10
    params: {C_m: C_m, tau_m: 15 ms, E_L: 0 mV, V_th: 20 mV, V_reset: 16 mV, t_ref: 2 ms}
    init: {V_m: {uniform: [0 mV, 20 mV]}}
  inh:
    model: iaf_psc_delta
    size: 0.2 * size
    params: {C_m: C_m, tau_m: 10 ms, E_L: 0 mV, V_th: 20 mV, V_reset: 13 mV, t_ref: 2 ms}
    init: {V_m: {uniform: [0 mV, 20 mV]}}

projections:
  from_$k:
    for: {k: 10}
    from: exc.group[k]
    to: exc
    connect: {indegree: 0.016 * size}
    weight:
      - {when: k < 5 and post.group == k, value: 0.45 mV}
      - {when: k >= 5 and random < 0.1, value: 0.45 mV}
      - {value: 0.1 mV}
    delay: &delay {uniform: [0.1 ms, 1 ms]}
    dynamics: {model: short_term_facilitation, params: {U: 0.2, tau_fac: tau_fac, tau_rec: 200 ms}}
  exc_inh: {from: exc, to: inh, connect: {indegree: 0.16 * size}, weight: 0.135 mV, delay: *delay}
  inh_exc: {from: inh, to: exc, connect: {indegree: 0.04 * size}, weight: 0.25 mV, delay: *delay, receptor: inhibitory}
  inh_inh: {from: inh, to: inh, connect: {indegree: 0.04 * size}, weight: 0.2 mV, delay: *delay, receptor: inhibitory}

inputs:
  onto_exc:
    to: exc
    current: {noise: {mean: mean_exc * C_m / 15 ms, sd: sigma * C_m / sqrt(15 ms * 0.1 ms), every: 0.1 ms}}
  onto_inh:
    to: inh
    current: {noise: {mean: mean_inh * C_m / 10 ms, sd: sigma * C_m / sqrt(10 ms * 0.1 ms), every: 0.1 ms}}

protocol:
  settle: {duration: 2 s}
  rest: {duration: 1 s}
  cue: {duration: 350 ms, play: {to: "exc.group[0]", current: 0.15 * mean_exc * C_m / 15 ms}}
  delay: {duration: 1 s}
  readout: {duration: 250 ms, play: {to: exc, current: 0.05 * mean_exc * C_m / 15 ms}}
  after: {duration: 500 ms}

record:
  spikes: exc.group[0:5]
  synapses:
    from_0: {variables: [use, resources], every: 10 ms, sample: 300}
    from_1: {variables: [use], every: 10 ms, sample: 300}
