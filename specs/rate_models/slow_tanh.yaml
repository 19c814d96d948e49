description: A slow unit that follows the tanh of its input, and sends the tanh of its state.
equations:
  - tau * dy/dt = tanh(beta * drive) - y + sigma * sqrt(tau) * xi
params: {tau: 100 ms, beta: 20, sigma: 0}
conditions: [tau > 0 ms]
receptors: [drive]
noise: [xi]
output: tanh(y)
