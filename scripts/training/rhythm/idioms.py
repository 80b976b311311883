"""Popular idioms that the corpus lacks: the shuffle, the ballad in 12/8, and the rock riff."""

import numpy as np
from numpy.random import Generator

from scorify.core.metre import Metre
from training.corpus.pieces import Piece
from training.rhythm.composer import chord_progression, manuscript_of, midi_of_degree

BLUES_ROOTS = (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7)
# One bar of eighths, each in semitones over the root.
SHUFFLES = (
    [(0, 7), (0, 7), (0, 9), (0, 9)] * 2,
    [(0, 7), (0, 7), (0, 9), (0, 9), (0, 10), (0, 10), (0, 9), (0, 9)],
    [(0, 7), (0, 7), (0, 9), (0, 7)] * 2,
    [(0,), (0,), (4,), (4,), (7,), (7,), (9,), (7,)],
    [(0,), (12,), (4,), (16,), (7,), (19,), (9,), (21,)],
    [(0,), (16, 19, 22), (4,), (16, 19, 22), (7,), (16, 19, 22), (9,), (16, 19, 22)],
)
BLUES_SCALE = np.array([24, 27, 29, 30, 31, 34, 36])
RIFF_STEPS = (2, 3, 3, 5, 5, 7, 10, 12)


def shuffle(rng: Generator) -> Piece:
    """A twelve-bar blues in eighths, which the player swings. It may have a tune on top."""
    tonic = rng.integers(36, 48)
    figure = SHUFFLES[rng.integers(len(SHUFFLES))]
    tune_odds = rng.choice((0, 0.4, 0.7))
    roots = BLUES_ROOTS * 2 if rng.random() < 0.7 else rng.choice((0, 0, 5, 7), 12).repeat(2)
    rows = []
    for bar, root in enumerate(roots):
        for eighth, intervals in enumerate(figure):
            quarter = 4 * bar + eighth / 2
            rows += [(quarter, 0.5, tonic + root + interval, 1) for interval in intervals]
            if bar % 2 == 0 and rng.random() < tune_odds:
                rows.append((quarter, 0.5, tonic + rng.choice(BLUES_SCALE), 0))
    return manuscript_of("shuffle", Metre(4, 4), rows, rng.uniform(80, 150))


def ballad(rng: Generator) -> Piece:
    """Three chords to the beat, or a broken chord, over a bass and often under a tune."""
    metre = Metre(12, 8)
    is_broken = rng.random() < 0.3
    has_tune = rng.random() < 0.6
    bass_eighths = ((0, 6), (0, 3, 6, 9), (0, 5, 6, 11), (0,))[rng.integers(4)]
    chords = np.array(chord_progression(rng, 16, 6.0))
    rows = []
    for quarter in np.arange(0, 16 * 6, 0.5):
        root = int(chords[chords[:, 0] <= quarter][-1, 1])
        eighth = round(2 * quarter) % 12
        tones = sorted((root + third) % 7 - 5 for third in (0, 2, 4))
        if is_broken:
            tones = [root + (-7, -3, 0, 2, 0, -3)[eighth % 6]]
        rows += [(quarter, 0.5, midi_of_degree(tone), 1) for tone in tones]
        if eighth in bass_eighths:
            rows.append((quarter, 0.5 if eighth % 3 else 1.5, midi_of_degree(root - 14), 2))
        if has_tune and rng.random() < (0.7, 0.1, 0.4)[eighth % 3]:
            degree = root + rng.choice((0, 2, 4, 7, 3))
            rows.append((quarter, 0.5 if eighth % 3 else 1, midi_of_degree(degree + 2), 0))
    return manuscript_of("ballad", metre, rows, 1.5 * rng.uniform(48, 78))


def riff(rng: Generator) -> Piece:
    """Two bars of eighths on a low string, or of power chords, again and again."""
    shape = ((0,), (0,), (0, 7), (0, 7, 12))[rng.integers(4)]
    is_played = rng.random(16) < rng.choice((1, 1, 0.75, 0.55))
    if rng.random() < 0.5:  # Many riffs move in quarter notes, with a push here and there.
        is_played = rng.random(16) < np.tile((0.8, 0.2), 8)
    is_played[[0, 8]] = True
    # A riff begins on its root, and leaves it more often towards its end.
    moves = rng.random(16) < np.tile(np.linspace(0, 0.8, 8), 2)
    if rng.random() < 0.4:  # It comes home, and waits there for the next turn.
        home = rng.choice((11, 12, 12, 14))
        is_played[home:] = moves[home:] = False
        is_played[home] = True
    steps = np.where(moves, rng.choice(RIFF_STEPS, 16), 0)[is_played]
    quarters = np.flatnonzero(is_played) / 2
    lengths = np.diff(quarters, append=8)
    rows = [
        (8 * turn + quarter, length, 40 + root + step + interval, 0)
        for turn, root in enumerate(rng.choice((0, 0, 0, 5, 7), 12))
        for quarter, length, step in zip(quarters, lengths, steps, strict=True)
        for interval in shape
    ]
    return manuscript_of("riff", Metre(4, 4), rows, rng.uniform(100, 160))
