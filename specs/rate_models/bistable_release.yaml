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
  tau: 1 ms
  high: 0.35
  stability: 1e-4
  potentiation: 2e-4
  depression: 0.01
  joint_threshold: 0.28
  threshold: 0.35
conditions: [tau > 0 ms, high != 0]
