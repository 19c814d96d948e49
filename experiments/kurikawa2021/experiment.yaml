citation: Kurikawa & Kaneko 2021, Frontiers in Computational Neuroscience 15, 743537

# Where the paper gives a rate of success, the tolerance is two binomial standard errors for 20 runs,
# or for 100 where five lengths are pooled.
runs:
  one:
    spec: kurikawa2021/sequence
    set: &long_enough {recall_time: 5 * (alphabet + 1) * tau_y}
    vary: {alphabet: [3, 5, 7, 9, 11]}
    seeds: 20
    cost: 1 s
    quick: {seeds: 3, vary: {alphabet: [3, 5]}}
  long:
    spec: kurikawa2021/sequence
    set: *long_enough
    vary: {alphabet: [13, 15]}
    seeds: 8
    cost: 2 s
    quick: {seeds: 1}
  two:
    spec: kurikawa2021/two_sequences
    vary:
      length:
        "3": {}
        "5": {first: [A, B, C, D, E], second: [F, G, H, I, J]}
    seeds: 12
    cost: 1.5 s
    quick: &few {seeds: 3}
  unlearned:
    spec: kurikawa2021/sequence
    set: {alphabet: 3, learning: false, step_limit: 100}
    seeds: 5
    cost: 0.4 s
    quick: *few
  scanned: {spec: kurikawa2021/bifurcation, seeds: 5, cost: 2 s, quick: {seeds: 2}}
  noisy: {spec: kurikawa2021/noise, seeds: 8, cost: 1.5 s, quick: *few}
  inference: {spec: kurikawa2021/inference, seeds: 30, cost: 1.5 s, quick: *few}
  early_inference:   # new seeds, for what the first 30 showed after one epoch
    spec: kurikawa2021/inference
    set: {simulation.seed: 101, later_epochs: 2, starts: 1}
    seeds: 40
    cost: 0.5 s
    quick: *few
  history:
    spec: kurikawa2021/history
    vary:
      sequence:
        ABCDBE: {}
        ABCDEBCF: {order: [A, B, C, D, E, B, C, F]}
        ABCDEFBCDG: {order: [A, B, C, D, E, F, B, C, D, G]}
        ABACAD: {order: [A, B, A, C, A, D]}
    seeds: 12
    cost: 1 s
    quick: *few
  reversed: {spec: kurikawa2021/two_sequences, set: {second: [C, B, A]}, seeds: 12, cost: 1 s, quick: *few}
  timescales:
    spec: kurikawa2021/sequence
    set: {alphabet: 3, recall_time: 20 * tau_y}
    vary:
      tau_y: [10, 100]
      tau_syn: [0.1 * tau_y, 0.3 * tau_y, 1 * tau_y, 3 * tau_y, 10 * tau_y]
    seeds: 8
    cost: 0.6 s
    quick: {seeds: 2}

figures:
  fig1:
    title: Learning, recall and capacity
    runs: [one, long, two, unlearned, scanned]
    analysis: fig1.py
    claims:
      one:
        claim: One sequence of 3 to 11 patterns is recalled
        paper: over 0.8
        expect: {above: 0.72}
        quick: {above: 0.4}
      eleven:
        claim: Also the longest of those, with 11
        paper: over 0.8
        expect: {above: 0.62}
        quick: skip
      one_falls:
        claim: Success is lower for 13 and 15 patterns than for 3 to 11 (difference)
        paper: falls beyond 12
        expect: {above: 0}
        quick: skip
      two:
        claim: Two sequences of 3 patterns are both recalled
        paper: about 0.8
        expect: {between: [0.62, 0.98]}
        quick: skip
      two_falls:
        claim: Success is lower for two of 5 (difference)
        paper: falls with length
        expect: {above: 0}
        quick: skip
      control:
        claim: "Control: without learning, nothing is recalled"
        paper: not shown
        measure: unlearned.recalled
        expect: {equals: 0}
  fig2:
    title: Bifurcations of the fast units, with the slow ones clamped
    runs: [scanned]
    analysis: fig2.py
    claims:
      coexist:
        claim: In the 50 time units before a transition, the present and the next pattern are both stable
        paper: each of 4 transitions
        expect: {above: 0.8}
      lost:
        claim: Once it has happened, the pattern that was left is unstable
        paper: each of 4 transitions
        expect: {above: 0.8}
      dwell:
        claim: The time between transitions (median)
        paper: 70 to 85
        expect: {between: [60, 100]}
  noise:
    title: Recall under noise
    runs: [noisy]
    analysis: noise.py
    claims:
      unharmed:
        claim: Noise of strength 0.3 does not harm recall (change in success)
        paper: no change
        expect: {above: -0.1}
      shorter:
        claim: Noise of strength 0.7 shortens the stay at a pattern (ratio to no noise)
        paper: shorter
        expect: {below: 0.9}
  fig4:
    title: Inference
    runs: [inference, early_inference]
    analysis: fig4.py
    claims:
      taught:
        claim: The peak overlap with S, A, B and C in the last epoch of the first training
        paper: over 0.9
        expect: {above: 0.9}
      chain:
        claim: After 3 epochs of S A′ B, the cue a brings up B C more often than a new cue (p, Wilcoxon)
        paper: below 0.05
        expect: {below: 0.05}
        quick: skip
      inferred:
        claim: So does a′, which was never followed by C
        paper: below 0.05
        expect: {below: 0.05}
        quick: skip
      inferred_early:
        claim: After 1 epoch it does (a claim made after the two above were missed, and judged on new seeds)
        paper: below 0.05, for a range of epochs
        expect: {below: 0.05}
        quick: skip
      control:
        claim: "Control: before a′ is taught, it does not"
        paper: not stated
        expect: {above: 0.05}
        quick: skip
  fig5:
    title: History-dependent sequences (Figs 5 to 7)
    runs: [history, reversed]
    analysis: fig5.py
    claims:
      six:
        claim: Most networks recall ABCDBE
        paper: recalled; the text gives no rate
        expect: {above: 0.5}
        quick: {above: 0}
      eight:
        claim: Some recall ABCDEBCF, but fewer
        paper: "yes"
        expect: {equals: 1}
        quick: skip
      ten:
        claim: Hardly any recall ABCDEFBCDG
        paper: nearly 0
        expect: {below: 0.15}
        quick: skip
      returning:
        claim: Some recall ABACAD
        paper: under 0.4
        expect: {above: 0, below: 0.62}
        quick: skip
      reversed:
        claim: Few recall ABC under one input and CBA under another
        paper: "0.14"
        expect: {between: [0, 0.3]}
        quick: skip
  fig8:
    title: The balance of timescales
    runs: [timescales]
    analysis: fig8.py
    claims:
      optimum:
        claim: The best ratio of τ_syn to τ_y, for τ_y = 100
        paper: about 1
        expect: {between: [0.33, 3]}
        quick: skip
      too_fast:
        claim: Success is lower at a ratio of 0.1 than at 1 (difference)
        paper: recall fails
        expect: {above: 0.2}
        quick: skip
      too_slow:
        claim: Success at a ratio of 10
        paper: recall fails
        expect: {below: 0.2}
      last_only:
        claim: Recall then comes to rest on the pattern that was taught last
        paper: "yes"
        expect: {above: 0.5}
        quick: skip
      short_memory:
        claim: The best success is lower for τ_y = 10 than for 100 (difference)
        paper: lower
        expect: {above: 0}
        quick: skip
