citation: Classic models, each with its source in docs/papers/classics.md

runs:
  sheet:
    spec: classics/sheet
    seeds: 5
    cost: 2 s
    quick: {seeds: 1}
  sheet_control:
    spec: classics/sheet
    set: {populations.sheet.positions.wrap: false, speed: 0.2 m/s, width: 100 um}
    cost: 2 s
  masquelier2008:
    spec: classics/masquelier2008
    data: {afferents: {script: afferents.py, file: afferents.npz}}
    seeds: 2
    cost: 35 s
    quick: {seeds: 1}
  masquelier2008_frozen:
    spec: classics/masquelier2008
    data: {afferents: {script: afferents.py, file: afferents.npz}}
    set: {protocol.learn.repeat: 0, protocol.late.plasticity: false}
    cost: 10 s
  song2000:
    spec: classics/song2000
    seeds: 3
    cost: 4 s
    quick: {seeds: 1}
  song2000_frozen:
    spec: classics/song2000
    set: {protocol.learn.repeat: 0, protocol.late.plasticity: false}
    cost: 2 s
  vogels2011:
    spec: classics/vogels2011
    cost: 25 s
  vogels2011_higher:
    spec: classics/vogels2011
    set: {target: 10 Hz}
    cost: 25 s
  vogels2011_frozen:
    spec: classics/vogels2011
    set: {protocol.learn.repeat: 0, protocol.late: {duration: 500 ms, plasticity: false}}
    cost: 5 s
  diehl2015:
    spec: classics/diehl2015
    data: {digits: {script: digits.py, file: digits.npy}}
    cost: 40 s
  diehl2015_frozen:
    spec: classics/diehl2015
    data: {digits: {script: digits.py, file: digits.npy}}
    set: {learning: false}
    cost: 40 s
  brody_hopfield:
    spec: classics/brody_hopfield
    seeds: 5
    cost: 1 s
    quick: {seeds: 1}
  brody_hopfield_control:
    spec: classics/brody_hopfield
    vary: {without: {wave: {amplitude: 0 pA}, noise: {sd: 0 pA}}}
    cost: 1 s

figures:
  sheet:
    title: A sheet with Gaussian connections
    runs: [sheet, sheet_control]
    analysis: sheet.py
    claims:
      # One draw's count has a standard deviation of 0.4 %.
      synapses:
        claim: The number of synapses, within 1.5 %
        paper: 34,808 in one draw of PyNEST
        expect: {between: [34286, 35330]}
        each_seed: true
      delay:
        claim: Their mean delay
        paper: 1.10 ms in PyNEST
        unit: ms
        expect: {between: [1.09, 1.11]}
        each_seed: true
      profile:
        claim: At each distance, the share of pairs that are connected is the Gaussian's; the largest error
        paper: closed form
        unit: standard errors
        expect: {below: 4.5}
        each_seed: true
      # On the grid, the nearest distances from the centre are 76.2, 86.0 and 90.6 um.
      spot:
        claim: Neurons fire as far from the centre as the current exceeds their rheobase
        paper: 85.4 um, in closed form
        unit: um
        expect: {between: [76, 87]}
        each_seed: true
      control_synapses:
        claim: "Control: without wrapped edges, the number of synapses falls out of its range"
        paper: not tested there
        expect: {below: 34286}
      control_profile:
        claim: "Control: and too few pairs are connected, at their distances across the edges"
        paper: not tested there
        unit: standard errors
        expect: {above: 4.5}
      control_delay:
        claim: "Control: at twice the speed, the mean delay falls out of its range"
        paper: not tested there
        unit: ms
        expect: {below: 1.09}
      control_spot:
        claim: "Control: under a spot of half the width, the neurons that fire do not reach as far"
        paper: not tested there
        unit: um
        expect: {below: 76}

  # The first three are the paper's own criteria of success, over the last third of the run.
  masquelier2008:
    title: One neuron finds the start of a repeating pattern
    runs: [masquelier2008, masquelier2008_frozen]
    analysis: masquelier2008.py
    claims:
      hit_rate:
        claim: The share of the pattern's repeats in which the neuron fires
        paper: above 0.98
        expect: {above: 0.98}
        each_seed: true
      false_alarms:
        claim: Its spikes outside the pattern
        paper: none
        expect: {equals: 0}
        each_seed: true
      latency:
        claim: Its mean latency from the pattern's start
        paper: below 10 ms
        unit: ms
        expect: {below: 10}
        each_seed: true
      involved:
        claim: The share of the weights above 0.9 whose afferents take part in the pattern
        paper: all
        expect: {above: 0.95}
        each_seed: true
      frozen:
        claim: "Control: without learning, the share of its spikes outside the pattern is that of the time, 0.75"
        paper: not tested there
        expect: {between: [0.7, 0.8]}

  song2000:
    title: Inputs compete by additive STDP
    runs: [song2000, song2000_frozen]
    analysis: song2000.py
    claims:
      rate:
        claim: The neuron's rate in the last 5 s, within a quarter
        paper: 19.0 Hz in one run of PyNEST
        measure: song2000.rate
        unit: Hz
        expect: {between: [14.25, 23.75]}
      weight:
        claim: The mean weight
        paper: 0.047 nS in PyNEST
        unit: nS
        expect: {between: [0.045, 0.049]}
        each_seed: true
      # Between two runs, a bin's count differs with a standard deviation of up to 20.
      bins:
        claim: Weights gather at both bounds; the largest difference from PyNEST in five bins
        paper: 302, 167, 133, 148 and 250 weights in PyNEST
        expect: {below: 60}
        each_seed: true
      frozen:
        claim: "Control: without learning, that difference is larger"
        paper: not tested there
        expect: {above: 60}

  vogels2011:
    title: Inhibitory plasticity sets the rate
    runs: [vogels2011, vogels2011_higher, vogels2011_frozen]
    analysis: vogels2011.py
    claims:
      rate:
        claim: The excitatory neurons end within a quarter of a target of 5 Hz
        paper: the rule's fixed point
        measure: vogels2011.rate
        unit: Hz
        expect: {between: [3.75, 6.25]}
      higher:
        claim: And of a target of 10 Hz
        paper: the rule's fixed point
        measure: vogels2011_higher.rate
        unit: Hz
        expect: {between: [7.5, 12.5]}
      frozen:
        claim: "Control: without learning, they fire far faster"
        paper: not tested there
        measure: vogels2011_frozen.rate
        unit: Hz
        expect: {above: 50}

  diehl2015:
    title: Handwritten digits, learned without labels
    runs: [diehl2015, diehl2015_frozen]
    analysis: diehl2015.py
    claims:
      accuracy:
        claim: The share of held-out images that 100 neurons classify correctly
        paper: tested there on MNIST
        expect: {above: 0.75}
      frozen:
        claim: "Control: the same network with its random weights stays below that"
        paper: not tested there
        expect: {below: 0.75}
      gain:
        claim: What learning adds to that share
        paper: not tested there
        expect: {above: 0.15}

  brody_hopfield:
    title: Noisy neurons lock to a common oscillation
    runs: [brody_hopfield, brody_hopfield_control]
    analysis: brody_hopfield.py
    claims:
      rate:
        claim: The mean rate
        paper: 33.9 Hz in PyNEST
        measure: brody_hopfield.rate
        unit: Hz
        expect: {between: [33, 35]}
        each_seed: true
      # With 20,000 spikes, chance moves a vector strength by about 0.005.
      locking:
        claim: The vector strength of all spikes at 35 Hz
        paper: 0.27 in PyNEST
        expect: {between: [0.25, 0.29]}
        each_seed: true
      peak:
        claim: The frequency, from 10 to 100 Hz, at which it is greatest
        paper: that of the oscillation
        unit: Hz
        expect: {between: [34.5, 35.5]}
        each_seed: true
      control_wave:
        claim: "Control: without the oscillation, the vector strength at 35 Hz is small"
        paper: not tested there
        expect: {below: 0.1}
      control_noise:
        claim: "Control: without the noise, it rises out of its range"
        paper: not tested there
        expect: {above: 0.29}
