"""What a pupil does: plays a tune over a plain left hand, stops, and plays a bar again."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from scorify.rhythm.classes import FIRST_PLACE
from scorify.rhythm.cues import KEY_PROFILES
from training.corpus.pieces import LENGTH, MIDI, ONSET_S, QUARTER, VELOCITY, in_order
from training.rhythm.passages import Passage
from training.rhythm.performer import Take

# The chords I, IV, V, vi and ii in semitones over the tonic, and how readily each is chosen.
TRIADS = np.array([(0, 4, 7), (5, 9, 12), (7, 11, 14), (9, 12, 16), (2, 5, 9)])
TRIAD_BONUSES = np.array([0.3, 0.15, 0.2, 0.05, 0.0])
# For each figure: the chord's tones that are struck in turn, and how many turns fill a beat.
# Without turns, the tones are held.
FIGURES = (
    ([(0,)], 0),
    ([(0, 2)], 0),
    ([(0, 1, 2)], 0),
    ([(0,), (1, 2), (1, 2), (1, 2)], 1),
    ([(0,), (2,), (1,), (2,)], 1),
    ([(0,), (2,), (1,), (2,)], 2),
)
LOWEST_ROOT_MIDI = 43
WAIT_RANGE_S = (0.6, 4.0)


def _triad(sung: Floats, tonic: int) -> list[int]:
    """The chord that holds most of these notes."""
    degrees = (sung[:, MIDI] - tonic) % 12
    weights = sung[:, LENGTH] / sung[:, LENGTH].sum()
    fits = [weights @ np.isin(degrees, triad % 12) for triad in TRIADS]
    triad = TRIADS[np.argmax(fits + TRIAD_BONUSES)]
    root = LOWEST_ROOT_MIDI + (tonic + triad[0] - LOWEST_ROOT_MIDI) % 12
    return (root + triad - triad[0]).tolist()


def with_left_hand(rng: Generator, passage: Passage) -> Passage:
    """A tune as a first piano book sets it."""
    tune, kind = passage.notes, passage.bar_kind
    tonic = (KEY_PROFILES @ np.bincount(tune[:, MIDI].astype(int) % 12, minlength=12)).argmax()
    turns, per_beat = FIGURES[rng.integers(len(FIGURES))]
    if kind.compound and per_beat == 2:
        turns, per_beat = turns[:3], 3
    changes = np.r_[passage.downbeats, len(passage.places)]
    if kind.beats == 4 and rng.random() < 0.4:
        changes = np.arange(0, len(passage.places) + 1, 2)
    rows = []
    for start, stop in pairwise(changes):
        sung = tune[(start <= tune[:, QUARTER]) & (tune[:, QUARTER] < stop) & (tune[:, LENGTH] > 0)]
        if start < tune[0, QUARTER] or not len(sung):
            continue
        triad = _triad(sung, tonic)
        length = 1 / per_beat if per_beat else stop - start
        for turn in range(round((stop - start) / length)):
            beat = round(start + turn * length, 4)
            rows += [(beat, length, triad[tone], 0, 2, 1, 0) for tone in turns[turn % len(turns)]]
    return replace(passage, notes=in_order([*tune.tolist(), *rows]))


def with_stop(rng: Generator, take: Take) -> Take:
    """The player stops at a beat, and goes on from there or from a bar line before it."""
    lines = np.flatnonzero(np.isin(take.places, FIRST_PLACE))
    beats = take.written[:, QUARTER]
    struck = np.intersect1d(beats, np.arange(len(take.places))).astype(int)
    struck = struck[struck > beats.min() + 4]
    if len(struck) < 4:
        return take
    odds = 1 + 2 * np.isin(struck, lines)
    stop = rng.choice(struck, p=odds / odds.sum())
    again = lines[lines < stop][-1] if rng.random() < 0.45 else stop
    wait_s = rng.uniform(*WAIT_RANGE_S)
    if rng.random() < 0.4:  # A steady player goes on counting, and comes in on a beat.
        wait_s = np.median(np.diff(take.beats_s)) * rng.integers(1, 4)
    delay_s = take.beats_s[stop] - take.beats_s[again] + wait_s
    before, after = take.rows(beats < stop), take.rows(beats >= again)
    before.played[:, 1:VELOCITY] = before.played[:, 1:VELOCITY].clip(
        before.played[:, [ONSET_S]] + 0.04, take.beats_s[stop] + wait_s * rng.choice((0, 0, 0.9))
    )
    after.played[:, :VELOCITY] += delay_s
    after.written[:, QUARTER] += stop - again
    return Take(
        np.r_[before.played, after.played],
        np.r_[before.written, after.written],
        np.r_[take.beats_s[:stop], take.beats_s[again:] + delay_s],
        np.r_[take.places[:stop], take.places[again:]],
    )
