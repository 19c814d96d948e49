nestspec: 1
description: Brunel's network with STDP from E to E, which learns so slowly that the rate stays put.
extends: brunel.yaml

projections:
  E_to_E:
    plasticity: {model: stdp_synapse, params: {lambda: 1e-9, alpha: 2.02, Wmax: 0.3 mV}}
