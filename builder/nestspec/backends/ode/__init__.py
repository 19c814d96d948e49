"""Networks of rate units: their equations become compiled functions over flat arrays."""
