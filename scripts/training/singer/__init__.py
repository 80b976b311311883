"""The network that follows the lead singer."""
