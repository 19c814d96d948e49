nestspec: 1
description: Two groups compete by slow reverberation, decide, and remember their choice (Wang 2002).

simulation: {method: rk45}

parameters:
  size: 2000
  scale: 2000 / size             # of the recurrent conductances
  coherence: 0.128
  trials: 1
  w_plus: 1.7                    # within a selective group
  w_minus: 1 - 0.15 * (w_plus - 1) / 0.85
  background: 2.4 kHz
  stimulus: 40 Hz
  # NMDA channels saturate. With the paper's alpha = 0.5 / ms and rise time of 2 ms, a spike opens 0.648 of them at rest,
  # and leaves the next spike exp(-1) of that until they close. NEST's iaf_bw_2001 takes the same approximation.
  opened: 0.6484167391163257
  saturation: 1 - exp(-1)

populations:
  # Twenty groups: the first three prefer A, and the next three B.
  exc: {model: lif_nmda, size: 0.8 * size, groups: 20, init: {V_m: {uniform: [-55 mV, -50 mV]}}}
  inh:
    model: lif_nmda
    size: 0.2 * size
    params: {C_m: 200 pF, g_L: 20 nS, t_ref: 1 ms}
    init: {V_m: {uniform: [-55 mV, -50 mV]}}

projections:
  exc_exc: &excitatory
    from: exc
    to: exc
    connect: all
    autapses: true
    delay: 0.5 ms
    weight:
      - {when: post.group >= 6, value: scale * 0.05 nS}
      - {when: floor(pre.group / 3) == floor(post.group / 3), value: scale * w_plus * 0.05 nS}
      - {value: scale * w_minus * 0.05 nS}
    receptor: {AMPA: 1, NMDA: opened * 0.165 / 0.05}
    dynamics: {model: short_term_depression, params: {use: saturation, tau: 100 ms}, receptor: NMDA}
  exc_inh:
    <<: *excitatory
    to: inh
    weight: scale * 0.04 nS
    receptor: {AMPA: 1, NMDA: opened * 0.13 / 0.04}
  inh_exc: {from: inh, to: exc, connect: all, weight: scale * 1.3 nS, delay: 0.5 ms, receptor: GABA}
  inh_inh: {from: inh, to: inh, connect: all, autapses: true, weight: scale * 1 nS, delay: 0.5 ms, receptor: GABA}

inputs:
  onto_exc: {to: exc, poisson: background, weight: 2.1 nS}
  onto_inh: {to: inh, poisson: background, weight: 1.62 nS}

patterns:
  dots:
    to: exc
    poisson:
      - {when: group < 3, value: stimulus * (1 + coherence)}
      - {when: group < 6, value: stimulus * (1 - coherence)}
      - {value: 0 Hz}
    weight: 2.1 nS

protocol:
  trial:
    repeat: trials
    phases:
      rest: {duration: 500 ms, reset: true}
      stimulus: {duration: 2 s, play: dots}
      delay: {duration: 1 s}

record:
  spikes: [exc, inh]
