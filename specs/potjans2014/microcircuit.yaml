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
  # With fewer synapses, greater weights keep the variance of a neuron's input. A share of its mean is then lost,
  # which I_e makes up: the currents written there are the mean recurrent ones, at the reference rates.
  J: w / sqrt(indegree_scale)
  lost: 1 - sqrt(indegree_scale)
  share: scale * indegree_scale   # of all synapses
  # The numbers of neurons at full scale, and of external synapses on each.
  N23E: 20683
  N23I: 5834
  N4E: 21915
  N4I: 5479
  N5E: 4850
  N5I: 1065
  N6E: 14395
  N6I: 2948
  K23E: 1600
  K23I: 1500
  K4E: 2100
  K4I: 1900
  K5E: 2000
  K5I: 1900
  K6E: 2900
  K6I: 2100

populations:
  L23E:
    model: iaf_psc_exp
    size: round(scale * N23E)
    params: &cell
      C_m: 250 pF
      tau_m: 10 ms
      E_L: -65 mV
      V_reset: -65 mV
      V_th: -50 mV
      t_ref: 2 ms
      tau_syn_ex: tau_syn
      tau_syn_in: tau_syn
      I_e: K23E * constant - 519.5 pA * lost
    init: {V_m: {normal: {mean: -68.28 mV, sd: 5.36 mV}}}
  L23I:
    model: iaf_psc_exp
    size: round(scale * N23I)
    params: {<<: *cell, I_e: K23I * constant - 362.5 pA * lost}
    init: {V_m: {normal: {mean: -63.16 mV, sd: 4.57 mV}}}
  L4E:
    model: iaf_psc_exp
    size: round(scale * N4E)
    params: {<<: *cell, I_e: K4E * constant - 572.4 pA * lost}
    init: {V_m: {normal: {mean: -63.33 mV, sd: 4.74 mV}}}
  L4I:
    model: iaf_psc_exp
    size: round(scale * N4I)
    params: {<<: *cell, I_e: K4I * constant - 499.2 pA * lost}
    init: {V_m: {normal: {mean: -63.45 mV, sd: 4.94 mV}}}
  L5E:
    model: iaf_psc_exp
    size: round(scale * N5E)
    params: {<<: *cell, I_e: K5E * constant - 519.1 pA * lost}
    init: {V_m: {normal: {mean: -63.11 mV, sd: 4.94 mV}}}
  L5I:
    model: iaf_psc_exp
    size: round(scale * N5I)
    params: {<<: *cell, I_e: K5I * constant - 445.5 pA * lost}
    init: {V_m: {normal: {mean: -61.66 mV, sd: 4.55 mV}}}
  L6E:
    model: iaf_psc_exp
    size: round(scale * N6E)
    params: {<<: *cell, I_e: K6E * constant - 954.5 pA * lost}
    init: {V_m: {normal: {mean: -66.72 mV, sd: 5.46 mV}}}
  L6I:
    model: iaf_psc_exp
    size: round(scale * N6I)
    params: {<<: *cell, I_e: K6I * constant - 512.8 pA * lost}
    init: {V_m: {normal: {mean: -61.43 mV, sd: 4.48 mV}}}

# The paper gives the probability p that a pair has at least one synapse. That takes -log(1 - p) synapses for
# each pair, when they fall on pairs at random.
projections:
  L23E_L23E: &E
    from: L23E
    to: L23E
    connect: {total: round(-log(1 - 0.1009) * N23E * N23E * share)}
    autapses: true
    multapses: true
    weight: {normal: {mean: J, sd: J / 10, min: 0 pA}}
    delay: {normal: {mean: 1.5 ms, sd: 0.75 ms, min: 0.05 ms}}
  L23I_L23E: &I
    <<: *E
    from: L23I
    connect: {total: round(-log(1 - 0.1689) * N23I * N23E * share)}
    receptor: inhibitory
    weight: {normal: {mean: g * J, sd: g * J / 10, min: 0 pA}}
    delay: {normal: {mean: 0.75 ms, sd: 0.375 ms, min: 0.05 ms}}
  L4E_L23E:
    <<: *E
    from: L4E
    connect: {total: round(-log(1 - 0.0437) * N4E * N23E * share)}
    weight: {normal: {mean: 2 * J, sd: 2 * J / 10, min: 0 pA}}
  L4I_L23E: {<<: *I, from: L4I, to: L23E, connect: {total: round(-log(1 - 0.0818) * N4I * N23E * share)}}
  L5E_L23E: {<<: *E, from: L5E, to: L23E, connect: {total: round(-log(1 - 0.0323) * N5E * N23E * share)}}
  L6E_L23E: {<<: *E, from: L6E, to: L23E, connect: {total: round(-log(1 - 0.0076) * N6E * N23E * share)}}

  L23E_L23I: {<<: *E, from: L23E, to: L23I, connect: {total: round(-log(1 - 0.1346) * N23E * N23I * share)}}
  L23I_L23I: {<<: *I, from: L23I, to: L23I, connect: {total: round(-log(1 - 0.1371) * N23I * N23I * share)}}
  L4E_L23I: {<<: *E, from: L4E, to: L23I, connect: {total: round(-log(1 - 0.0316) * N4E * N23I * share)}}
  L4I_L23I: {<<: *I, from: L4I, to: L23I, connect: {total: round(-log(1 - 0.0515) * N4I * N23I * share)}}
  L5E_L23I: {<<: *E, from: L5E, to: L23I, connect: {total: round(-log(1 - 0.0755) * N5E * N23I * share)}}
  L6E_L23I: {<<: *E, from: L6E, to: L23I, connect: {total: round(-log(1 - 0.0042) * N6E * N23I * share)}}

  L23E_L4E: {<<: *E, from: L23E, to: L4E, connect: {total: round(-log(1 - 0.0077) * N23E * N4E * share)}}
  L23I_L4E: {<<: *I, from: L23I, to: L4E, connect: {total: round(-log(1 - 0.0059) * N23I * N4E * share)}}
  L4E_L4E: {<<: *E, from: L4E, to: L4E, connect: {total: round(-log(1 - 0.0497) * N4E * N4E * share)}}
  L4I_L4E: {<<: *I, from: L4I, to: L4E, connect: {total: round(-log(1 - 0.135) * N4I * N4E * share)}}
  L5E_L4E: {<<: *E, from: L5E, to: L4E, connect: {total: round(-log(1 - 0.0067) * N5E * N4E * share)}}
  L5I_L4E: {<<: *I, from: L5I, to: L4E, connect: {total: round(-log(1 - 0.0003) * N5I * N4E * share)}}
  L6E_L4E: {<<: *E, from: L6E, to: L4E, connect: {total: round(-log(1 - 0.0453) * N6E * N4E * share)}}

  L23E_L4I: {<<: *E, from: L23E, to: L4I, connect: {total: round(-log(1 - 0.0691) * N23E * N4I * share)}}
  L23I_L4I: {<<: *I, from: L23I, to: L4I, connect: {total: round(-log(1 - 0.0029) * N23I * N4I * share)}}
  L4E_L4I: {<<: *E, from: L4E, to: L4I, connect: {total: round(-log(1 - 0.0794) * N4E * N4I * share)}}
  L4I_L4I: {<<: *I, from: L4I, to: L4I, connect: {total: round(-log(1 - 0.1597) * N4I * N4I * share)}}
  L5E_L4I: {<<: *E, from: L5E, to: L4I, connect: {total: round(-log(1 - 0.0033) * N5E * N4I * share)}}
  L6E_L4I: {<<: *E, from: L6E, to: L4I, connect: {total: round(-log(1 - 0.1057) * N6E * N4I * share)}}

  L23E_L5E: {<<: *E, from: L23E, to: L5E, connect: {total: round(-log(1 - 0.1004) * N23E * N5E * share)}}
  L23I_L5E: {<<: *I, from: L23I, to: L5E, connect: {total: round(-log(1 - 0.0622) * N23I * N5E * share)}}
  L4E_L5E: {<<: *E, from: L4E, to: L5E, connect: {total: round(-log(1 - 0.0505) * N4E * N5E * share)}}
  L4I_L5E: {<<: *I, from: L4I, to: L5E, connect: {total: round(-log(1 - 0.0057) * N4I * N5E * share)}}
  L5E_L5E: {<<: *E, from: L5E, to: L5E, connect: {total: round(-log(1 - 0.0831) * N5E * N5E * share)}}
  L5I_L5E: {<<: *I, from: L5I, to: L5E, connect: {total: round(-log(1 - 0.3726) * N5I * N5E * share)}}
  L6E_L5E: {<<: *E, from: L6E, to: L5E, connect: {total: round(-log(1 - 0.0204) * N6E * N5E * share)}}

  L23E_L5I: {<<: *E, from: L23E, to: L5I, connect: {total: round(-log(1 - 0.0548) * N23E * N5I * share)}}
  L23I_L5I: {<<: *I, from: L23I, to: L5I, connect: {total: round(-log(1 - 0.0269) * N23I * N5I * share)}}
  L4E_L5I: {<<: *E, from: L4E, to: L5I, connect: {total: round(-log(1 - 0.0257) * N4E * N5I * share)}}
  L4I_L5I: {<<: *I, from: L4I, to: L5I, connect: {total: round(-log(1 - 0.0022) * N4I * N5I * share)}}
  L5E_L5I: {<<: *E, from: L5E, to: L5I, connect: {total: round(-log(1 - 0.06) * N5E * N5I * share)}}
  L5I_L5I: {<<: *I, from: L5I, to: L5I, connect: {total: round(-log(1 - 0.3158) * N5I * N5I * share)}}
  L6E_L5I: {<<: *E, from: L6E, to: L5I, connect: {total: round(-log(1 - 0.0086) * N6E * N5I * share)}}

  L23E_L6E: {<<: *E, from: L23E, to: L6E, connect: {total: round(-log(1 - 0.0156) * N23E * N6E * share)}}
  L23I_L6E: {<<: *I, from: L23I, to: L6E, connect: {total: round(-log(1 - 0.0066) * N23I * N6E * share)}}
  L4E_L6E: {<<: *E, from: L4E, to: L6E, connect: {total: round(-log(1 - 0.0211) * N4E * N6E * share)}}
  L4I_L6E: {<<: *I, from: L4I, to: L6E, connect: {total: round(-log(1 - 0.0166) * N4I * N6E * share)}}
  L5E_L6E: {<<: *E, from: L5E, to: L6E, connect: {total: round(-log(1 - 0.0572) * N5E * N6E * share)}}
  L5I_L6E: {<<: *I, from: L5I, to: L6E, connect: {total: round(-log(1 - 0.0197) * N5I * N6E * share)}}
  L6E_L6E: {<<: *E, from: L6E, to: L6E, connect: {total: round(-log(1 - 0.0396) * N6E * N6E * share)}}
  L6I_L6E: {<<: *I, from: L6I, to: L6E, connect: {total: round(-log(1 - 0.2252) * N6I * N6E * share)}}

  L23E_L6I: {<<: *E, from: L23E, to: L6I, connect: {total: round(-log(1 - 0.0364) * N23E * N6I * share)}}
  L23I_L6I: {<<: *I, from: L23I, to: L6I, connect: {total: round(-log(1 - 0.001) * N23I * N6I * share)}}
  L4E_L6I: {<<: *E, from: L4E, to: L6I, connect: {total: round(-log(1 - 0.0034) * N4E * N6I * share)}}
  L4I_L6I: {<<: *I, from: L4I, to: L6I, connect: {total: round(-log(1 - 0.0005) * N4I * N6I * share)}}
  L5E_L6I: {<<: *E, from: L5E, to: L6I, connect: {total: round(-log(1 - 0.0277) * N5E * N6I * share)}}
  L5I_L6I: {<<: *I, from: L5I, to: L6I, connect: {total: round(-log(1 - 0.008) * N5I * N6I * share)}}
  L6E_L6I: {<<: *E, from: L6E, to: L6I, connect: {total: round(-log(1 - 0.0658) * N6E * N6I * share)}}
  L6I_L6I: {<<: *I, from: L6I, to: L6I, connect: {total: round(-log(1 - 0.1443) * N6I * N6I * share)}}

protocol:
  settle: {duration: 500 ms}
  observe: {duration: length}

record:
  spikes: [L23E, L23I, L4E, L4I, L5E, L5I, L6E, L6I]

measures:
  rate_L23E: {kind: rate, of: L23E, phase: observe}
  rate_L23I: {kind: rate, of: L23I, phase: observe}
  rate_L4E: {kind: rate, of: L4E, phase: observe}
  rate_L4I: {kind: rate, of: L4I, phase: observe}
  rate_L5E: {kind: rate, of: L5E, phase: observe}
  rate_L5I: {kind: rate, of: L5I, phase: observe}
  rate_L6E: {kind: rate, of: L6E, phase: observe}
  rate_L6I: {kind: rate, of: L6I, phase: observe}
  cv_L23E: {kind: cv, of: L23E, phase: observe}
  cv_L23I: {kind: cv, of: L23I, phase: observe}
  cv_L4E: {kind: cv, of: L4E, phase: observe}
  cv_L4I: {kind: cv, of: L4I, phase: observe}
  cv_L5E: {kind: cv, of: L5E, phase: observe}
  cv_L5I: {kind: cv, of: L5I, phase: observe}
  cv_L6E: {kind: cv, of: L6E, phase: observe}
  cv_L6I: {kind: cv, of: L6I, phase: observe}
