"""Prints the tables of docs/accuracy.md, which describes the layout of the data."""
