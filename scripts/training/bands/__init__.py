"""Rendered bands, with their beats."""
