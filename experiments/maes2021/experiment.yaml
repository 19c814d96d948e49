citation: Maes, Barahona & Clopath 2021, PLoS Computational Biology 17(3), e1008866

runs:
  aab: {spec: maes2021/aab, seeds: 3, cost: 55 s, quick: &one {seeds: 1}}
  untrained: {spec: maes2021/aab, set: {presentations: 0}, seeds: 3, cost: 12 s, quick: *one}
  clocks:
    spec: maes2021/clock
    vary:
      clock:
        fast: {}
        slow: {clusters: 28, forward: 4.7, length: 1.4 s}
    seeds: 2
    cost: 20 s
    quick: *one
  serial_clock:
    spec: maes2021/clock
    set: {clusters: 48, forward: 6, length: 1.2 s}
    seeds: 2
    cost: 30 s
    quick: *one
  relearn: {spec: maes2021/relearn, seeds: 2, cost: 180 s, quick: *one}
  serial: {spec: maes2021/serial, seeds: 2, cost: 70 s, quick: *one}
  serial_relearn: {spec: maes2021/serial_relearn, seeds: 2, cost: 210 s, quick: *one}
  thrice: &thrice
    spec: maes2021/thrice
    vary: {step: [40 ms, 25 ms, 20 ms]}
    seeds: 2
    cost: 120 s
    quick: {seeds: 1, vary: {step: [25 ms]}}
  serial_thrice: {<<: *thrice, spec: maes2021/serial_thrice, cost: 230 s}
  two_sequences: {spec: maes2021/two_sequences, seeds: 2, cost: 110 s, quick: *one}
  perturb:
    spec: maes2021/perturb
    set: {presentations: 0, projections.motif.weight: {run: $aab}, projections.syntax.weight: {run: $aab}}
    seeds: 2
    cost: 30 s
    quick: *one
  serial_perturb:
    spec: maes2021/serial_perturb
    set: {presentations: 0, projections.motif.weight: {run: $serial}}
    seeds: 2
    cost: 20 s
    quick: *one
  inhibitory: {spec: maes2021/inhibitory, seeds: 2, cost: 70 s, quick: *one}
  six_motifs: {spec: maes2021/six_motifs, seeds: 2, cost: 200 s, quick: *one}

figures:
  fig2:
    title: Learning AAB
    runs: [aab, untrained, clocks]
    analysis: fig2.py
    claims:
      replay:
        claim: Share of replays that spell AAB after 50 presentations
        paper: one replay shown
        measure: aab.replayed
        expect: {between: [0.9, 1]}
      control:
        claim: The same share without training
        paper: not tested
        measure: untrained.replayed
        expect: {below: 0.2}
      fast_period:
        claim: Period of the fast clock
        paper: about 200 ms
        unit: ms
        expect: {between: [160, 240]}
      slow_period:
        claim: Period of the slow clock
        paper: about 1,000 ms
        unit: ms
        expect: {between: [800, 1200]}
      stronger:
        claim: Learned motif weights, A over B
        paper: above 1
        expect: {above: 1}
        each_seed: true
      syntax:
        claim: The syntax weights spell A, silent, A, silent, B, silent
        paper: "yes"
        expect: {equals: 1}

  fig3:
    title: Relearning AAB as ABA
    runs: [relearn]
    analysis: fig3.py
    claims:
      motifs:
        claim: Motif error at the end, over that at the switch
        paper: keeps falling
        expect: {below: 1}
      order_before:
        claim: Ordering error at the switch, against AAB over against ABA
        paper: below 1
        expect: {below: 1}
        each_seed: true
      order_after:
        claim: The same ratio at the end
        paper: above 1
        expect: {above: 1}
        each_seed: true
      delay:
        claim: Presentations of ABA until the ordering errors cross
        paper: somewhat over 30
        expect: {between: [15, 75]}

  fig4:
    title: Learning speed of both models on three targets
    runs: [thrice, serial_thrice]
    analysis: fig4.py
    claims:
      speed_40:
        claim: Learning speed, hierarchical over serial, with 40 ms steps
        paper: about 3
        expect: &threefold {between: [2, 4.5]}
        quick: skip
      speed_25: {claim: The same with 25 ms steps, paper: about 3, expect: *threefold}
      speed_20: {claim: The same with 20 ms steps, paper: about 3, expect: *threefold, quick: skip}
      harder:
        claim: In both models the final error rises from 40 to 25 to 20 ms steps
        paper: "yes"
        expect: {equals: 1}
        quick: skip

  fig5:
    title: Variability between and within motifs
    runs: [thrice, serial_thrice, clocks, serial_clock]
    analysis: fig5.py
    claims:
      gaps:
        claim: Variation of the gaps between motifs, hierarchical over serial (least over targets)
        paper: above 1
        expect: {above: 1}
      likeness:
        claim: Correlation between a replay's motifs, hierarchical minus serial (least over targets)
        paper: above 0
        expect: {above: 0}
      serial_slope:
        claim: Growth of the error from motif to motif, serial
        paper: 0.0163
        expect: {between: [0.008, 0.025]}
      slope:
        claim: The same, hierarchical
        paper: 0.0048
        expect: {between: [0, 0.01]}
      fast_spread:
        claim: Greatest spread of a cluster's time, fast clock
        paper: about 3 ms
        unit: ms
        expect: {between: [2, 4.5]}
      serial_spread: {claim: "The same, serial clock", paper: about 9 ms, unit: ms, expect: {between: [6, 13.5]}}
      slow_spread: {claim: "The same, slow clock", paper: about 35 ms, unit: ms, expect: {between: [23, 53]}}

  fig6:
    title: Two sequences, chosen by attention
    runs: [two_sequences]
    analysis: fig6.py
    claims:
      AAB:
        claim: Share of replays that spell AAB when it is attended
        paper: one replay shown
        expect: &most {between: [0.8, 1]}
      BAAB: {claim: The same for BAAB, paper: one replay shown, expect: *most}

  fig7:
    title: Perturbing the serial and the fast clock
    runs: [perturb, serial_perturb]
    analysis: fig7.py
    claims:
      hierarchical:
        claim: Share of perturbed replays that still play B in its time, hierarchical
        paper: B is played
        expect: *most
      serial: {claim: "The same, serial", paper: the replay ends, expect: {below: 0.3}}
      control: {claim: "The same, serial and unperturbed", paper: B is played, expect: *most}

  fig9:
    title: An all-inhibitory slow clock
    runs: [inhibitory]
    analysis: fig9.py
    claims:
      replay:
        claim: Share of replays that spell AAB after 85 presentations
        paper: one replay shown
        measure: inhibitory.replayed
        expect: *most
      syntax:
        claim: The weakest syntax weights spell A, silent, A, silent, B, silent
        paper: "yes"
        expect: {equals: 1}

  figS2:
    title: The serial model learns AAB
    runs: [serial]
    analysis: figS2.py
    claims:
      replay:
        claim: Share of replays that spell AAB after 90 presentations
        paper: one replay shown
        measure: serial.replayed
        expect: *most

  figS3:
    title: Total error of both models during relearning
    runs: [relearn, serial_relearn]
    analysis: figS3.py
    claims:
      relearned:
        claim: Hierarchical total error at the end, against ABA over against AAB
        paper: below 1
        expect: {below: 1}
        each_seed: true
      slower:
        claim: Error against ABA 110 presentations after the switch, serial over hierarchical
        paper: above 1
        expect: {above: 1}

  figS6:
    title: Six motifs of different lengths
    runs: [six_motifs]
    analysis: figS6.py
    claims:
      ABCD:
        claim: Share of replays that spell ABCD when it is attended
        paper: one replay shown, D less accurate
        measure: six_motifs.ABCD
        expect: &half {between: [0.5, 1]}
      EBCF:
        claim: The same for EBCF
        paper: one replay shown, F less accurate
        measure: six_motifs.EBCF
        expect: *half
      shared:
        claim: Learned motif weights, the shared B and C over the other four
        paper: above 1
        expect: {above: 1}

  figS7:
    title: Perturbing the slow clock
    runs: [perturb]
    analysis: figS7.py
    claims:
      goes_on:
        claim: Share of replays in which a motif starts after the perturbation does
        paper: motifs are played
        expect: *half
      disordered:
        claim: Share of replays that still spell AAB
        paper: random order
        measure: perturb.cut_slow
        expect: {below: 0.5}
