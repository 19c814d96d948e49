"""A small NumPy backend, so that the layers above the backends are tested without NEST."""
