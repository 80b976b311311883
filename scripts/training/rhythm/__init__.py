"""The network that finds beats and bars."""
