"""The network that cuts a sung line into notes."""
