description: >-
  STDP over one step between `binary` units, in which each synapse that grows lowers all weights onto its target
  and from its source, in proportion to its own.
equations:
  - stdp = post.fires * pre.x - post.x * pre.fires
  - growing = w * (stdp > 0)
  - next(w) = w + eta * stdp - epsilon * eta * (sum_incoming(growing) + sum_outgoing(growing))
params:
  eta: 0.0125  # learning rate
  epsilon: 2   # strength of the competition
  w_max: 2.5   # upper bound
bounds:
  w: {min: 0, max: w_max}
