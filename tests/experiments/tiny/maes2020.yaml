# A fifth of the neurons, five times as densely connected, so that each keeps its number of synapses.
runs:
  clock:
    set:
      <<: &small
        populations.E.size: clusters * cluster_size / 5
        populations.I.size: clusters * cluster_size / 20
        simulation.dt: 0.2 ms
        density: 80 / cluster_size
        w_I_to_E: &inhibition 40 pF
        protocol.settle.duration: 100 ms
        # So few neurons do not start by chance.
        protocol.settle.play: {to: "E.group[0]", poisson: 18 kHz, weight: 1.6 pF, duration: 10 ms}
      w_I_to_E_min: *inhibition
      w_EE: &ring   # as after the full training
        - {when: post.group == pre.group, value: 28.6 pF}
        - {when: post.group == (pre.group + 1) % clusters, value: 13.1 pF}
        - {when: pre.group == (post.group + 1) % clusters, value: 4 pF}
        - {value: 1.5 pF}
      stimulation: 100 ms
      spontaneous: 100 ms
      protocol.stimulated.for: {share: [1]}
      protocol.left_alone.for: {share: [1]}
  untrained: {set: {<<: *small, drive: 7 kHz, length: 2 s, measures.modes: null}}
  trained: {set: {<<: *small, w_I_to_E: {run: $clock}, length: 1 s}}
  sequence:
    seeds: 1
    set: &read_out
      <<: *small
      density: null
      w_I_to_E: {run: $trained}
      learning: 100 ms
      protocol.replay.duration: 1 s
      projections.readout.weight: &ABCBA "where(abs(floor(pre.group / 6) - 2) == 2 - post.index, 20 pF, 0 pF)"
  unsupervised: {set: {<<: *read_out, projections.readout.weight: 0 pF}}
  parallel:
    seeds: 1
    set:
      <<: *read_out
      learning: 100 ms
      block: 50 ms
      projections.readout.weight: >-
        where(abs(floor(pre.group / 6) - 2) == 2 - post.index or floor(pre.group / 6) % 2 == post.index - 3,
        20 pF, 0 pF)
  driven:
    set: &wired {<<: *small, w_EE: *ring, length: 800 ms}
    vary: {drive: [4.5 kHz, 6 kHz]}
  sized_sequence:
    set:
      <<: *small
      w_EE: *ring
      projections.readout.weight: *ABCBA
      learning: 100 ms
      protocol.replay.duration: 800 ms
    vary: &sizes {cluster_size: [80, 100]}
  thinned:
    set: {<<: *small, w_EE: *ring, protocol.replay.duration: 800 ms}
    vary:
      <<: *sizes
      lost:
        "0": {w_readout: {run: $sized_sequence}}
        "20": {w_readout: {run: $sized_sequence, scale: "where(pre.index % (cluster_size / 5) < 4, 0, 1)"}}
  divided_ticking: {set: {<<: *wired, measures.modes: null}, vary: {clusters: [20]}}
  chain:
    seeds: 1
    set:
      learning: 100 ms
      protocol.replay.duration: 1.5 s
      projections.readout.weight: "where(abs(floor(pre.group / 24) - 2) == 2 - post.index, 75 pF, 0 pF)"
  cut_chain: {seeds: 1, set: {protocol.replay.duration: 1.5 s}}
  large_ticking: {set: {<<: [*wired, &thirty {clusters: 30, w_E_to_I: 1.96 pF, w_II: 20.91 pF}], length: 1.6 s, measures.modes: null}}
  song: &song
    set:
      <<: [*small, *thirty]
      w_EE: *ring
      projections.readout.weight: "where(pre.group == post.index, 15 pF, 0 pF)"
      length: 300 ms
      learning: 100 ms
      protocol.replay.duration: 800 ms
  longer_song: *song
  switching: {set: *wired}
  linear: {vary: {epsilon: [1, 2]}}

met:
  fig2: [order, structure]
  fig3: [replayed, control]
  fig4: [first, second]
  fig5: [faster, number, chain, broken]
  figS1: [clusters]
  fig7: [spectrum, frequency, order, control]
