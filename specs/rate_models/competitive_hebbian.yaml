description: An active unit's weights move towards its input, so that competing units come to stand for patterns.
equations:
  - tau * dw/dt = post.output * (pre.output - w)
params:
  tau: 30 ms  # time constant of learning
conditions: [tau > 0 ms]
