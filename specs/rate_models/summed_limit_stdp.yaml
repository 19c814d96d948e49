description: >-
  STDP between `binary` units, in which all weights onto or from a unit are lowered while their sum exceeds
  `limit`. The window is k0 at no lag and ±k1 at one step, and then fades as the units' traces do.
equations:
  - stdp = k1 * (post.fires * pre.trace - post.trace * pre.fires) + k0 * post.fires * pre.fires
  - grown = w + eta * stdp
  - excess = max(sum_incoming(grown) - limit, 0) + max(sum_outgoing(grown) - limit, 0)
  - next(w) = grown - epsilon * eta * excess
params:
  eta: 0.025      # learning rate
  epsilon: 0.125  # strength of the competition
  limit: 1        # sum of weights above which they are lowered
  w_max: 1        # upper bound
  k0: 0           # the window at no lag
  k1: 1           # the window at a lag of one step
bounds:
  w: {min: 0, max: w_max}
