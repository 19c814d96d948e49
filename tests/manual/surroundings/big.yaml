nestspec: 1
description: What clusters.md runs. It is too large to be simulated in the tests.
extends: host_spiking.yaml
populations:
  exc: {size: 90000}
