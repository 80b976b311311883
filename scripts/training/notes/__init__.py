"""The network that hears notes."""
