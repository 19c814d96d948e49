nestspec: 1
description: One synapse among 80,000 earns a reward that comes two seconds late (Izhikevich 2007, Figure 1).

simulation: {dt: 1 ms}

parameters:
  size: 1000
  length: 60 min
  noise: 3.4 pA

models: {pairing_detector: izhikevich2007/pairing_detector.nestml}

populations:
  exc: {model: izhikevich, size: 0.8 * size, params: {a: 0.02, d: 8, consistent_integration: false}}
  inh: {model: izhikevich, size: 0.2 * size, params: {a: 0.1, d: 2, consistent_integration: false}}
  dopamine: {model: pairing_detector, size: 1}

projections:
  excite:
    from: exc
    to: [exc, inh]
    connect: {outdegree: size / 10}
    weight: 1 pA
    plasticity: &rule
      model: stdp_dopamine_synapse
      params: {Wmax: 4 pA, b: -0.02 / s}   # a negative baseline stands for tonic dopamine
      modulator: {from: dopamine, delay: 2 s}
  inhibit: {from: inh, to: exc, connect: {outdegree: size / 10}, weight: 1 pA, receptor: inhibitory}
  # The chosen synapse starts at zero, as do some that earn no reward.
  chosen: {from: "exc[0]", to: "exc[1]", connect: all, weight: 0 pA, plasticity: *rule}
  unrewarded: {from: "exc[10:30]", to: "exc[30:50]", connect: one_to_one, weight: 0 pA, plasticity: *rule}
  # A reward follows whenever the chosen synapse's target fires within 20 ms after its source.
  first: {from: "exc[0]", to: dopamine, connect: all, weight: 1, receptor: first}
  second: {from: "exc[1]", to: dopamine, connect: all, weight: 1, receptor: second}

inputs:
  # Gaussian, where the paper's is uniform; its strength gives the paper's rate of about 1 Hz.
  thalamus: {to: [exc, inh], current: {noise: {sd: noise, every: 1 ms}}}

protocol:
  learn: {duration: length}

record:
  spikes: ["exc[0:50]", dopamine]
  weights: [excite, chosen, unrewarded]
  synapses:
    chosen: {variables: [w], every: 2 s}
    unrewarded: {variables: [w], every: 2 s}

measures:
  rate: {kind: rate, of: "exc[0:50]"}
