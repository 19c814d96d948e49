citation: Maes, Barahona & Clopath 2020, PLoS Computational Biology 16(1), e1007606

runs:
  clock:
    spec: maes2020/clock
    cost: 45 min
    quick: {set: &tenfold {speed_up: 10, stimulation: 6 min, spontaneous: 2 min}, cost: 3 min}
  untrained: {spec: maes2020/ticking, set: {length: 30 s}, cost: 15 s}
  trained:
    spec: maes2020/ticking
    set: {w_EE: {run: $clock}, w_I_to_E: {run: $clock}}
    cost: 10 s
  sequence:
    spec: maes2020/sequence
    set: &on_the_clock   # with all its synapses, so that a seed changes only the noise
      w_EE: {run: $trained}
      w_E_to_I: {run: $trained}
      w_I_to_E: {run: $trained}
      w_II: {run: $trained}
      density: null
      projections.E_to_E.connect: saved
      projections.E_to_I.connect: saved
      projections.I_to_E.connect: saved
      projections.I_to_I.connect: saved
    seeds: 3
    cost: 12 s
    quick: {seeds: 1}
  unsupervised:
    spec: maes2020/sequence
    set: {<<: *on_the_clock, protocol.learn.play: background}
    cost: 12 s
  parallel: {spec: maes2020/parallel, set: *on_the_clock, seeds: 3, cost: 15 s, quick: {seeds: 1}}
  driven:
    spec: maes2020/ticking
    set: {w_EE: {run: $clock}, w_I_to_E: {run: $clock}, record.weights: [E_to_E], measures.modes: null, length: 6 s}
    vary: {drive: [4 kHz, 4.25 kHz, 4.5 kHz, 4.75 kHz, 5 kHz]}
    cost: 5 s

  # The scan over the size and number of clusters. Each neuron keeps its number of synapses.
  sized:
    spec: maes2020/clock
    set: {<<: *tenfold, density: 16 / cluster_size, record.weights_after: left_alone.2}
    vary: {cluster_size: [40, 80, 120]}
    cost: 4 min
    quick: {vary: {cluster_size: [40, 80]}, cost: 2 min}
  sized_sequence:
    spec: maes2020/sequence
    set: &on_sized
      density: 16 / cluster_size
      w_EE: {run: $sized}
      w_I_to_E: {run: $sized}
      learning: 960 s / cluster_size
    vary: {cluster_size: [40, 80, 120]}
    cost: 15 s
    quick: {vary: {cluster_size: [40, 80]}}
  thinned:
    spec: maes2020/sequence
    set:
      <<: *on_sized
      learning: null
      protocol.learn: null
      protocol.replay.duration: 5 s
    vary:
      cluster_size: [40, 80, 120]
      lost:   # read-out synapses of each cluster; its neurons are alike, so the first will do
        "0": {w_readout: {run: $sized_sequence}}
        "10": {w_readout: {run: $sized_sequence, scale: "where(pre.index % cluster_size < 10, 0, 1)"}}
        "20": {w_readout: {run: $sized_sequence, scale: "where(pre.index % cluster_size < 20, 0, 1)"}}
        "40": {w_readout: {run: $sized_sequence, scale: "where(pre.index % cluster_size < 40, 0, 1)"}}
    cost: 6 s
    quick: {vary: {cluster_size: [40, 80]}}
  divided:
    spec: maes2020/clock
    set: {<<: *tenfold, cluster_size: 2400 / clusters, record.weights_after: left_alone.2}
    vary: {clusters: [20, 40]}
    cost: 3 min
    quick: {vary: {clusters: [20]}}
  divided_ticking:
    spec: maes2020/ticking
    set: {cluster_size: 2400 / clusters, w_EE: {run: $divided}, w_I_to_E: {run: $divided}}
    vary: {clusters: [20, 40]}
    cost: 10 s
    quick: {vary: {clusters: [20]}}
  chain: {spec: maes2020/chain, seeds: 2, cost: 60 s, quick: {seeds: 1}}
  cut_chain:
    spec: maes2020/chain
    set: {w_link: 0 pF, w_readout: {run: $chain}, learning: null, protocol.learn: null}
    seeds: 2
    cost: 2 s
    quick: {seeds: 1}

  large:
    spec: maes2020/large_clock
    set: {speed_up: 10, stimulation: 18 min, spontaneous: 2 min}
    cost: 22 min
  large_ticking:
    spec: maes2020/ticking
    set:
      clusters: 80
      w_E_to_I: 1.2 pF
      w_II: 12.8 pF
      w_EE: {run: $large}
      w_I_to_E: {run: $large}
      length: 80 s
      record: {spikes: [E, I]}
      measures.modes: null
    cost: 80 s
    quick: {set: {length: 20 s}, cost: 25 s}
  song: {spec: maes2020/song, set: &on_large {w_EE: {run: $large}, w_I_to_E: {run: $large}}, cost: 20 s}
  # As many presentations as ABCBA gets.
  longer_song: {spec: maes2020/song, set: {<<: *on_large, learning: 24 s}, cost: 40 s}

  gapped:
    spec: maes2020/clock
    set: {pulse: 50 ms, turn: 100 ms, stimulation: 20 min, spontaneous: 20 min, record.weights_after: left_alone.2}
    cost: 14 min
    quick: {set: {speed_up: 10, stimulation: 2 min, spontaneous: 2 min}, cost: 90 s}
  switching: {spec: maes2020/ticking, set: {w_EE: {run: $gapped}, w_I_to_E: {run: $gapped}}, cost: 10 s}

  linear:
    spec: maes2020/linear
    vary: {epsilon: [1, 1.5, 2, 3, 4]}
    cost: 0.3 s

figures:
  fig2:
    title: The network learns to be a clock
    runs: [clock, untrained, trained]
    analysis: fig2.py
    claims:
      cv_E:
        claim: Before learning, excitatory neurons fire irregularly (CV)
        paper: about 0.8
        measure: untrained.cv_E
        expect: {between: [0.7, 0.9]}
      cv_I:
        claim: So do inhibitory neurons
        paper: about 0.9
        measure: untrained.cv_I
        expect: {between: [0.8, 1.0]}
      control:
        claim: "Control: before learning, clusters do not take turns (share followed by the next)"
        paper: asynchronous
        expect: {below: 0.2}
      order:
        claim: After learning they do
        paper: stable sequence
        expect: {above: 0.9}
      period:
        claim: The clock's period
        paper: about 450 ms
        measure: trained.period
        unit: ms
        expect: {between: [405, 495]}
        quick: {between: [350, 550]}
      active:
        claim: The time for which a cluster is active (the middle 90 % of its spikes in a turn)
        paper: about 15 ms
        unit: ms
        expect: {between: [10, 22]}
      structure:
        claim: Weights are strongest within a cluster, then onto the next, at over twice any other (share of clusters)
        paper: all shown
        expect: {equals: 1}
      pairs:
        claim: The leading eigenvalues come in complex pairs (share of the first 10)
        paper: all
        expect: {above: 0.75}

  fig3:
    title: Read-out neurons learn ABCBA in 12 s
    runs: [sequence, unsupervised]
    analysis: fig3.py
    claims:
      replayed:
        claim: The share of the clock's laps that spell ABCBA
        paper: reliably
        expect: {above: 0.8}
      spikes:
        claim: Spikes for each letter
        paper: 2 ± 1
        expect: {between: [1, 3]}
      control:
        claim: "Control: the share without the supervisors' sequence"
        paper: not shown
        expect: {equals: 0}

  fig4:
    title: Two sequences are learned side by side
    runs: [parallel]
    analysis: fig4.py
    claims:
      first:
        claim: With D and E inhibited, the share of laps that spell ABCBA
        paper: reliably
        expect: {above: 0.8}
      second:
        claim: With A, B and C inhibited, the share that spell DEDED
        paper: reliably
        expect: {above: 0.8}

  fig5:
    title: Size, drive and lost synapses
    runs: [driven, sized_sequence, thinned, divided_ticking, chain, cut_chain]
    analysis: fig5.py
    claims:
      size:
        claim: With 30 clusters, their size hardly changes the period (longest over shortest)
        paper: largely independent
        expect: {below: 1.25}
      number:
        claim: With 2,400 neurons, more clusters make a longer period
        paper: always
        expect: {equals: 1}
      faster:
        claim: More drive shortens the period (rank correlation)
        paper: always
        expect: {below: -0.85}
      range:
        claim: The period's change from 4 to 5 kHz of drive, in %
        paper: about 10
        expect: {between: [5, 20]}
      robust:
        claim: Larger clusters keep more of their read-out spikes when each loses 20 synapses (rank correlation)
        paper: always
        expect: {above: 0.75}
      chain:
        claim: On a chain one neuron wide, the share of laps that spell ABCBA
        paper: learned
        expect: {above: 0.8}
      broken:
        claim: The share after one link is deleted
        paper: breaks down
        expect: {below: 0.2}

  fig5E:
    title: The spread of the large clock's timing
    runs: [large_ticking]
    analysis: fig5E.py
    claims:
      exponent:
        claim: The spread grows as a power of the time since the first cluster (exponent)
        paper: "0.5"
        expect: {between: [0.35, 0.65]}
      factor:
        claim: The factor a in σ = a √t, with times in ms
        paper: "0.213"
        expect: {between: [0.14, 0.32]}

  fig6:
    title: A song is learned
    runs: [song, longer_song]
    analysis: fig6.py
    claims:
      follows:
        claim: After 6 s of learning, a replay follows the spectrogram (correlation over bands and time)
        paper: broadly
        expect: {above: 0.5}
      in_time:
        claim: It does so in time too (the same, without each band's mean)
        paper: broadly
        expect: {above: 0.4}
      longer_follows:
        claim: After 24 s, it follows the spectrogram
        paper: not shown
        expect: {above: 0.5}
      longer_in_time:
        claim: And it does so in time
        paper: not shown
        expect: {above: 0.4}
      control:
        claim: "Control: the latter against the song played backwards"
        paper: not shown
        expect: {below: 0.2}

  figS1:
    title: With long gaps, clusters switch at random
    runs: [switching]
    analysis: figS1.py
    claims:
      clusters:
        claim: Weights within clusters, over those between them
        paper: diagonal structure
        expect: {above: 3}
      no_chain:
        claim: Weights onto the next cluster, over those onto the one before
        paper: no off-diagonal structure
        expect: {between: [0.9, 1.1]}
      real:
        claim: The 10 leading eigenvalues are real (largest imaginary part over real part)
        paper: "0"
        expect: {below: 0.02}
      switching:
        claim: Clusters become active (share of them that do in 10 s)
        paper: reactivated
        expect: {above: 0.5}
      random:
        claim: They do not take turns (share followed by the next)
        paper: at random
        expect: {below: 0.2}

  fig7:
    title: The spectrum of the linear rate model
    runs: [linear]
    analysis: fig7.py
    claims:
      spectrum:
        claim: The eigenvalues read from the simulated responses are those of Eq 17 (largest error)
        paper: −w(k − 1), 0, δ − (ε + 1)/2 ± i√3(ε − 1)/2
        expect: {below: 1e-5}
      frequency:
        claim: The imaginary part grows linearly with ε (slope)
        paper: √3/2 = 0.866
        expect: {between: [0.8659, 0.8661]}
      schur:
        claim: The vectors of Eq 18 bring the weights into the form of Eq 17 (largest error)
        paper: exact
        expect: {below: 1e-9}
      order:
        claim: For ε > 1 activity goes round x₁ → x₂ → x₃
        paper: always
        expect: {equals: 1}
      control:
        claim: "Control: for ε = 1 it does not go round"
        paper: ε > 1 is needed
        expect: {equals: 1}
