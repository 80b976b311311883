"""Measure how well misheard octaves and stray notes are mended, in held-out tunes.

They are put into printed tunes, in short runs as the network makes them. In some tunes the second
half really is an octave higher, and that must stay.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Bools, Floats
from scorify.singer.strays import in_register
from training.corpus import pieces
from training.corpus.pieces import LENGTH, MIDI, PART, QUARTER
from training.notes.music import log_uniform

TAKES = 200
NOTES = 120
RUN_ODDS = 0.008  # A run of one to three wrong notes begins at so many of the notes.
OCTAVE_HIGHER_ODDS = 0.12
LONGEST_WRONG_S = 0.6


class Heard(NamedTuple):
    times_s: Floats
    midi: Floats
    confidence: Floats
    true_midi: Floats
    is_stray: Bools


def heard(rng: Generator, piece: pieces.Piece) -> Heard:
    tune = piece.notes[(piece.notes[:, PART] == 0) & (piece.notes[:, LENGTH] > 0)]
    tune = tune[rng.integers(max(1, len(tune) - NOTES)) :][:NOTES]
    quarter_s = log_uniform(rng, 0.2, 0.45) / np.median(tune[:, LENGTH])
    times_s = quarter_s * np.c_[tune[:, QUARTER], tune[:, QUARTER] + 0.85 * tune[:, LENGTH]]
    true_midi = tune[:, MIDI].copy()
    true_midi[len(tune) // 2 :] += 12 * (rng.random() < OCTAVE_HIGHER_ODDS)
    midi, is_stray = true_midi.copy(), np.zeros(len(tune), bool)
    for first in np.flatnonzero(rng.random(len(tune)) < RUN_ODDS):
        run = slice(first, first + rng.integers(1, 4))
        is_stray[run] = rng.random() < 0.5
        low = np.median(true_midi) - rng.integers(10, 20, len(midi[run]))
        midi[run] = np.where(is_stray[run], low, true_midi[run] + rng.choice((-12, -12, 12)))
    is_wrong = midi != true_midi
    times_s[is_wrong, 1] = times_s[is_wrong, 1].clip(None, times_s[is_wrong, 0] + LONGEST_WRONG_S)
    confidence = np.where(is_wrong, rng.beta(5, 1.2, len(midi)), rng.beta(8, 0.6, len(midi)))
    return Heard(times_s, midi, confidence, true_midi, is_stray)


def takes(work: Path, *, validation: bool) -> list[Heard]:
    by_kind = pieces.by_kind(pieces.load(work / "corpus", validation=validation))
    rng = np.random.default_rng(0)
    kinds = (by_kind[rng.choice(("lead sheet", "pop"))] for _ in range(TAKES))
    return [heard(rng, of_kind[rng.integers(len(of_kind))]) for of_kind in kinds]


def counts(take: Heard) -> tuple[int, int, int, int]:
    """The wrong notes, those of them that are mended, the right ones, and those that are spoilt."""
    shifts, is_kept = in_register(take.times_s, take.midi, take.confidence)
    was_right = take.midi == take.true_midi
    is_right = np.where(take.is_stray, ~is_kept, is_kept & (take.midi + shifts == take.true_midi))
    mended, spoilt = ~was_right & is_right, was_right & ~is_right
    return (~was_right).sum(), mended.sum(), was_right.sum(), spoilt.sum()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    held_out = takes(parser.parse_args().work, validation=True)
    wrong, mended, right, spoilt = np.sum(list(map(counts, held_out)), axis=0)
    print(f"{mended} of {wrong} wrong notes are mended, and {spoilt} of {right} right ones spoilt")


if __name__ == "__main__":
    main()
