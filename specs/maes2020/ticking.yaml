nestspec: 1
description: >
  Maes, Barahona & Clopath 2020, Figs 2 and 5. The network's spontaneous activity, and its spectrum.
  It is untrained unless it is given the weights of a run of maes2020/clock, with
  --set "w_EE={run: DIR}" --set "w_I_to_E={run: DIR}".
extends: parts/frozen.yaml

parameters:
  length: 10 s

protocol:
  settle: {duration: 1 s}
  watch: {duration: length}

record:
  spikes: [E, I]
  weights: [E_to_E, E_to_I, I_to_E, I_to_I]
  weights_after: watch

measures:
  period: {kind: ring, of: E, phase: watch, smoothing: 5 ms}
  cv_E: {kind: cv, of: E, phase: watch}
  cv_I: {kind: cv, of: I, phase: watch}
  modes: {kind: spectrum, projections: [E_to_E, E_to_I, I_to_E, I_to_I]}
