"""The beat network: bands with a known beat, their mixes, and its training."""
