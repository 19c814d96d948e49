"""Live networks, behind the one interface in `network`."""
