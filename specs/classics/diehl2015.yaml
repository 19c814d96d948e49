# The images come from experiments/classics/digits.py. `nestspec reproduce classics/diehl2015` writes them, or:
# python experiments/classics/digits.py digits.npy, and then --set digits=digits.npy.
nestspec: 1
description: Competing neurons learn handwritten digits by STDP, without labels (after Diehl & Cook 2015).
parameters:
  digits: digits.npy  # 8 by 8 pixels, from 0 to 16
  known: 1200         # the first images, which are learned
  held_out: 597       # those that follow
  passes: 2
  learning: true
  rise: 0.05 mV       # of a threshold, at each spike
  gain: 16 Hz
simulation: {dt: 0.5 ms}
vectors:
  images: {file: digits}
populations:
  pixels: {model: spike_source, size: 64}
  cells:  # thresholds rise for good, which gives every neuron its turn
    model: adex_threshold
    size: 100
    params: {tau_m: 100 ms, E_L: -65 mV, V_reset: -65 mV, Delta_T: 0.2 mV, a: 0 nS, b: 0 pA, A_T: rise, tau_T: 3 h,
             E_inh: -100 mV, tau_decay_exc: 2 ms, tau_rise_inh: 1 ms}
  inhibitor: {model: iaf_psc_delta, size: 1, params: {t_ref: 2 ms}}
projections:
  learned:
    from: pixels
    to: cells
    connect: all
    weight: {uniform: [0 pF, 1 pF]}
    plasticity:  # only a spike of the target changes weights; the fixed sum takes from the silent pixels
      model: stdp_synapse
      params: {tau_plus: 20 ms, lambda: 0.001, alpha: 0, mu_plus: 0, Wmax: 2 pF}
      normalize: {every: 350 ms, mode: divisive, total: 32 pF}
  # A neuron that fires inhibits all, but is itself refractory meanwhile.
  alarm: {from: cells, to: inhibitor, connect: all, weight: 30 mV}
  inhibition: {from: inhibitor, to: cells, connect: all, weight: 150 pF, receptor: inhibitory}
protocol:
  digits:
    duration: 350 ms
    reset: {keep: [V_th]}
    phases:
      train:
        repeat: passes * known
        plasticity: learning
        play: {to: pixels, poisson: "images[shuffled(trial, known)] * gain"}
      label:  # tells which digit each neuron answers most
        repeat: known
        plasticity: false
        with: {rise: 0 mV}
        play: {to: pixels, poisson: "images[trial] * gain"}
      test:
        repeat: held_out
        plasticity: false
        with: {rise: 0 mV}
        play: {to: pixels, poisson: "images[known + trial] * gain"}
record:
  spikes: {of: cells, phases: [digits.label, digits.test]}
  weights: learned
