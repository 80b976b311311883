"""Measure the choice of strings: against GuitarSet's players, and on Mutopia's printed studies."""

import argparse
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from scorify.core.arrays import Floats, Ints
from scorify.core.instruments import GUITAR_STRINGS
from scorify.core.score import Fretboard
from scorify.notation.tablature import Style, best_strings, style_of
from scorify.rhythm.moments import group_moments
from training.corpus import pieces
from training.corpus.pieces import LENGTH, MIDI, QUARTER, VOICE, Piece

QUARTER_S = 0.7
STUDY_NOTES = 300
BOARD = Fretboard(GUITAR_STRINGS)
TAKES_LOST = 0.02  # This share of the players' takes may pass for studies.


def in_chords(piece: Piece) -> tuple[Floats, list[Ints]]:
    """Rows of (onset_s, offset_s, midi, true string), and the rows of each chord."""
    if piece.played is None:
        notes = piece.notes[piece.notes[:, LENGTH] > 0][:STUDY_NOTES]
        times_s = QUARTER_S * notes[:, [QUARTER, LENGTH]].cumsum(axis=1)
    else:
        notes, times_s = piece.notes, piece.played[:, :2]
    table = np.c_[times_s, notes[:, [MIDI, VOICE]]][np.argsort(times_s[:, 0], kind="stable")]
    moments = group_moments(table)
    table = table[np.lexsort((table[:, 2], moments.of_note))]
    return table, np.split(np.arange(len(table)), moments.firsts[1:])


def as_played(take: Piece) -> float:
    """The share of notes on the string that the player used."""
    table, chords = in_chords(take)
    return float(np.mean(best_strings(table[:, :3], chords, BOARD) == table[:, 3]))


def left_open(study: Piece) -> float:
    """The share of the open strings' pitches that are not fretted."""
    table, chords = in_chords(study)
    open_midi = np.array((0, *GUITAR_STRINGS))[best_strings(table[:, :3], chords, BOARD)]
    return np.sum(table[:, 2] == open_midi) / max(1, np.isin(table[:, 2], GUITAR_STRINGS).sum())


def print_fitted_weights(takes: list[Piece], studies: list[Piece]) -> None:
    styles = [style_of(own[:, 2], chords, BOARD) for own, chords in map(in_chords, takes + studies)]
    model = LogisticRegression(C=100, max_iter=2000)
    model.fit(styles, [False] * len(takes) + [True] * len(studies))
    least = np.percentile(np.array(styles[: len(takes)]) @ model.coef_[0], 100 * (1 - TAKES_LOST))
    print(Style(*model.coef_[0].round(1).tolist()), f"least score {least:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    corpus = parser.parse_args().corpus
    seen, held_out = (pieces.by_kind(pieces.load(corpus, validation=v)) for v in (False, True))
    print_fitted_weights(seen["guitar take"], seen["guitar"])
    print(f"on the player's string {np.mean(list(map(as_played, held_out['guitar take']))):.3f}")
    print(f"open in the studies    {np.mean(list(map(left_open, held_out['guitar']))):.3f}")


if __name__ == "__main__":
    main()
