description: >-
  A generalised Lotka–Volterra unit, with a second drive that is filtered and a trace for learning rules. Noise
  is added outside the bracket, and reflected at zero.
equations:
  - tau * dx/dt = x * (growth + drive + z - saturation * x - inhibition) + sigma * sqrt(tau) * xi
  - tau_z * dz/dt = slow_drive - z
  - tau_trace * dtrace/dt = x - trace
params:
  tau: 1 ms         # time constant
  tau_z: 1 ms       # time constant of the filtered drive
  tau_trace: 10 ms  # time constant of the trace
  growth: 1         # growth rate without input
  saturation: 1     # strength of the self-inhibition
  sigma: 0          # strength of the noise
conditions: [tau > 0 ms, tau_z > 0 ms, tau_trace > 0 ms]
receptors: [drive, inhibition, slow_drive]
noise: [xi]
bounds:
  x: {min: 0, reflect: true}
output: x
