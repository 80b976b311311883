"""The songbook network: printed tunes, a loose singer, and its training."""
