"""Play a passage of a score as a person might, keeping each note's true position."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from scorify.core.grid import Metre
from scorify.rhythm.positions import METRES
from training.music import log_uniform
from training.scores import Piece

HALVED = {"4/2": "4/4", "3/2": "3/4", "6/4": "6/8", "9/4": "9/8", "4/8": "2/4", "4/1": "4/4"}
USUAL_QUARTER_S = {"2/2": 0.4, "3/4": 0.54, "3/8": 0.62, "6/8": 0.52, "9/8": 0.52, "12/8": 0.52}
QUARTER_S = 0.58
TUNES = ("song", "dance", "lesson")  # in other music, quick notes mean a slower beat
# Recordings start where pieces do, and German song, most of the corpus, is rich in pickups.
FROM_A_BAR_LINE = {"song": 0.25, "dance": 0.3, "chamber": 0.7, "counterpoint": 0.5}


def in_known_metre(piece: Piece) -> Piece | None:
    """Old long note values are written as they would be today."""
    name = HALVED.get(piece.metre, piece.metre)
    if name not in map(str, METRES):
        return None
    top, bottom = map(int, piece.metre.split("/"))
    scale = float(Metre.parse(name).bar_quarters) / (4 * top / bottom)
    fermatas = [quarter * scale for quarter in piece.fermatas]
    return replace(piece, metre=name, notes=piece.notes * (scale, scale, 1, 1), fermatas=fermatas)


def _passage(rng: Generator, piece: Piece, moments: int) -> Floats:
    notes, parts = piece.notes, np.unique(piece.notes[:, 3])
    kept = rng.choice(
        (1, 2, len(parts)), p=(0.45, 0.2, 0.35) if piece.kind == "chorale" else (0.2, 0.25, 0.55)
    )
    if piece.kind in ("chorale", "chamber"):
        notes = notes[np.isin(notes[:, 3], rng.permutation(parts)[:kept])]
    onsets = np.unique(notes[:, 0])
    first = (
        0
        if rng.random() < (0.1 if piece.kind == "chamber" else 0.85)
        else rng.integers(max(1, len(onsets) - moments))
    )
    if rng.random() < FROM_A_BAR_LINE.get(piece.kind, 0):
        bar = float(Metre.parse(piece.metre).bar_quarters)
        first = np.searchsorted(onsets, np.ceil(onsets[first] / bar) * bar)
    return notes[np.isin(notes[:, 0], onsets[first : first + moments])]


def _clock(rng: Generator, piece: Piece, notes: Floats) -> tuple[Floats, Floats]:
    """Quarters, and the seconds at which they fall."""
    onsets = np.unique(notes[:, 0])
    typical = np.median(np.diff(onsets))
    quarter_s = USUAL_QUARTER_S.get(piece.metre, QUARTER_S) * (0.5 / typical) ** (
        (0.35 if piece.kind in TUNES else 0.6) if typical < 0.5 else 0.1
    )
    quarter_s = max(quarter_s * np.exp(rng.normal(0, 0.25)), 0.09 / typical)
    quarters = np.arange(onsets[0], (notes[:, 0] + notes[:, 1]).max() + 1, 0.125)
    drift = np.cumsum(rng.normal(0, rng.choice((0, 0.004, 0.012)), len(quarters)))
    sway = rng.uniform(0, 0.1) * np.sin(quarters * rng.uniform(0.3, 1.2) + rng.uniform(0, 7))
    pace = quarter_s * np.exp((drift - drift.mean()).clip(-0.3, 0.3) + sway)
    pace *= 1 + rng.choice((0, 0.3)) * np.clip((quarters - onsets[-1]) / 4 + 1, 0, 1)
    # Players linger on the first note of a bar, and just before it.
    near_bar_line = (quarters + typical) % float(
        Metre.parse(piece.metre).bar_quarters
    ) < 2 * typical
    pace *= 1 + near_bar_line * rng.choice((0, 0, 0.1, 0.25)) * min(1, 0.5 / typical) * rng.random(
        len(pace)
    )
    held = rng.choice((0, 1), p=(0.25, 0.75)) * rng.uniform(0.5, 2.3)
    for quarter in piece.fermatas:
        following = onsets[onsets > quarter][:1].sum()
        pace[np.isclose(quarters, following - 0.125)] += (
            8 * quarter_s * held * rng.uniform(0.75, 1.25)
        )
    return quarters, np.cumsum(pace) * 0.125 - pace * 0.125


def perform(rng: Generator, piece: Piece, moments: int) -> tuple[Floats, Floats] | None:
    """Rows of (onset_s, offset_s, midi), and each row's position in quarters."""
    notes = _passage(rng, piece, moments)
    if len(np.unique(notes[:, 0])) < 8:
        return None
    clock = _clock(rng, piece, notes)
    onset_s, end_s = (np.interp(q, *clock) for q in (notes[:, 0], notes[:, 0] + notes[:, 1]))
    touch = rng.normal(rng.choice((0.55, 0.8, 0.92, 1.0)), rng.uniform(0, 0.15), len(notes)).clip(
        0.2, 1.1
    )
    touch[np.isin(notes[:, 0], piece.fermatas)] *= rng.uniform(0.65, 1)
    together = np.unique(notes[:, 0], return_inverse=True)[1]
    onset_s += rng.normal(0, rng.uniform(0, 0.025), len(notes))[together]
    onset_s += rng.normal(0, log_uniform(rng, 0.002, 0.02), len(notes))
    played = np.c_[onset_s, onset_s + np.maximum(0.04, (end_s - onset_s) * touch), notes[:, 2]]
    heard = np.flatnonzero(rng.random(len(notes)) >= rng.choice((0, 0, 0.03)))
    heard = heard[np.argsort(onset_s[heard])]
    return played[heard], notes[heard, 0]
