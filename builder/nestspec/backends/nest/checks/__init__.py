"""What can be said of a network before it is built. `preflight` gathers it."""
