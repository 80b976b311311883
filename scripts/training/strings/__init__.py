"""The network that chooses a guitarist's strings."""
