nestspec: 1
description: A read-out with the three motifs of Maes, Barahona & Clopath 2021, Fig 4.
extends: components/readout

parameters:
  step: 40 ms   # chooses the motif: 40, 25 or 20 ms

patterns:
  g0: &group {to: "E.group[0]", poisson: 51 kHz, weight: 1.6 pF, duration: step}
  g1: {<<: *group, to: "E.group[1]"}
  g2: {<<: *group, to: "E.group[2]"}
  motif:
    together:
      - sequence: [g0, g1, g2, g1, g0]
        repeat: where(step == 40 ms, 1, 0)
      - sequence: [g0, g2, g1, g2, g1, g2, g0, g1]
        repeat: where(step == 25 ms, 1, 0)
      - sequence: [g0, g2, g1, g2, g1, g2, g0, g1, g0, g1]
        repeat: where(step == 20 ms, 1, 0)
  thrice:
    together:
      - {play: motif, start: 0 ms}
      - {play: motif, start: 340 ms}
      - {play: motif, start: 690 ms}
