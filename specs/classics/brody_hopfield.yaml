nestspec: 1
description: Noisy neurons lock to a common oscillation (Brody & Hopfield 2003).

parameters:
  size: 1000
  frequency: 35 Hz
  amplitude: 50 pA   # of the oscillation, which alone would move the potential by about 1 mV
  sd: 200 pA         # of the noise

# There are no synapses. The bias rises from neuron to neuron, so that their own rates lie on both sides of the
# oscillation's frequency.
populations:
  cells:
    model: iaf_psc_alpha
    size: size
    params:
      {tau_m: 20 ms, V_th: 20 mV, E_L: 10 mV, t_ref: 2 ms, V_reset: 0 mV, C_m: 200 pF, I_e: 140 pA + 60 pA * (index + 1) / size}
    init: {V_m: 0 mV}

inputs:
  wave: {to: cells, current: amplitude * sin(2 * pi * frequency * t)}
  jitter: {to: cells, current: {noise: {sd: sd, every: 1 ms}}}   # each neuron has its own

protocol:
  run: {duration: 600 ms}

record: {spikes: cells}

measures:
  rate: {kind: rate, of: cells, expect: {between: [33 Hz, 35 Hz]}}
