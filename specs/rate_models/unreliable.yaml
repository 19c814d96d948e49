description: A synapse that transmits, in each step, with the probability `reliability`.
params: {reliability: 0.9}
output: w * pre.output * bernoulli(reliability)
