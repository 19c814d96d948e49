description: A leaky linear unit, with optional additive noise.
equations:
  - tau * dx/dt = -x + drive + sigma * sqrt(tau) * xi
params: {tau: 1 ms, sigma: 0}
conditions: [tau > 0 ms]
receptors: [drive]
noise: [xi]
output: x
