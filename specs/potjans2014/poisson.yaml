nestspec: 1
description: Potjans & Diesmann 2014. The microcircuit with the paper's own drive, a Poisson train for each neuron.
extends: potjans2014/microcircuit

parameters:
  constant: 0 pA

inputs:
  drive_L23E: {to: L23E, poisson: K23E * background, weight: w}
  drive_L23I: {to: L23I, poisson: K23I * background, weight: w}
  drive_L4E: {to: L4E, poisson: K4E * background, weight: w}
  drive_L4I: {to: L4I, poisson: K4I * background, weight: w}
  drive_L5E: {to: L5E, poisson: K5E * background, weight: w}
  drive_L5I: {to: L5I, poisson: K5I * background, weight: w}
  drive_L6E: {to: L6E, poisson: K6E * background, weight: w}
  drive_L6I: {to: L6I, poisson: K6I * background, weight: w}
