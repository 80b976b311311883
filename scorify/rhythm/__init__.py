"""Tempo, beats, metre and quantising."""
