nestspec: 1
description: The network of Maes, Barahona & Clopath 2020 without plasticity, to be given a trained clock's weights.
extends: network.yaml

parameters: {speed_up: null, w_EE_min: null, w_EE_max: null, w_I_to_E_min: null, w_I_to_E_max: null}

projections:
  E_to_E: {plasticity: null}
  I_to_E: {plasticity: null}
