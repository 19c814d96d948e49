nestspec: 1
description: >
  Potjans & Diesmann 2014. A square millimetre of cortex in four layers, with 77,169 neurons and 299 million
  synapses, driven by constant currents. It takes nearly 5 GB; try it with --set scale=0.2 --set indegree_scale=0.2.
parameters:
  scale: 1            # of the number of neurons
  indegree_scale: 1   # of the number of recurrent synapses on each; under 0.2 it needs the Poisson drive
  length: 5 s
  w: 87.81 pA   # gives a peak of 0.15 mV
  g: 4          # an inhibitory weight, relative to w
  background: 8 Hz   # the rate of each external synapse
  tau_syn: 0.5 ms
  constant: background * w * tau_syn   # the mean current through one of them
  J: w / sqrt(indegree_scale)          # with fewer synapses, this keeps the variance of a neuron's input
  lost: 1 - sqrt(indegree_scale)       # the share of its mean that is then lost, which I_e makes up
  share: scale * indegree_scale        # of all synapses
  <<:   # the numbers of neurons at full scale, and of external synapses on each
    - {N23E: 20683, N23I: 5834, N4E: 21915, N4I: 5479, N5E: 4850, N5I: 1065, N6E: 14395, N6I: 2948}
    - {K23E: 1600, K23I: 1500, K4E: 2100, K4I: 1900, K5E: 2000, K5I: 1900, K6E: 2900, K6I: 2100}
tables:
  cells:   # I is the mean recurrent current at the reference rates; V and sd give the first potentials
    - [name, I (pA), V (mV), sd (mV), receptor,   weight, delay (ms)]
    - [23E,  -519.5, -68.28, 5.36,    excitatory, J,      1.5]
    - [23I,  -362.5, -63.16, 4.57,    inhibitory, g * J,  0.75]
    - [4E,   -572.4, -63.33, 4.74,    excitatory, J,      1.5]
    - [4I,   -499.2, -63.45, 4.94,    inhibitory, g * J,  0.75]
    - [5E,   -519.1, -63.11, 4.94,    excitatory, J,      1.5]
    - [5I,   -445.5, -61.66, 4.55,    inhibitory, g * J,  0.75]
    - [6E,   -954.5, -66.72, 5.46,    excitatory, J,      1.5]
    - [6I,   -512.8, -61.43, 4.48,    inhibitory, g * J,  0.75]
  chance:   # that a pair has at least one synapse, which takes -log(1 - chance) for each pair on average
    - [to,  23E,    23I,    4E,     4I,     5E,     5I,     6E,     6I]
    - [23E, 0.1009, 0.1689, 0.0437, 0.0818, 0.0323, 0,      0.0076, 0]
    - [23I, 0.1346, 0.1371, 0.0316, 0.0515, 0.0755, 0,      0.0042, 0]
    - [4E,  0.0077, 0.0059, 0.0497, 0.135,  0.0067, 0.0003, 0.0453, 0]
    - [4I,  0.0691, 0.0029, 0.0794, 0.1597, 0.0033, 0,      0.1057, 0]
    - [5E,  0.1004, 0.0622, 0.0505, 0.0057, 0.0831, 0.3726, 0.0204, 0]
    - [5I,  0.0548, 0.0269, 0.0257, 0.0022, 0.06,   0.3158, 0.0086, 0]
    - [6E,  0.0156, 0.0066, 0.0211, 0.0166, 0.0572, 0.0197, 0.0396, 0.2252]
    - [6I,  0.0364, 0.001,  0.0034, 0.0005, 0.0277, 0.008,  0.0658, 0.1443]
populations:
  L$cell:
    for: {cell: cells}
    model: iaf_psc_exp
    size: round(scale * N$cell)
    params: {C_m: 250 pF, tau_m: 10 ms, E_L: -65 mV, V_reset: -65 mV, V_th: -50 mV, t_ref: 2 ms,
             tau_syn_ex: tau_syn, tau_syn_in: tau_syn, I_e: K$cell * constant + cell.I * lost}
    init: {V_m: {normal: {mean: cell.V, sd: cell.sd}}}
projections:
  L$pre_L$post:
    for: [{post: cells}, {pre: cells}]
    when: chance[post, pre] > 0
    from: L$pre
    to: L$post
    connect: {total: "round(-log(1 - chance[post, pre]) * N$pre * N$post * share)"}
    autapses: true
    multapses: true
    receptor: pre.receptor
    weight: {normal: {mean: pre.weight, sd: pre.weight / 10, min: 0 pA}}
    delay: {normal: {mean: pre.delay, sd: pre.delay / 2, min: 0.05 ms}}
  L4E_L23E: {weight: {normal: {mean: 2 * J, sd: 2 * J / 10, min: 0 pA}}}   # this one is twice as strong
protocol:
  settle: {duration: 500 ms}
  observe: {duration: length}
record: {spikes: L$cell}
measures:
  rate_L$cell: {for: {cell: cells}, kind: rate, of: L$cell, phase: observe}
  cv_L$cell: {for: {cell: cells}, kind: cv, of: L$cell, phase: observe}
