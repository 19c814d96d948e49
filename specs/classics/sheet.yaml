nestspec: 1
description: A sheet with wrapped edges. Connections fall off as a Gaussian, and delays grow with distance.

parameters:
  side: 30          # neurons along each edge
  spacing: 20 um
  sigma: 50 um
  speed: 0.1 m/s    # of a spike along its axon
  width: 200 um     # of the spot of current

populations:
  sheet:
    model: iaf_psc_exp
    size: side * side
    positions: {grid: [side, side], extent: [side * spacing, side * spacing], wrap: true}

projections:
  lateral:
    from: sheet
    to: sheet
    # Only the pairs within three sigmas are tried, so the cost grows with the neurons and not with their square.
    connect: {probability: exp(-distance ** 2 / (2 * sigma ** 2)), within: 3 * sigma, autapses: true}
    weight: 1 pA
    delay: 0.5 ms + distance / speed

inputs:
  spot: {to: sheet, current: 450 pA * exp(-(x ** 2 + y ** 2) / width ** 2)}   # a neuron fires above 375 pA

protocol:
  run: {duration: 200 ms}

record: {spikes: sheet, weights: lateral}
