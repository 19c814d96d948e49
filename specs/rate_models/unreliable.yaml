description: A synapse that transmits, in each step, with the probability `reliability`.
params:
  reliability: 0.9  # probability of transmitting in a step
output: w * pre.output * bernoulli(reliability)
