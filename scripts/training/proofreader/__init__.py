"""The network that judges each possible onset again, among those around it."""
