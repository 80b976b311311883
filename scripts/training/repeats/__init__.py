"""Measures the folding of repeats. It has no weights to train."""
