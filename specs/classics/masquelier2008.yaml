# `nestspec reproduce classics/masquelier2008` writes the afferents' spikes, and runs this spec with them.
nestspec: 1
description: One neuron finds the start of a pattern hidden in 2,000 spike trains (Masquelier, Guyonneau & Thorpe 2008).
parameters:
  afferents: afferents.npz  # write it with: python experiments/classics/afferents.py FILE.npz
  length: 150 s  # of that file
simulation: {method: mixed}
models:
  spike_response: masquelier2008/spike_response.nestml
  alternating_stdp: masquelier2008/alternating_stdp.nestml
populations:
  sources: {model: spike_source, size: 2000, groups: [involved, others]}  # the pattern lies in the first half
  cell: {model: spike_response, size: 1}
inputs:
  trains: {to: sources, spike_times: {file: afferents}}  # from its start in each trial
projections:
  learned: {from: sources, to: cell, connect: all, weight: 0.475, plasticity: {model: alternating_stdp}}
protocol:
  learn: {duration: length, repeat: 2}
  late: {duration: length}
record: {spikes: cell, weights: learned}
measures:
  rate: {kind: rate, of: cell, phase: late}
