nestspec: 1
description: Maes, Barahona & Clopath 2020, Figs 5E and 6. The clock with 80 clusters, which learns for six hours.
extends: clock.yaml

parameters:
  clusters: 80
  stimulation: 3 h
  spontaneous: 3 h
  # Table 6
  w_EE: 1.73 pF
  w_EE_min: 1.27 pF
  w_EE_max: 30.5 pF
  w_E_to_I: 1.2 pF
  w_I_to_E: 40 pF
  w_I_to_E_min: 40 pF
  w_I_to_E_max: 200 pF
  w_II: 12.8 pF
