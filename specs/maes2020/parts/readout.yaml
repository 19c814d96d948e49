nestspec: 1
description: >
  The frozen clock of Maes, Barahona & Clopath 2020 with read-out neurons R. While they learn, each is driven by its
  supervisor in S and held back by its interneuron in H.
extends: frozen.yaml

parameters:
  outputs: 3
  w_readout: 0 pF
  w_readout_max: 25 pF
  w_teaching: 1.78 pF

populations:
  R: &unadapting
    model: adex_threshold
    size: outputs
    params: {a: 0 nS, b: 0 pA, t_ref: 1 ms, threshold_adds: false}
  S: *unadapting
  H: {model: lif_conductance, size: outputs, params: {t_ref: 1 ms}}

projections:
  readout:
    from: E
    to: R
    connect: all
    weight: w_readout
    plasticity:
      model: voltage_stdp
      params: {tau_x: 5 ms, weight_dependent: true, w_max: w_readout_max}
  S_to_R: {from: S, to: R, connect: one_to_one, weight: 200 pF}
  R_to_H: {from: R, to: H, connect: one_to_one, weight: 200 pF}
  H_to_R: {from: H, to: R, connect: one_to_one, weight: 200 pF, receptor: inhibitory}

patterns:
  background: {to: [S, H], poisson: 1 kHz, weight: w_teaching}

record:
  spikes: [E, I, R, S]
  weights: readout
