description: >-
  STDP between `binary` units, in which all weights onto or from a unit are lowered while their sum exceeds
  `limit`. The window is k0 at no lag and ±k1 at one step, and then fades as the units' traces do.
equations:
  - stdp = k1 * (post.fires * pre.trace - post.trace * pre.fires) + k0 * post.fires * pre.fires
  - grown = w + eta * stdp
  - excess = max(sum_incoming(grown) - limit, 0) + max(sum_outgoing(grown) - limit, 0)
  - next(w) = grown - epsilon * eta * excess
params: {eta: 0.025, epsilon: 0.125, limit: 1, w_max: 1, k0: 0, k1: 1}
bounds:
  w: {min: 0, max: w_max}
