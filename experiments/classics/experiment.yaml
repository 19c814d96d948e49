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
  reward:
    spec: classics/reward
    vary: {dopamine: {given: {}, withheld: {inputs.reward.spike_times: [3.01 s]}}}
    cost: 1 s
  distal_reward:
    spec: classics/izhikevich2007
    cost: 80 s
    quick: {set: {length: 10 min}, cost: 15 s}
  decisions:
    spec: classics/wang2002
    vary:
      case:
        even: {coherence: 0, trials: 8}
        strong: {coherence: 0.512, trials: 4}
        weak: {coherence: 0.512, trials: 2, w_plus: 1.4}
    cost: 20 s
  noiseless:   # resting potentials above the threshold take the place of the noise
    spec: classics/wang2002
    set:
      size: 100
      background: 0 Hz
      stimulus: 0 Hz
      populations.exc.params: {E_L: (-44 + 4 * sin(index)) * 1 mV}
      populations.inh.params.E_L: (-50 + 4 * sin(index)) * 1 mV
      populations.exc.init.V_m: -55 mV
      populations.inh.init.V_m: -55 mV
      protocol.trial.phases: {rest: {duration: 100 ms}, stimulus: {duration: 100 ms}, delay: {duration: 100 ms}}
    vary: {nmda: {saturating: {}, linear: {saturation: 0}}}
    cost: 1 s
  memory:
    spec: classics/mongillo2008
    vary: {case: {quiet: {}, brief: {tau_fac: 150 ms}, paper: {mean_exc: 23.1 mV}}}
    cost: 25 s
  ring:
    spec: classics/wilson_cowan_ring
    vary: {delays: {intact: {}, none: {latency: 0 ms, slowness: 0 ms / mm}}}
    cost: 2 s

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

  izhikevich2007:
    title: A delayed reward singles out one synapse
    runs: [reward, distal_reward]
    analysis: izhikevich2007.py
    claims:
      paired:
        claim: The last weight of one synapse that is paired and then rewarded
        paper: 1.014973 in PyNEST
        expect: {between: [1.0149725, 1.0149735]}
      withheld:
        claim: "Control: without the reward, it stays as it was"
        paper: not tested there
        expect: {equals: 1}
      chosen:
        claim: In the network, the chosen synapse reaches its bound within an hour
        paper: in 42 of 50 runs
        unit: pA
        expect: {above: 3.99}
        quick: skip
      stronger:
        claim: The share of the other 80,000 that end at least as strong
        paper: none
        expect: {below: 0.001}
        quick: skip
      unrewarded:
        claim: "Control: the highest weight of a synapse that starts at zero too but earns no reward, in the mean"
        paper: not tested there
        unit: pA
        expect: {below: 1}

  wang2002:
    title: Decisions by slow reverberation
    runs: [decisions, noiseless]
    analysis: wang2002.py
    claims:
      spontaneous:
        claim: The selective groups' rate before the stimulus
        paper: a few Hz
        unit: Hz
        expect: {between: [1, 5]}
      correct:
        claim: At a coherence of 51.2 %, the share of trials that the favoured group wins
        paper: all
        expect: {equals: 1}
      persistent:
        claim: Its rate in the second half of the delay
        paper: about 20 Hz
        unit: Hz
        expect: {between: [15, 30]}
      chooses:
        claim: Without coherence, the share of trials in which one group stays above 10 Hz and the other below 5 Hz
        paper: the network still decides
        expect: {above: 0.7}
      slower:
        claim: By how much later a group then reaches 15 Hz
        paper: several hundred ms
        unit: ms
        expect: {above: 200}
      weak:
        claim: "Control: with weak recurrence, the highest rate in the second half of the delay"
        paper: no persistent activity
        unit: Hz
        expect: {below: 5}
      as_in_nest:
        claim: In 100 neurons without noise, the share of spikes that NEST's iaf_bw_2001 fires in the same step
        paper: not tested there
        expect: {above: 0.95}
      unsaturated:
        claim: "Control: the same if our NMDA channels do not saturate"
        paper: not tested there
        expect: {below: 0.5}

  mongillo2008:
    title: A memory held by facilitation
    runs: [memory]
    analysis: mongillo2008.py
    claims:
      silent_at_paper:
        claim: At the paper's background of 23.1 mV, the cued neurons' rate in the second half of the delay
        paper: no more than spontaneous activity
        unit: Hz
        expect: {below: 3}
      silent:
        claim: The same at 22.7 mV, as for all that follows
        paper: no more than spontaneous activity
        unit: Hz
        expect: {below: 3}
      facilitated:
        claim: By how much their synapses' use then exceeds that of another memory
        paper: it stays raised for about a second
        expect: {above: 0.1}
      recalled:
        claim: The share of them that fire within 20 ms, when all neurons get a weak pulse
        paper: almost all
        expect: {above: 0.5}
      others:
        claim: The largest such share among the other four memories
        paper: they stay at their baseline
        expect: {below: 0.25}
      forgotten:
        claim: "Control: the share of the cued neurons, if facilitation lasts a tenth as long"
        paper: not tested there
        expect: {below: 0.25}

  wilson_cowan_ring:
    title: Delays set a ring of Wilson–Cowan units oscillating
    runs: [ring]
    analysis: wilson_cowan_ring.py
    claims:
      roots:
        claim: The four longest waves grow and turn as the characteristic equation says; the largest relative error
        paper: closed form
        expect: {below: 1.0e-3}
      scipy:
        claim: The largest difference from SciPy's rates, from the start to the limit cycle
        paper: an independent integrator
        expect: {below: 1.0e-6}
      oscillates:
        claim: The range of a unit's rate in the last 100 ms
        paper: a limit cycle
        expect: {above: 0.05}
      instant:
        claim: "Control: the same without delays"
        paper: the rest is stable
        expect: {below: 1.0e-6}
