"""A project: what was heard, and everything that the user has decided about it."""
