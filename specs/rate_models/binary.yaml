description: >-
  A threshold unit in discrete time, with adaptation, failures, and a trace for learning rules. `fires` is what
  x will be after the step.
equations:
  - fires = drive - beta * inhibition - alpha * y > 0 and bernoulli(reliability)
  - next(x) = fires
  - next(y) = y + (fires - y) / adaptation_steps
  - next(trace) = fires + retention * trace
params: {beta: 1, alpha: 0, adaptation_steps: 1, reliability: 1, retention: 0}
conditions: [adaptation_steps > 0]
receptors: [drive, inhibition]
output: x
