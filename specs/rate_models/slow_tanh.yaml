description: A slow unit that follows the tanh of its input, and sends the tanh of its state.
equations:
  - tau * dy/dt = tanh(beta * drive) - y + sigma * sqrt(tau) * xi
params:
  tau: 100 ms  # time constant
  beta: 20     # gain
  sigma: 0     # strength of the noise
conditions: [tau > 0 ms]
receptors: [drive]
noise: [xi]
output: tanh(y)
