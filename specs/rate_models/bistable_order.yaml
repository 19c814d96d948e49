description: >-
  Inhibition between glv units, stable at `low` and at `high`. It weakens if the target follows the source, and
  strengthens if the source follows the target.
equations:
  - forward = post.x * pre.trace > threshold
  - backward = pre.x * post.trace > threshold
  - settling = stability * (high - w) * (low - w) * (middle - w)
  - tau * dw/dt = settling + rate * ((high - w) * backward + (low - w) * forward)
params:
  tau: 1 ms        # time constant
  low: 0.5         # the lower stable weight
  middle: 1.4      # the unstable weight between them
  high: 2.2        # the upper stable weight
  stability: 1e-4  # strength of the pull to the stable weights
  rate: 0.005      # learning rate
  threshold: 0.2   # product of activity and trace above which it learns
conditions: [tau > 0 ms]
