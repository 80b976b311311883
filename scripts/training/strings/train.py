"""Train the string network on GuitarSet. Run it again to continue."""

from functools import partial

import numpy as np
from numpy.random import Generator

from scorify.core.instruments import GUITAR_STRINGS
from scorify.notation.string_cues import STRING_CUE_COUNT, string_cues
from scorify.rhythm.moments import group_moments
from training import harness, sequences
from training.corpus import pieces
from training.corpus.pieces import MIDI, VOICE, Piece
from training.sequences import Example, Labeller

HIGHEST_FRET = 18


def string_network() -> Labeller:
    return Labeller(STRING_CUE_COUNT, [len(GUITAR_STRINGS)], width=64, layers=2, dropout=0.25)


def in_chord_order(take: Piece) -> tuple[np.ndarray, np.ndarray]:
    """Rows of (onset_s, offset_s, midi, string), and the number of each one's chord."""
    table = np.c_[take.played[:, :2], take.notes[:, [MIDI, VOICE]]]
    table = table[np.argsort(table[:, 0], kind="stable")]
    chord = group_moments(table).of_note
    return table[np.lexsort((table[:, 2], chord))], chord


def _draw(tables: list[np.ndarray], vary: bool, rng: Generator) -> list[Example]:
    """A shape without open strings is the same a few frets away, so such takes are moved."""
    table = tables[rng.integers(len(tables))].copy()
    frets = table[:, 2] - np.array(GUITAR_STRINGS)[table[:, 3].astype(int) - 1]
    low, high = np.percentile(frets, (3, 100))
    if vary and low > 0:
        shift = rng.integers(max(-low, -3), max(0, min(HIGHEST_FRET - high, 3)) + 1)
        table = np.add(table, (0, 0, shift, 0))[frets + shift >= 0]
    if vary:
        table = table[rng.random(len(table)) > rng.uniform(0, 0.15)]
        table[:, :2] *= np.exp(rng.normal(0, 0.2))
        table[:, 1] += (table[:, 1] - table[:, 0]) * rng.normal(0, 0.15, len(table))
    first = rng.integers(max(1, len(table) - 64))
    rows = slice(first, first + 96)
    return [(string_cues(table[:, :3])[rows], table[rows, 3:].astype(int) - 1)]


def main() -> None:
    args = harness.arguments(__doc__, steps=2500, rate=0.01).parse_args()
    harness.seed(args.seed)
    takes = (pieces.by_kind(pieces.load(args.work / "corpus", validation=v)) for v in (False, True))
    tables = ([in_chord_order(take)[0] for take in own["guitar take"]] for own in takes)
    draws = list(map(partial, (_draw, _draw), tables, (True, False)))
    sequences.train(string_network(), args, draws, weights=[1.0], batch_steps=2048, reuse=4)


if __name__ == "__main__":
    main()
