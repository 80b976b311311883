"""Passages that are played again are written once, with repeat signs and endings."""
