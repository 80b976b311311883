"""Recordings and measured heads."""
