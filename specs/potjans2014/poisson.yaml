nestspec: 1
description: Potjans & Diesmann 2014. The microcircuit with the paper's own drive, a Poisson train for each neuron.
extends: potjans2014/microcircuit

parameters:
  constant: 0 pA

inputs:
  drive_L$cell: {for: {cell: cells}, to: L$cell, poisson: K$cell * background, weight: w}
