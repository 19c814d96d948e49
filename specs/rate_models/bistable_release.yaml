description: >-
  Inhibition, stable at 0 and `high`. It grows while the source is active, and fades while both units are, so
  that a source releases its own targets and holds back all others.
equations:
  - r = w / high
  - together = pre.output * post.output > joint_threshold
  - active = pre.output > threshold
  - settling = stability * r * (1 - r) * (r - 0.5)
  - tau * dw/dt = high * (settling + potentiation * (1 - r) * active - depression * r * together)
params:
  tau: 1 ms              # time constant
  high: 0.35             # the upper stable weight
  stability: 1e-4        # strength of the pull to the stable weights
  potentiation: 2e-4     # rate of growth
  depression: 0.01       # rate of fading
  joint_threshold: 0.28  # product of outputs above which both count as active
  threshold: 0.35        # output above which the source counts as active
conditions: [tau > 0 ms, high != 0]
