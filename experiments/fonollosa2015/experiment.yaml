citation: Fonollosa, Neftci & Rabinovich 2015, PLoS Computational Biology 11(11), e1004592

# Seeds count from 101: the search for parameters used 1 and 2.
runs:
  three:
    spec: fonollosa2015/chunking
    set: {simulation.seed: 101}
    seeds: 8
    cost: 9 s
    quick: {seeds: 2, set: {tests: 10}, cost: 4 s}
  three_controls:
    spec: fonollosa2015/chunking
    set: {simulation.seed: 101, tests: 1, epochs_per_test: 120}
    vary:
      frozen:
        everything: {learning: false}
        Q and R: {learning: [P, V, W]}
    seeds: 2
    cost: 7 s
    quick: {seeds: 1, set: {epochs_per_test: 50}, cost: 3 s}
  many:
    spec: fonollosa2015/many_chunks
    set: {simulation.seed: 101}
    vary:
      frozen:
        nothing: {}
        Q and R: {learning: [P, V, W]}
    seeds: 4
    cost: 3.5 s
    quick: &one {seeds: 1}
  noisy:
    spec: fonollosa2015/noisy_pixels
    set: {simulation.seed: 101}
    vary:
      pixel_noise:
        "0.05": {pixel_noise: 0.05}
        "0.15": {pixel_noise: 0.15}
        "0.4": {pixel_noise: 0.4, simulation.dt: 0.05}   # so much input makes steps of 0.1 unstable
    seeds: 3
    cost: 4 s
    quick: *one
  potentiation:
    spec: fonollosa2015/many_chunks
    set: &thirty_epochs {simulation.seed: 101, tests: 1, epochs_per_test: 30}
    vary: {potentiation: [0.005, 0.01, 0.02, 0.04]}
    seeds: 4
    cost: 2.5 s
    quick: *one
  filter:
    spec: fonollosa2015/many_chunks
    set: *thirty_epochs
    vary: {tau_z: [1, 3, 6, 12]}
    seeds: 4
    cost: 2.5 s
    quick: *one

figures:
  fig3:
    title: Three chunks, and pauses between them
    runs: [three, three_controls]
    analysis: fig3.py
    claims:
      order:
        claim: All 24 items are recalled in order
        paper: often
        expect: {above: 0.65}
      chunks:
        claim: Each of the three chunking modes holds one unbroken part of the loop
        paper: 3 chunks of about 8
        expect: {above: 0.65}
      pauses:
        claim: The three modes at the ends of chunks stay on longer than all others
        paper: "yes"
        expect: {above: 0.65}
      pause_length:
        claim: Their stay, over that of the others
        paper: longer
        expect: {above: 1.5}
      unlearned:
        claim: "Control: without learning, recall fails (edits per item)"
        paper: fixed points only
        expect: {above: 0.7}
        each_seed: true
      unchunked:
        claim: "Control: with Q and R frozen there is no pause (the three longest stays over the others)"
        paper: pauses come from Q and R
        expect: {below: 1.5}
  fig4:
    title: The weights that are learned (Figs 4 and 5)
    runs: [three]
    analysis: fig4.py
    claims:
      images:
        claim: The share of images that have a mode of their own, whose weights P match them
        paper: all
        expect: {above: 0.95}
      elementary:
        claim: The share of transitions with V below 1 forwards and above 1 backwards
        paper: all
        expect: {above: 0.95}
      chunking:
        claim: Likewise for W
        paper: all
        expect: {above: 0.9}
      blocks:
        claim: The share of modes with their strongest Q to, and their weakest R from, their own chunk
        paper: all but those at the ends
        expect: {above: 0.85}
  fig6:
    title: Learning curves with 30 chunking modes
    runs: [many, noisy]
    analysis: fig6.py
    claims:
      distance:
        claim: Edits per item at the last test
        paper: about 0.05
        expect: {below: 0.1}
      low_noise:
        claim: Likewise with pixel noise of 0.05
        paper: about 0.05
        expect: {below: 0.1}
      degrades:
        claim: Pixel noise of 0.4 makes recall worse (difference)
        paper: degrades gracefully
        expect: {above: 0}
      chunking_falls:
        claim: The chunking rate of the last 10 epochs, over that of the first 2
        paper: falls
        expect: {below: 0.7}
      chunking_rate:
        claim: The chunking rate of the last 10 epochs
        paper: well below 1
        expect: {above: 0.1, below: 0.5}
      frozen:
        claim: "Control: with Q and R frozen it does not fall (the same ratio)"
        paper: does not fall
        expect: {above: 0.9}
  fig7:
    title: What sets the size of chunks
    runs: [potentiation, filter]
    analysis: fig7.py
    claims:
      potentiation:
        claim: The mean size rises with each step in the potentiation of Q
        paper: rises monotonically
        expect: {equals: 1}
        quick: skip
      filter:
        claim: And with each step in τ_z
        paper: rises monotonically
        expect: {equals: 1}
        quick: skip
      sequential:
        claim: In recall, one chunking mode hands over to the next
        paper: "0.986"
        expect: {above: 0.95}
        quick: skip
