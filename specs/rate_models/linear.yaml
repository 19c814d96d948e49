description: A leaky linear unit, with optional additive noise.
equations:
  - tau * dx/dt = -x + drive + sigma * sqrt(tau) * xi
params:
  tau: 1 ms  # time constant
  sigma: 0   # strength of the noise
conditions: [tau > 0 ms]
receptors: [drive]
noise: [xi]
output: x
