nestspec: 1
description: The balanced network of Maes, Barahona & Clopath 2020, before it has learned anything.

parameters:
  clusters: 30
  cluster_size: 80
  density: 0.2
  drive: 4.5 kHz
  speed_up: 1   # of the voltage rule
  # Tables 1, 4 and 5
  w_EE: 2.83 pF
  w_EE_min: 1.45 pF
  w_EE_max: 32.68 pF
  w_E_to_I: 1.96 pF
  w_I_to_E: 62.87 pF
  w_I_to_E_min: 48.7 pF
  w_I_to_E_max: 243 pF
  w_II: 20.91 pF

populations:
  E:
    model: adex_threshold
    size: clusters * cluster_size
    groups: clusters
    params: {a: 0 nS, b: 1000 pA, threshold_adds: false}
    init:
      V_m: {uniform: [-60 mV, -52 mV]}
  I:
    model: lif_conductance
    size: clusters * cluster_size / 4
    init:
      V_m: {uniform: [-60 mV, -52 mV]}

projections:
  E_to_E:
    from: E
    to: E
    connect: {probability: density}
    weight: w_EE
    plasticity:
      model: voltage_stdp
      params:
        A_LTD: speed_up * 0.00014 pF/mV
        A_LTP: speed_up * 0.0008 pF / (1 mV * 1 mV * 1 ms)
        w_min: w_EE_min
        w_max: w_EE_max
      normalize: {every: 20 ms, sums: incoming, mode: subtractive}
  E_to_I: {from: E, to: I, connect: {probability: density}, weight: w_E_to_I}
  I_to_E:
    from: I
    to: E
    connect: {probability: density}
    weight: w_I_to_E
    receptor: inhibitory
    plasticity:
      model: inhibitory_stdp
      params: {w_min: w_I_to_E_min, w_max: w_I_to_E_max}
  I_to_I: {from: I, to: I, connect: {probability: density}, weight: w_II, receptor: inhibitory}

inputs:
  drive_E: {to: E, poisson: drive, weight: 1.6 pF}
  drive_I: {to: I, poisson: 2.25 kHz, weight: 1.52 pF}
