description: >-
  Excitation, stable at 0 and 1. It grows while both units are active and fades while the target is, and a
  source's weights compete once their sum exceeds `budget`.
equations:
  - together = pre.output * post.output > joint_threshold
  - active = post.output > threshold
  - settling = stability * w * (1 - w) * (w - middle)
  - excess = max(sum_outgoing(w) - budget, 0)
  - tau * dw/dt = settling + potentiation * (1 - w) * together - depression * w * active - competition * excess
params:
  tau: 1 ms
  middle: 0.25
  stability: 4e-4
  potentiation: 0.015
  depression: 5.5e-4
  competition: 0.001
  budget: 2.5
  joint_threshold: 0.28
  threshold: 0.35
conditions: [tau > 0 ms]
bounds:
  w: {min: 0}
