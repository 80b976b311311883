"""The weights by which a key is chosen."""
