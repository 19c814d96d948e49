nestspec: 1
description: Takes the manual's fragments about rate models.
populations:
  fast: {model: linear, size: 100}
projections:
  loop: {from: fast, to: fast, connect: all, weight: 0}
inputs:
  bias: {to: fast, value: 1}
protocol:
  train: {duration: 120 ms}
  recall: {duration: 120 ms}
simulation: {time_unit: 1 ms}
