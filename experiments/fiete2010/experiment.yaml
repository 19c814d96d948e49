citation: Fiete, Senn, Wang & Hahnloser 2010, Neuron 65, 563-576

# A number that the paper reads off one example may be off by 20 %. A share of 300 runs may be off by two binomial
# standard errors. Where the paper says that something happens, it must in more than half of the runs, and where
# it says "robustly", in more than three quarters.
runs:
  followed:   # the weights are saved whenever one inner phase gives way to the other
    spec: fiete2010/binary
    set:
      protocol.learn: {repeat: 10, duration: steps / 20, phases: {odd: {}, even: {}}}
    seeds: 20
    cost: 2 s
    quick: &faster {seeds: 3, set: {eta: 0.05, steps: 150000}, cost: 0.7 s}
  uncompeting:
    spec: fiete2010/binary
    set: {epsilon: 0}
    seeds: 5
    cost: 3 s
    quick: *faster
  many:
    spec: fiete2010/binary
    set: {protocol.play: null, record.signals: null, measures.playback: null}
    seeds: 300
    cost: 2 s
    quick: {seeds: 20, set: {eta: 0.05, steps: 150000}, cost: 0.5 s}
  wide: {spec: fiete2010/binary_wide, seeds: 30, cost: 2.5 s, quick: {seeds: 3}}
  wide_others:
    spec: fiete2010/binary_wide
    vary:
      m:
        "8": {m: 8, steps: 500000}
        "9": {m: 9, steps: 1000000}
    seeds: 6
    cost: 6 s
    quick: {seeds: 1}
  growth: {spec: fiete2010/binary_growth, seeds: 20, cost: 0.7 s, quick: {seeds: 3}}
  growth_others:
    spec: fiete2010/binary_growth
    vary:
      case:
        printed: {beta: 0, epsilon: 2}
        unadapting: {alpha: 0}
    seeds: 5
    cost: 1 s
    quick: {seeds: 1}
  growth_grid:
    spec: fiete2010/binary_growth
    vary: {epsilon: [2, 4, 6], tau_ada: [2, 4, 8]}
    seeds: 8
    cost: 0.7 s
    quick: {seeds: 2}
  taught:
    spec: fiete2010/binary_taught
    vary: {presentations: [10, 20, 30, 40, 100]}
    seeds: 20
    cost: 0.2 s
    quick: {seeds: 5, vary: {presentations: [10, 40]}}
  taught_again:   # the same sequences, from other initial weights
    spec: fiete2010/binary_taught
    set: {simulation.seed: 101, projections.input.connect: saved, projections.input.weight: {run: $taught}}
    vary: {presentations: [40]}
    seeds: 20
    cost: 0.2 s
    quick: {seeds: 5}
  taught_longer:
    spec: fiete2010/binary_taught
    set: {length: 15}
    seeds: 20
    cost: 0.2 s
    quick: {seeds: 5}
  bursting:   # learning alone, in parts of 200 s, and without its millions of spikes
    spec: fiete2010/bursting
    set: &learning
      protocol.train: {repeat: training / 400 s, duration: 200 s, play: [drive], phases: {odd: {}, even: {}}}
      protocol.playback: null
      record.spikes: null
      measures.in_order: null
    seeds: 10
    cost: 70 s
    quick: &sooner {seeds: 2, set: {offset: 0.1, training: 400 s}, cost: 10 s}
  bursting_played:
    spec: fiete2010/bursting
    set: &playing
      projections.recurrent.weight: {run: $bursting}
      protocol.train: null
      record.signals: {cells: {variables: [V_m], every: 0.5 ms}}
      record.weights_after: [naive]
      measures.permutation: null
      measures.longest.phase: naive
      measures.in_order.taught: naive
    seeds: 10
    cost: 2 s
    quick: {seeds: 2}
  bursting_uncompeting:
    spec: fiete2010/bursting
    set: {<<: *learning, gain: 0, training: 800 s}
    seeds: 3
    cost: 30 s
    quick: {<<: *sooner, seeds: 1, cost: 15 s}
  bursting_wide:
    spec: fiete2010/bursting_wide
    set: &learning_wide
      protocol.playback: null
      protocol.less_adapted: null
      record.spikes: null
      measures.in_order: null
      measures.less_adapted: null
    seeds: 12
    cost: 20 s
    quick: {seeds: 2}
  bursting_wide_played:
    spec: fiete2010/bursting_wide
    set:
      <<: *playing
      projections.recurrent.weight: {run: $bursting_wide}
      measures.less_adapted.taught: naive
    seeds: 12
    cost: 1 s
    quick: {seeds: 2}
  bursting_wide_printed:
    spec: fiete2010/bursting_wide
    set: {<<: *learning_wide, learning_rate: 0.01 nS, offset: 0.001, training: 4000 s}
    seeds: 2
    cost: 100 s
    quick: {seeds: 1, set: {training: 100 s}, cost: 3 s}

figures:
  fig2:
    title: Binary neurons organise into chains
    runs: [followed, uncompeting]
    analysis: fig2.py
    claims:
      permutation:
        claim: The weights become a permutation matrix
        paper: robustly
        expect: {above: 0.75}
        quick: {above: 0.3}
      playback:
        claim: After a barrage, activity follows the chains (share of activations)
        paper: all
        measure: followed.playback
        expect: {above: 0.95}
      lasting:
        claim: It goes on to the end of the trial (share of the trials in which it starts)
        paper: it does not decay
        expect: {above: 0.9}
        quick: {above: 0.5}
      time:
        claim: The steps until all links stand (median)
        paper: within 1000 iterations, taken as 200,000 steps
        expect: {below: 200001}
        quick: skip
      control:
        claim: "Control: without competition, the longest chain is shorter than 3"
        paper: no chains
        measure: uncompeting.longest
        expect: {below: 3}
        each_seed: true
        quick: skip
      control_playback:
        claim: "Control: playback follows no chains (a claim added after the one above was missed)"
        paper: no chains
        measure: uncompeting.playback
        expect: {below: 0.5}
        each_seed: true

  fig3:
    title: The lengths of chains
    runs: [many]
    analysis: fig3.py
    claims:
      complete:
        claim: All 50 neurons end up in rings
        paper: robustly
        expect: {above: 0.75}
        quick: {above: 0.5}
      exponent:
        claim: The exponent of the lengths' distribution, from 3 up
        paper: "-1"
        expect: {between: [-1.15, -0.85]}
        quick: {between: [-1.6, -0.4]}
      law:
        claim: Those lengths fit 1/L (p, chi-square)
        paper: they do
        expect: {above: 0.01}
        quick: skip
      pairs:
        claim: So do the rings of two (number in a run)
        paper: 0.5, by that law
        expect: {between: [0.42, 0.58]}
        quick: skip
      half:
        claim: A run has a chain longer than N/2
        paper: about 0.69
        expect: {between: [0.637, 0.743]}
        quick: {between: [0.45, 0.95]}
      longer:
        claim: A run has a chain longer than 0.6 N
        paper: just over 0.5
        expect: {between: [0.453, 0.569]}
        quick: {between: [0.25, 0.8]}

  fig4:
    title: Bursting neurons organise into chains
    runs: [bursting, bursting_played, bursting_uncompeting]
    analysis: fig4.py
    claims:
      chained:
        claim: At least 47 of 50 links form, and no other weight is strong
        paper: robustly
        expect: {above: 0.75}
        quick: {above: 0.4}
      permutation:
        claim: The weights become a complete permutation matrix
        paper: "yes"
        expect: {above: 0.5}
        quick: skip
      long:
        claim: Neurons in the longest chain
        paper: long; 32 in random permutations
        measure: bursting.longest
        expect: {between: [25, 38]}
        quick: {above: 15}
      playback:
        claim: After a kick to one neuron, bursts follow the chains (share of bursts)
        paper: all
        measure: bursting_played.in_order
        expect: {above: 0.95}
      lasting:
        claim: The network has a ring that repeats to the end of the trial
        paper: "yes"
        expect: {above: 0.5}
        quick: {above: 0.4}
      control:
        claim: "Control: without competition, the longest chain is shorter than 3"
        paper: no chains
        measure: bursting_uncompeting.longest
        expect: {below: 3}
        each_seed: true

  fig5abc:
    title: Wide chains of binary neurons
    runs: [wide, wide_others]
    analysis: fig5abc.py
    claims:
      permutation:
        claim: With m = 7, the weights become a block permutation
        paper: "yes"
        expect: {above: 0.5}
      groups:
        claim: The weights within groups, over their maximum
        paper: strong
        expect: {above: 0.8}
      playback:
        claim: Activity follows the chains despite failures (share of activations)
        paper: "yes"
        measure: wide.playback
        expect: {above: 0.8}
        quick: {above: 0.5}
      lasting:
        claim: It goes on to the end of the trial (share of trials)
        paper: it does not fade
        expect: {above: 0.8}
        quick: {above: 0.5}
      period:
        claim: A ring of all ten groups takes (steps)
        paper: "20"
        expect: {between: [16, 24]}
      stay:
        claim: A neuron stays active for (steps)
        paper: "2"
        expect: {between: [1.6, 2.4]}
        quick: skip
      width:
        claim: Neurons active in a step
        paper: "5"
        expect: {between: [4, 6]}
        quick: skip
      law:
        claim: The share of block permutations that are a single ring
        paper: 0.45, by 1/L from 3 up
        expect: {between: [0.25, 0.65]}
        quick: skip
      nine:
        claim: With m = 9, each group has one strong block in and one out
        paper: as with 7
        expect: {above: 0.5}
        quick: skip
      nine_clean:
        claim: And all other blocks between groups are weak
        paper: as with 7
        expect: {above: 0.5}
        quick: skip
      nine_lasting:
        claim: And activity goes on to the end of the trial
        paper: as with 7
        expect: {above: 0.8}
        quick: skip

  fig5def:
    title: Wide chains of bursting neurons
    runs: [bursting_wide, bursting_wide_played, bursting_wide_printed]
    analysis: fig5def.py
    claims:
      printed:
        claim: With the paper's η and offset, the weights become a block permutation within 4000 s
        paper: "yes, in a time that is not given"
        expect: {above: 0.5}
        quick: skip
      permutation:
        claim: With 4 times that η and 10 times that offset, they do within 600 s
        paper: "yes"
        expect: {above: 0.5}
        quick: {above: 0.4}
      groups:
        claim: The weaker weight of a pair within a group, over the maximum
        paper: strong both ways
        expect: {above: 0.8}
      playback:
        claim: After a kick to one group, bursts follow the chains (share of activations)
        paper: "yes"
        measure: bursting_wide_played.in_order
        expect: {above: 0.8}
      lasting:
        claim: They go on to the end of the trial (share of trials)
        paper: it does not fade
        expect: {above: 0.8}
        quick: skip
      less_adapted:
        claim: With half the adaptation in playback, which is tuned, they do
        paper: it does not fade
        expect: {above: 0.8}
        quick: {above: 0.4}

  fig7:
    title: A limit on the growth of weights
    runs: [growth, growth_others, growth_grid]
    analysis: fig7.py
    claims:
      printed:
        claim: With the paper's β = 0 and ε = 2, a sequence forms
        paper: "yes"
        expect: {above: 0.5}
        quick: skip
      inhibited:
        claim: With β = 0.0035 and ε = 2, it does
        paper: β makes no qualitative difference
        expect: {above: 0.5}
        quick: skip
      forms:
        claim: With β = 0.0035 and ε = 6, which are tuned, it does
        paper: "yes"
        expect: {above: 0.5}
      length:
        claim: Its length (steps; tuned to this)
        paper: "13"
        expect: {between: [10.4, 15.6]}
      width:
        claim: Neurons active in a step
        paper: 7 to 8
        expect: {between: [6, 9]}
        quick: skip
      members:
        claim: Neurons that take part
        paper: "100"
        expect: {between: [80, 120]}
        quick: skip
      same:
        claim: The share of sequences that have the commonest length
        paper: all
        expect: {above: 0.9}
        quick: skip
      tail:
        claim: The weights have a long tail (the 99.9th percentile of those above 0, over their median)
        paper: a power law
        expect: {above: 10}
        quick: skip
      adaptation:
        claim: Length grows with τ_ada (exponent)
        paper: strongly
        expect: {above: 0.2}
        quick: {above: 0}
      length_rule:
        claim: Length depends on τ_ada more than on ε (difference of the exponents' sizes)
        paper: "yes"
        expect: {above: 0}
        quick: skip
      width_rule:
        claim: Width depends on ε more than on τ_ada (likewise)
        paper: "yes"
        expect: {above: 0}
        quick: skip
      control:
        claim: "Control: without adaptation, a sequence forms"
        paper: never
        expect: {equals: 0}

  figS4:
    title: A sequence that is given as input
    runs: [taught, taught_again, taught_longer]
    analysis: figS4.py
    claims:
      learned:
        claim: After 40 presentations of 10 steps, the network goes on alone with that period
        paper: after as few as 30 to 40
        expect: {above: 0.5}
        quick: {above: 0.3}
      subset:
        claim: Its active neurons are among those that the input drove at that step (share)
        paper: typically
        expect: {above: 0.9}
      unary:
        claim: Each of them fires once in a period (share)
        paper: all
        expect: {above: 0.95}
      differs:
        claim: Other initial weights give another version of the same sequence
        paper: "yes"
        expect: {above: 0.5}
        quick: skip
      longer:
        claim: A sequence of 15 steps is learned in 40 presentations too
        paper: any that the network can hold
        expect: {above: 0.5}
        quick: skip
