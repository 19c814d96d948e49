description: >-
  Inhibition between glv units, stable at `low` and at `high`. It weakens if the target follows the source, and
  strengthens if the source follows the target.
equations:
  - forward = post.x * pre.trace > threshold
  - backward = pre.x * post.trace > threshold
  - settling = stability * (high - w) * (low - w) * (middle - w)
  - tau * dw/dt = settling + rate * ((high - w) * backward + (low - w) * forward)
params: {tau: 1 ms, low: 0.5, middle: 1.4, high: 2.2, stability: 1e-4, rate: 0.005, threshold: 0.2}
conditions: [tau > 0 ms]
