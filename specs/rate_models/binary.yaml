description: >-
  A threshold unit in discrete time, with adaptation, failures, and a trace for learning rules. `fires` is what
  x will be after the step.
equations:
  - fires = drive - beta * inhibition - alpha * y > 0 and bernoulli(reliability)
  - next(x) = fires
  - next(y) = y + (fires - y) / adaptation_steps
  - next(trace) = fires + retention * trace
params:
  beta: 1              # strength of the inhibition
  alpha: 0             # strength of the adaptation
  adaptation_steps: 1  # steps over which y averages the activity
  reliability: 1       # probability of firing when above threshold
  retention: 0         # share of the trace that is left after a step
conditions: [adaptation_steps > 0]
receptors: [drive, inhibition]
output: x
