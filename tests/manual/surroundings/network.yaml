nestspec: 1
description: What the experiment in papers/README.md runs.
extends: host_spiking.yaml
parameters: {presentations: 20, drive: 2 kHz}
inputs:
  noise: {poisson: drive, weight: 5 nS}
protocol:
  train: {repeat: presentations}
  recall: {duration: 100 ms}
