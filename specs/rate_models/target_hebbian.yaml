description: >-
  For fast_tanh units: Hebbian towards the target, anti-Hebbian in the unit's own activity, with a decay that
  keeps each unit's incoming weights at unit length.
equations:
  - tau * dw/dt = (post.target - post.x) / size * (pre.x - post.recurrent * w)
params:
  tau: 100 ms  # time constant of learning
  size: 100    # number of units, which divides the learning rate
conditions: [tau > 0 ms, size > 0]
