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
  tau: 1 ms              # time constant
  middle: 0.25           # the unstable weight between the two stable ones
  stability: 4e-4        # strength of the pull to the stable weights
  potentiation: 0.015    # rate of growth
  depression: 5.5e-4     # rate of fading
  competition: 0.001     # rate of loss for each unit of excess
  budget: 2.5            # sum of a source's weights above which they compete
  joint_threshold: 0.28  # product of outputs above which both count as active
  threshold: 0.35        # output above which the target counts as active
conditions: [tau > 0 ms]
bounds:
  w: {min: 0}
