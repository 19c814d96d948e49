description: A tanh unit with a saturating dendrite for feedback, and a target that only learning rules read.
equations:
  - tau * dx/dt = tanh(beta * (recurrent + tanh(feedback) + drive)) - x + sigma * sqrt(tau) * xi
params:
  tau: 1 ms  # time constant
  beta: 2    # gain
  sigma: 0   # strength of the noise
conditions: [tau > 0 ms]
receptors: [drive, recurrent, feedback, target]
noise: [xi]
output: x
