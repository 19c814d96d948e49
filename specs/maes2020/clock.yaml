nestspec: 1
description: >
  Maes, Barahona & Clopath 2020, Fig 2. Clusters of a balanced network are stimulated in turn for an hour,
  and left to themselves for another. They end as a clock: they fire in order, round and round.
extends: parts/network.yaml

parameters:
  stimulation: 60 min
  spontaneous: 60 min
  pulse: 9 ms
  turn: 15 ms   # a pulse and the gap after it
  lap: clusters * turn

patterns:
  in_turn:
    for: {k: clusters}
    each: {to: "E.group[k]"}
    together:
      # Between its pulses, a cluster's usual drive acts with a negative weight. That holds it near -90 mV,
      # where its synapses are not depressed.
      - {poisson: 4.5 kHz, weight: -0.8 pF, signed: true, duration: k * turn}
      - {poisson: 22.5 kHz, weight: 1.6 pF, start: k * turn, duration: pulse}
      - {poisson: 4.5 kHz, weight: -0.8 pF, signed: true, start: k * turn + pulse, duration: lap - k * turn - pulse}

protocol:   # in stages of whole laps, after each of which the weights are saved
  settle: {duration: 5 s, plasticity: false}
  stimulated:
    for: {share: [1/30, 4/30, 1/3, 1/2]}
    duration: ceil(share * stimulation / lap) * lap
    with: {drive: 0 kHz}
    play: {play: in_turn, repeat: ceil(share * stimulation / lap)}
  left_alone:
    for: {share: [1/6, 1/3, 1/2]}
    duration: ceil(share * spontaneous / lap) * lap

record:
  spikes: E.group[0]   # all of them would fill a gigabyte; maes2020/ticking shows what was learned
  weights: [E_to_E, I_to_E]

measures:
  rate: {kind: rate, of: "E.group[0]", phase: left_alone}
  within: {kind: blocks, projection: E_to_E, from: "E.group[0]", to: "E.group[0]"}
  forward: {kind: blocks, projection: E_to_E, from: "E.group[0]", to: "E.group[1]"}
