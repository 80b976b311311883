"""Printed tunes, and how they are heard when a loose singer sings them over a steady beat."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from scorify.core.arrays import Floats, Ints
from scorify.core.metre import Metre
from scorify.rhythm.songbook_cues import TWELFTHS, CountedTune
from training.corpus import pieces
from training.corpus.pieces import (
    BAR_LENGTH,
    BAR_START,
    DENOMINATOR,
    LENGTH,
    MIDI,
    NUMERATOR,
    PART,
    QUARTER,
    Piece,
)
from training.notes.music import log_uniform

KINDS = {"lead sheet": 0.5, "pop": 0.35, "song": 0.15}
FEWEST_NOTES = 40
MOST_NOTES = 140
PLAIN_TWELFTHS = np.array([0, 3, 4, 6, 8, 9, 12])
DOTTED_TWELFTHS = np.arange(0, 13, 2)
MOST_MISFITS = 0.1  # A tune with more notes that lie on no such twelfth is not used.
BEAT_S = (0.3, 1.2)
USUAL_STEP_S = (0.16, 0.6)
SHORTEST_STEP_S = 0.07


class Tune(NamedTuple):
    """Times are in beats from a bar line."""

    onsets: Floats
    offsets: Floats
    midi: Floats
    metre: Metre


def load_tunes(corpus: Path, *, validation: bool) -> dict[str, list[Tune]]:
    by_kind = pieces.by_kind(pieces.load(corpus, validation=validation))
    return {kind: list(filter(None, map(_tune, by_kind[kind]))) for kind in KINDS}


def _tune(piece: Piece) -> Tune | None:
    """The top part, as far as the second bar's metre lasts."""
    bars = piece.bars[1:]
    is_alike = (bars[:, BAR_LENGTH : DENOMINATOR + 1] == bars[0, BAR_LENGTH : DENOMINATOR + 1]).all(
        1
    )
    bars = bars[np.logical_and.accumulate(is_alike)]
    metre = Metre(int(bars[0, NUMERATOR]), int(bars[0, DENOMINATOR]))
    if metre == Metre(2, 2):
        metre = Metre(4, 4)
    notes = piece.notes[(piece.notes[:, PART] == 0) & (piece.notes[:, LENGTH] > 0)]
    notes = notes[(notes[:, QUARTER] >= bars[0, BAR_START]) & (notes[:, QUARTER] < bars[-1, 0])]
    if len(notes) < FEWEST_NOTES or bars[0, BAR_LENGTH] != metre.bar_quarters:
        return None
    onsets = (notes[:, QUARTER] - bars[0, BAR_START]) / float(metre.beat_quarters)
    if piece.kind == "pop":  # Its beats were found by a program, and lie a little off the notes.
        onsets -= np.angle(np.exp(8j * np.pi * onsets).sum()) / (8 * np.pi)
    printed = _printed(onsets, metre)
    if np.mean(abs(printed - onsets) > 0.04) > MOST_MISFITS:
        return None
    offsets = onsets + notes[:, LENGTH] / float(metre.beat_quarters)
    is_top = np.diff(printed, append=np.inf) > 0
    return Tune(printed[is_top], offsets[is_top], notes[is_top, MIDI], metre)


def _printed(onsets: Floats, metre: Metre) -> Floats:
    places = (DOTTED_TWELFTHS if metre.compound else PLAIN_TWELFTHS) / TWELFTHS
    return onsets // 1 + places[abs(onsets[:, None] % 1 - places).argmin(axis=1)]


def passage(rng: Generator, tunes: dict[str, list[Tune]]) -> Tune:
    """Old songs are printed in longer values than new ones, so the values may be changed."""
    kind = rng.choice(list(KINDS), p=list(KINDS.values()))
    tune = tunes[kind][rng.integers(len(tunes[kind]))]
    first = rng.integers(len(tune.onsets) - FEWEST_NOTES // 2)
    onsets, offsets, midi = (column[first : first + MOST_NOTES] for column in tune[:3])
    scale, usual_step = 1.0, np.median(np.diff(onsets))
    if tune.metre == Metre(4, 4) and usual_step >= 1 and rng.random() < 0.5:
        scale = 0.5
    elif tune.metre == Metre(4, 4) and kind == "pop" and rng.random() < 0.5:
        scale = 2.0
    return Tune(_printed(scale * onsets, tune.metre), scale * offsets, midi, tune.metre)


def sing(rng: Generator, tune: Tune) -> tuple[CountedTune, Ints]:
    """The line as it is heard, and each note's printed place in twelfths of a beat."""
    usual_step = np.median(np.diff(tune.onsets))
    beat_s = float(np.clip(log_uniform(rng, *USUAL_STEP_S) / usual_step, *BEAT_S))
    tune = _misheard(rng, tune)
    onsets = tune.onsets + _errors_s(rng, tune.onsets * beat_s) / beat_s
    if not tune.metre.compound and rng.random() < 0.15:  # a lilt
        onsets += rng.uniform(0, 0.1) * (tune.onsets % 1 == 0.5)
    least = np.arange(len(onsets)) * SHORTEST_STEP_S / beat_s
    onsets = np.maximum.accumulate(onsets - least) + least
    lengths = (tune.offsets - tune.onsets) * rng.uniform(0.5, 1.2, len(onsets))
    offsets = np.minimum(onsets + lengths.clip(0.1), np.r_[onsets[1:], np.inf])
    same = np.ones(len(onsets), int)
    beats, is_compound = tune.metre.beats, tune.metre.compound
    beat_in_bar = onsets.round().astype(int) % beats
    line = CountedTune(
        onsets, offsets, tune.midi, same * beat_s, beat_in_bar, same * beats, same * is_compound > 0
    )
    return line, (tune.onsets * TWELFTHS).round().astype(int)


def _misheard(rng: Generator, tune: Tune) -> Tune:
    """Some notes are missed, and some long ones are heard as two."""
    rows = np.column_stack(tune[:3])
    rows = rows[rng.random(len(rows)) > rng.uniform(0, 0.15)]
    lengths = rows[:, 1] - rows[:, 0]
    is_split = (lengths >= 0.5) & (rng.random(len(rows)) < rng.uniform(0, 0.2))
    seconds = rows[is_split]
    steps = np.where(lengths[is_split] > 0.9, 0.5, 0.25)
    seconds[:, 0] = _printed(seconds[:, 0] + steps, tune.metre)
    seconds[:, 2] += rng.choice((-2, -1, 0, 0, 1, 2), len(seconds))
    rows = np.vstack([rows, seconds])
    rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
    return Tune(*rows.T, tune.metre)


def _errors_s(rng: Generator, times_s: Floats) -> Floats:
    """A lag that is the singer's own, a drift over some notes, and a miss of each note."""
    looseness = log_uniform(rng, 0.35, 1.7)
    drift_s = lfilter([0.6], [1, -0.8], rng.normal(0, 0.03 * looseness, len(times_s)))
    misses_s = 0.025 * looseness * rng.standard_t(4, len(times_s))
    # Singers even out a short and a long note.
    steps_s = np.diff(times_s)
    unevenness_s = np.r_[0, np.diff(steps_s) * (steps_s[1:] + steps_s[:-1] < 1), 0]
    evening_s = rng.uniform(0, 0.2) * rng.random(len(times_s)) * unevenness_s
    return rng.normal(0.01, 0.025) + drift_s + misses_s + evening_s
