"""Vary corpus pieces into styles that it lacks: syncopated song and running counterpoint."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from scorify.core.grid import Metre
from training.scores import Piece

RUNS = ((0, 2, 4, 2), (0, -1, 0, 2), (0, -2, -3, -5), (0, 2, 4, 5), (0, 4, 7, 4), (0, -5, 0, 4))
FIGURES = {
    "run": (0.25,) * 4,
    "after a rest": (-0.25, 0.25, 0.25, 0.25),
    "long first": (0.5, 0.25, 0.25),
    "pair": (0.5, 0.5),
    "triplet": (1 / 3,) * 3,
}


def syncopated(rng: Generator, piece: Piece) -> Piece:
    """As in popular song: at some places in the bar the note always comes early."""
    notes, bar = piece.notes.copy(), float(Metre.parse(piece.metre).bar_quarters)
    lead = min(0.5, float(np.median(notes[:, 1])) / rng.choice((1, 2), p=(0.3, 0.7)))
    lead = 0.5 if lead > 0.3 else 0.25
    places = np.flatnonzero(rng.random(round(bar / lead)) < 0.45) * 2 * lead
    for before, note in pairwise(notes):
        if note[0] % (2 * bar) in places and note[0] - before[0] > lead and rng.random() < 0.85:
            note[:2] += -lead, lead
            before[1] = min(before[1], note[0] - before[0])
    return replace(piece, notes=notes)


def embellished(rng: Generator, piece: Piece) -> Piece:
    """A chorale as a prelude or fugue: the voices take turns at quick notes."""
    odds = rng.dirichlet((3, 1, 1, 1, 0.2))
    parts = rng.permutation(np.unique(piece.notes[:, 3]))[: rng.integers(2, 5)]
    entries = dict(zip(parts, np.arange(len(parts)) * rng.choice((0, 4, 6)), strict=True))
    busy, rows = parts[np.cumsum(rng.random(2000) < 0.3) % len(parts)], []
    for start, length, midi, part in piece.notes[np.isin(piece.notes[:, 3], parts)]:
        leads = part == busy[int(start)] or entries[busy[int(start)]] > start
        if start < entries[part]:
            continue
        if length < 1 or start % 1 or not leads:
            rows.append((start, length, midi, part))
            continue
        for beat in range(int(length)):
            figure, run = FIGURES[rng.choice(list(FIGURES), p=odds)], RUNS[rng.integers(len(RUNS))]
            starts = start + beat + np.cumsum(np.abs(figure)) - np.abs(figure)
            rows += [
                (at, size, midi + step, part)
                for at, size, step in zip(starts, figure, run, strict=False)
                if size > 0
            ]
    return replace(piece, kind="counterpoint", notes=np.array(sorted(rows)).round(4), fermatas=[])
