# Clocks have a fifth of their neurons, connected all to all, so that each keeps its number of synapses.
clock: &clock
  populations.E.size: 20 * clusters
  populations.I.size: 5 * clusters
  projections.E_to_E.connect: all
  projections.E_to_I.connect: all
  projections.I_to_E.connect: all
  projections.I_to_I.connect: all
motif: &motif   # strong enough to make the read-outs fire
  simulation.dt: 0.2 ms
  projections.motif.weight: 4 pF
  projections.motif.plasticity.params.w_max: 5 pF
fast: &fast
  <<: *motif
  populations.fast.E.size: 20 * clusters
  populations.fast.I.size: 5 * clusters
  projections.fast.E_to_E.connect: all
  projections.fast.E_to_I.connect: all
  projections.fast.I_to_E.connect: all
  projections.fast.I_to_I.connect: all
slow: &slow
  projections.syntax.plasticity.params.w_max: 1.5 pF
  projections.syntax.weight:   # five clusters each for A, silent, A, silent, B and silent
    - when: post.group == where(floor(pre.group / 5) % 2 == 1, 2, floor(pre.group / 20))
      value: 1.5 pF
    - value: 0 pF
  populations.slow.E.size: 20 * clusters
  populations.slow.I.size: 5 * clusters
  projections.slow.E_to_E.connect: all
  projections.slow.E_to_I.connect: all
  projections.slow.I_to_E.connect: all
  projections.slow.I_to_I.connect: all
serial: &serial
  <<: *motif
  populations.clock.E.size: 20 * clusters
  populations.clock.I.size: 5 * clusters
  projections.clock.E_to_E.connect: all
  projections.clock.E_to_I.connect: all
  projections.clock.I_to_E.connect: all
  projections.clock.I_to_I.connect: all

runs:
  aab: &aab
    seeds: 1
    set: {<<: [*fast, *slow], presentations: 1, protocol.replay.repeat: 1}
  untrained: *aab
  clocks: {seeds: 1, set: {<<: *clock, trials: 2}, vary: {clock: {fast: {}, slow: {clusters: 24}}}}
  serial_clock: {seeds: 1, set: {<<: *clock, trials: 2, clusters: 24, forward: 12.5, length: 350 ms}}
  relearn:
    seeds: 1
    set: {<<: [*fast, *slow, &twice {presentations: 1, second_presentations: 1, test_every: 1, tests: 1}]}
  serial: {seeds: 1, set: {<<: *serial, presentations: 1, protocol.replay.repeat: 1}}
  serial_relearn: {seeds: 1, set: {<<: [*serial, *twice]}}
  thrice:
    seeds: 1
    set: {<<: [*fast, *slow, &once {presentations: 1, test_every: 1, tests: 1, protocol.trained.repeat: 2}]}
  serial_thrice: {seeds: 1, set: {<<: [*serial, *once]}}
  two_sequences:
    seeds: 1
    set:
      <<: [*fast, *slow]
      presentations: 2
      protocol.replay.phases.AAB.repeat: 1
      protocol.replay.phases.BAAB.repeat: 1
  perturb:
    seeds: 1
    set:
      <<: [*fast, *slow]
      projections.motif.weight: {run: $aab}
      projections.syntax.weight: {run: $aab}
      inputs.fast.drive_E.to: E[200:400]
      inputs.fast_before.to: fast.E[0:200]
      inputs.fast_after.to: fast.E[0:200]
      protocol.intact.repeat: 1
      protocol.cut_fast.repeat: 1
      protocol.cut_slow.repeat: 1
  serial_perturb:
    seeds: 1
    set:
      <<: *serial
      projections.motif.weight: {run: $serial}
      inputs.clock.drive_E.to: ["E[0:200]", "E[400:960]"]
      inputs.before.to: clock.E[200:400]
      inputs.after.to: clock.E[200:400]
      protocol.intact.repeat: 1
      protocol.cut.repeat: 1
  inhibitory:
    seeds: 1
    set:
      <<: *fast
      populations.ring.I.size: 20 * clusters
      projections.ring.I_to_I.connect: all
      presentations: 1
      protocol.replay.repeat: 1
  six_motifs:
    seeds: 1
    set:
      <<: [*fast, *slow]
      populations.inter.size: 35
      populations.inter2.size: 35
      presentations: 2
      protocol.replay.phases.ABCD.repeat: 1
      protocol.replay.phases.EBCF.repeat: 1

met:
  fig2: [fast_period, syntax]

# The errors of a network that learns nothing need not cross.
may_have_no_value:
  fig3: [delay]
