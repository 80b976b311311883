"""The network that chooses hands, lengths and voices."""
