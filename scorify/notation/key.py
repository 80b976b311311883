"""The key of each bar. The signature changes only where the music settles in another key."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from scorify.core.arrays import TINY, Floats
from scorify.core.grid import Reading
from scorify.core.keys import Key
from scorify.core.performance import Note
from scorify.core.viterbi import viterbi

# The share of the time that each degree sounds (Albrecht and Shanahan 2013).
MAJOR = (0.238, 0.006, 0.111, 0.006, 0.137, 0.094, 0.016, 0.214, 0.009, 0.080, 0.008, 0.081)
MINOR = (0.220, 0.006, 0.104, 0.123, 0.019, 0.103, 0.012, 0.214, 0.062, 0.022, 0.061, 0.052)
# These are ours: the two above with a degree moved, and the chords I7, IV7 and V7 with blue notes.
DORIAN = (0.228, 0.004, 0.110, 0.123, 0.008, 0.105, 0.006, 0.214, 0.006, 0.072, 0.116, 0.008)
MIXOLYDIAN = (0.238, 0.004, 0.108, 0.008, 0.132, 0.098, 0.006, 0.210, 0.004, 0.082, 0.102, 0.008)
BLUES = (0.215, 0.008, 0.060, 0.100, 0.105, 0.100, 0.025, 0.155, 0.007, 0.080, 0.115, 0.030)
# Each scale's key without a signature, its profile, and what it costs for being rarer.
SCALES = (
    (Key(0), MAJOR, 0.0),
    (Key(0, minor=True), MINOR, 0.7),
    (Key(0, mode="dorian"), DORIAN, 3.0),
    (Key(0, mode="mixolydian"), MIXOLYDIAN, 3.0),
    (Key(0, mode="blues"), BLUES, 2.0),
)
KEYS = [replace(key, fifths=fifths) for key, *_ in SCALES for fifths in range(-6, 6)]
TONICS = np.array([7 * key.tonic_fifths % 12 for key in KEYS])
PROFILES = np.log([np.roll(SCALES[n // 12][1], tonic) for n, tonic in enumerate(TONICS)])
LONGEST_WEIGHT_S = 1.0
MOST_EVIDENCE = 30  # Beyond so many notes, repetition adds no evidence.
OPENING_NOTES = 40  # Pieces state their key first, and wander later.
FINAL_BONUS = 2.0
ACCIDENTAL_COST = 0.15
LAST_CHORD_S = 0.1
EVIDENCE_PER_BAR = 4.0
# A publisher keeps the signature through an episode in a near key, and changes it for a far one.
NEAR_CHANGE_COST, FAR_CHANGE_COST, FAR_FIFTHS = 30.0, 14.0, 2


def bar_keys(reading: Reading) -> tuple[Key, ...]:
    """The key of each bar: the file's own if it states one, or else the likeliest."""
    bars = reading.grid.bars
    notes: list[list[Note]] = [[] for _ in bars]
    for placed in (placed for part in reading.parts.values() for placed in part):
        notes[reading.grid.bar_at(placed.start)].append(placed.note)
    keys: list[Key] = []
    for _, span in groupby(
        range(len(bars)), key=_signatures(notes, [b.opens for b in bars]).__getitem__
    ):
        own = list(span)
        heard = [note for bar in own for note in notes[bar]]
        keys += [find_key(heard) if heard else keys[-1]] * len(own)
    return tuple(bar.key or key for bar, key in zip(bars, keys, strict=True))


def _weights(notes: Sequence[Note]) -> Floats:
    return np.array([min(n.offset_s - n.onset_s, LONGEST_WEIGHT_S) for n in notes]) ** 0.5


def _pitch_classes(notes: Sequence[Note], weights: Floats) -> Floats:
    heard = np.bincount(np.array([note.midi % 12 for note in notes], int), weights, 12)
    return heard / (heard.sum() + TINY)


def _signatures(bars: list[list[Note]], opens: list[bool]) -> list[tuple[int, int]]:
    """For each bar, which piece it belongs to and which signature suits it."""
    heard = np.array([_pitch_classes(notes, _weights(notes)) for notes in bars])
    fits = EVIDENCE_PER_BAR * (heard @ PROFILES[:24].T).reshape(-1, 2, 12).max(axis=1)
    apart = abs((np.arange(12)[:, None] - np.arange(12) + 6) % 12 - 6)
    costs = np.where(apart >= FAR_FIFTHS, FAR_CHANGE_COST, NEAR_CHANGE_COST) * (apart > 0)
    path = viterbi(fits, -costs * ~np.array(opens[1:], bool)[:, None, None])[0]
    return list(zip(np.cumsum(opens).tolist(), path.tolist(), strict=True))


def find_key(notes: Sequence[Note]) -> Key:
    """The key that makes the pitches likeliest, leaning to the last bass note as the tonic."""
    notes = sorted(notes)
    weights = _weights(notes) * (1 + 2 * np.exp(-np.arange(len(notes)) / OPENING_NOTES))
    heard = _pitch_classes(notes, weights) * min(len(notes), MOST_EVIDENCE)
    last_chord = [n for n in notes if n.offset_s > notes[-1].onset_s + LAST_CHORD_S]
    final = min(note.midi for note in [*last_chord, notes[-1]])
    costs = np.repeat([cost for *_, cost in SCALES], 12) + [
        ACCIDENTAL_COST * abs(k.fifths) for k in KEYS
    ]
    return KEYS[int((PROFILES @ heard + FINAL_BONUS * (final % 12 == TONICS) - costs).argmax())]


def transposed(key: Key, semitones: int) -> Key:
    """The key that an instrument reads if it sounds `semitones` away from what is written."""
    fifths = key.fifths + (-7 * semitones + 6) % 12 - 6
    simplest = fifths if abs(fifths) <= 6 or not semitones % 12 else (fifths + 6) % 12 - 6
    return replace(key, fifths=simplest)
