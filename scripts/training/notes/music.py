"""Music to train on, made up or from scores: rows of (onset_s, offset_s, midi, loudness_db)."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from training.corpus.pieces import (
    DAMPED_S,
    LENGTH,
    MIDI,
    ONSET_S,
    PART,
    QUARTER,
    RELEASE_S,
    VELOCITY,
    Piece,
)

CLIP_S = 12.0
SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11), (0, 2, 4, 7, 9), tuple(range(12)))
CHORDS = ((0, 4, 7), (0, 3, 7), (0, 4, 7, 10), (0, 3, 7, 10), (0, 3, 6, 9), (0, 5, 7), (0, 7))
STEPS = (0, 1, 2, 3, 4, 5, 7, 10)
STEP_ODDS = (0.2, 0.42, 0.16, 0.08, 0.05, 0.03, 0.05, 0.01)
GUITAR_STRINGS = (40, 45, 50, 55, 59, 64)


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _table(rows: list[tuple[float, float, float, float]]) -> Floats:
    return np.array(sorted(rows), float).reshape(-1, 4)


def melody(rng: Generator, low: int, high: int, unit_s: float) -> Floats:
    """A walk on a scale, with repeated notes, leaps and rests."""
    scale, tonic = SCALES[rng.integers(len(SCALES))], rng.integers(12)
    pitches = [m for m in range(low, high + 1) if (m - tonic) % 12 in scale]
    rows, now, place = [], rng.uniform(0, 0.6), int(rng.integers(len(pitches)))
    length_odds = rng.dirichlet((3, 2, 0.5, 1, 0.3))
    while now < CLIP_S:
        length = min(4.0, unit_s * rng.choice((1, 2, 3, 4, 8), p=length_odds))
        place += rng.choice(STEPS, p=STEP_ODDS) * rng.choice((-1, 1))
        place = abs(place) if place < len(pitches) else 2 * len(pitches) - 2 - place
        place = int(np.clip(place, 0, len(pitches) - 1))
        if rng.random() > 0.08:
            rows.append((now, now + length, pitches[place], 0.0))
        now += length
    return _table(rows)


def accompaniment(rng: Generator, low: int, high: int, unit_s: float) -> Floats:
    """Block chords, broken chords, or a bass with after-beats."""
    rows, now = [], rng.uniform(0, 0.4)
    style = rng.choice(("block", "broken", "afterbeat"))
    while now < CLIP_S:
        root, shape = rng.integers(12), CHORDS[rng.integers(len(CHORDS))]
        tones = np.array([m for m in range(low, high + 1) if (m - root) % 12 in shape])
        chord = np.sort(rng.choice(tones, min(len(tones), rng.integers(2, 6)), replace=False))
        step = unit_s if style == "broken" else max(0.15, unit_s * rng.choice((1, 2, 4)))
        for beat in range(rng.integers(4, 9) if style == "broken" else rng.integers(1, 5)):
            if style == "broken":
                sounding = [chord[beat % len(chord)]]
            elif style == "afterbeat" and beat == 0:
                sounding = [tones[0], tones[0] - 12][: rng.integers(1, 3)]
            else:
                sounding = list(chord)
            rows += [(now, now + step, m, 0.0) for m in sounding if m >= 21]
            now += step
    return _table(rows)


def exercise(rng: Generator, unit_s: float) -> Floats:
    """A scale or arpeggio, or a tune, in one hand or in both. The hands are often octaves apart."""
    low, steps = int(rng.integers(30, 62)), (*SCALES[:2], *SCALES, *CHORDS[:2])[rng.integers(8)]
    rising = [m for m in range(low, low + rng.choice((13, 25, 25))) if (m - low) % 12 in steps]
    onsets_s = np.arange(rng.uniform(0, 0.5), CLIP_S, unit_s)
    midi = np.resize(rising + rising[-2:0:-1], len(onsets_s))
    left = np.c_[onsets_s, onsets_s + unit_s, midi, np.zeros(len(midi))]
    if rng.random() < 0.4:
        left = melody(rng, low, low + 20, unit_s)
    intervals = ((), (12,), (12,), (12,), (24,), (12, 24), (16,))[rng.integers(7)]
    return np.vstack([left, *(np.add(left, (0, 0, up, rng.normal(0, 3))) for up in intervals)])


def chord_melody(rng: Generator, unit_s: float) -> Floats:
    """A guitar's tune, with a chord under some of its notes."""
    tune = melody(rng, low := int(rng.integers(55, 68)), low + 12, unit_s)
    rows, shape = [], CHORDS[rng.integers(4)]
    for onset_s, offset_s, top, _ in tune[rng.random(len(tune)) < rng.uniform(0.15, 0.6)]:
        root = top - rng.choice(shape)
        tones = [m for m in range(GUITAR_STRINGS[0], int(top) - 1) if (m - root) % 12 in shape]
        chord = rng.choice(tones, min(len(tones), rng.integers(2, 5)), replace=False)
        rows += [(onset_s, offset_s, midi, -2.0) for midi in chord]
    return np.vstack([tune, _table(rows)])


def guitar(rng: Generator) -> Floats:
    """Chord shapes, strummed or picked; a string rings until it is played again."""
    plucks: list[tuple[float, int, int]] = []
    now, unit_s, strum_odds = rng.uniform(0, 0.4), log_uniform(rng, 0.14, 0.6), rng.random() ** 2
    while now < CLIP_S:
        root, shape, fret = rng.integers(12), CHORDS[rng.integers(4)], rng.choice((0, 0, 2, 5, 7))
        held = [
            next(m for m in range(s + fret, s + fret + 12) if (m - root) % 12 in shape)
            for s in GUITAR_STRINGS
        ]
        for _ in range(rng.integers(2, 9)):
            if rng.random() < strum_odds:
                strings = list(range(rng.integers(0, 4), 6))[:: rng.choice((1, 1, -1))]
                gap_s = rng.uniform(0.003, 0.022)
            else:
                strings, gap_s = list(rng.choice(6, rng.choice((1, 1, 2, 3)), replace=False)), 0.003
            plucks += [(now + i * gap_s, s, held[s]) for i, s in enumerate(strings)]
            now += unit_s * rng.choice((1, 1, 2))
    ring_s = log_uniform(rng, 0.3, 4)
    rows = []
    for onset, string, midi in plucks:
        again = [t for t, s, _ in plucks if s == string and t > onset]
        rows.append((onset, min([onset + ring_s, *again]), midi, 0.0))
    return _table(rows)


def harmonised(rng: Generator, tune: Floats, low: int, high: int) -> Floats:
    """Chords that hold the tune's notes and move with its rhythm, as an accompanist's do."""
    rows, broken = [], rng.random() < 0.5
    starts_s = np.r_[tune[:: rng.integers(2, 6), 0], tune[-1, 1]]
    for start_s, stop_s in pairwise(starts_s):
        shape = CHORDS[rng.integers(4)]
        root = tune[np.searchsorted(tune[:, 0], start_s), 2] - rng.choice(shape)
        tones = [m for m in range(low, high + 1) if (m - root) % 12 in shape]
        chord = np.sort(rng.choice(tones, min(len(tones), rng.integers(3, 6)), replace=False))
        count = max(1, round((stop_s - start_s) / (0.25 if broken else 0.6)))
        for i, (at_s, end_s) in enumerate(pairwise(np.linspace(start_s, stop_s, count + 1))):
            struck = [chord[i % len(chord)]] if broken else chord
            rows += [(at_s, stop_s if broken else end_s, m, 0.0) for m in struck]
    return _table(rows)


def excerpt(rng: Generator, piece: Piece, unit_s: float) -> list[Floats]:
    """Each part of a passage, at a drifting tempo at which its quick notes last `unit_s`."""
    notes = piece.notes[piece.notes[:, LENGTH] > 0]
    onsets = np.unique(notes[:, QUARTER].round(3))
    first = rng.integers(max(1, len(onsets) - 24))
    quarter_s = unit_s / np.percentile(np.diff(onsets[first : first + 48]), 25)
    notes = notes[notes[:, QUARTER] >= onsets[first]]
    times = (notes[:, [QUARTER, LENGTH]].cumsum(axis=1) - onsets[first]) * quarter_s
    times += rng.uniform(0, 0.15) * np.sin(times * rng.uniform(0.5, 2)) + rng.uniform(0, 0.6)
    table = np.c_[times.clip(0, CLIP_S + 1), notes[:, MIDI], np.zeros(len(notes))]
    parts = [
        table[(notes[:, PART] == p) & (times[:, 0] < CLIP_S)] for p in np.unique(notes[:, PART])
    ]
    return [part for part in parts if len(part)]


def performed(rng: Generator, piece: Piece) -> tuple[Floats, Floats]:
    """A passage of a real performance, with each key's release as a fifth column, and its parts."""
    played = piece.played
    start_s = rng.choice(played[:, ONSET_S]) - rng.uniform(0, 0.5)
    times = (played[:, [ONSET_S, DAMPED_S, RELEASE_S]] - start_s) * log_uniform(rng, 0.85, 1.2)
    inside = (times[:, 0] >= 0) & (times[:, 0] < CLIP_S)
    velocity = played[inside, VELOCITY].clip(8)
    loudness_db = rng.uniform(22, 42) * np.log10(velocity / np.median(velocity))
    loudness_db += rng.normal(0, rng.uniform(0.5, 2.5), len(velocity)) + rng.uniform(-6, 4)
    times = times[inside] + rng.normal(0, rng.uniform(0, 0.008), (inside.sum(), 1))
    midi = piece.notes[inside, MIDI] + rng.integers(-3, 4)
    return np.c_[times[:, :2].clip(0), midi, loudness_db, times[:, 2]], piece.notes[inside, PART]


def as_line(notes: Floats) -> Floats:
    """The top note of each chord, each ending before the next."""
    notes = notes[np.lexsort((-notes[:, 2], notes[:, 0]))]
    notes = notes[np.diff(notes[:, 0], prepend=-1) > 0.05]
    notes[:-1, 1] = np.minimum(notes[:-1, 1], notes[1:, 0])
    return notes


def into_range(rng: Generator, notes: Floats, low: float, high: float) -> Floats:
    """Moved by octaves, as little as the instrument needs."""
    notes = notes.copy()
    shifts = 12 * np.array((0, *rng.permutation((1, -1)), 2, -2, 3, -3))
    outside = [((notes[:, 2] + s < low) | (notes[:, 2] + s > high)).sum() for s in shifts]
    notes[:, 2] += shifts[np.argmin(outside)]
    return notes[(notes[:, 2] >= low) & (notes[:, 2] <= high)]


def humanised(rng: Generator, notes: Floats, *, timing_s: float, loudness_db: float) -> Floats:
    """Uneven times and dynamics. Notes that met before still meet."""
    notes = notes.copy()
    times, places = np.unique(notes[:, :2].round(3), return_inverse=True)
    moved = times + rng.normal(0, timing_s, len(times))
    notes[:, :2] = np.sort(np.maximum(moved, 0))[places].reshape(-1, 2)
    swell = rng.uniform(0, 6) * np.sin(notes[:, 0] * rng.uniform(0.2, 1.2) + rng.uniform(0, 7))
    notes[:, 3] += swell + rng.normal(0, loudness_db, len(notes))
    return notes[notes[:, 1] - notes[:, 0] > 0.04]


def on_keys(rng: Generator, notes: Floats) -> Floats:
    """Spread chords, touch and the sustain pedal. A fifth column holds each key's release."""
    notes = notes.copy()
    notes[:, 0] += abs(rng.normal(0, rng.uniform(0.002, 0.012), len(notes)))
    touch = rng.uniform(*((0.25, 0.7), (0.6, 1.05), (0.9, 1.2))[rng.integers(3)], len(notes))
    notes[:, 1] = notes[:, 0] + np.maximum(0.05, (notes[:, 1] - notes[:, 0]) * touch)
    notes = np.c_[notes, notes[:, 1]]
    if rng.random() < 0.5:
        lifts = np.cumsum(rng.uniform(0.4, 1.6, 80)) * log_uniform(rng, 0.5, 2)
        span = np.minimum(np.searchsorted(lifts, notes[:, 1]), len(lifts) - 1)
        down = (rng.random(len(lifts)) < 0.8)[span]
        notes[down, 1] = np.maximum(lifts[span[down]], notes[down, 1])
    return notes


def one_at_a_time(notes: Floats) -> Floats:
    """A key or string that is struck again stops first."""
    notes = notes[np.lexsort((notes[:, 0], notes[:, 2]))]
    again = np.flatnonzero(np.diff(notes[:, 2]) == 0)
    notes[again, 1] = np.minimum(notes[again, 1], notes[again + 1, 0])
    return notes[notes[:, 1] - notes[:, 0] > 0.045]
