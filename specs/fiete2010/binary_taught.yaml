nestspec: 1
description: >-
  Fiete et al. 2010, Fig S4. The network of Fig 2 is driven by a loop of random sets of neurons, and then goes
  on with a sparser version of it alone.
extends: binary.yaml

parameters:
  length: 10         # of the loop, in steps
  driven: 4          # neurons in each of them
  presentations: 40
  teaching: 1
  p_in: null
  steps: null
  ignitions: null

models:
  source:
    params: {p: null, length: 1, position: 0, strength: 1}
    output: strength * (t % length == position)

populations:
  input: {size: length, params: {p: null, length: length, position: index, strength: teaching}}

projections:
  input: {connect: {outdegree: driven}}

protocol:
  learn: {duration: presentations * length}
  play: {repeat: 1, reset: false, set: null, duration: 40 * length, with: {p_in: null, teaching: 0}}

record:
  weights: [recurrent, input]

measures: null
