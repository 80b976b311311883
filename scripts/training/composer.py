"""Music that the corpus lacks, for the rhythm model: keyboard figures and first lessons."""

import numpy as np
from numpy.random import Generator

from scorify.core.grid import Metre
from scorify.rhythm.positions import METRES
from training.music import CHORDS, SCALES
from training.scores import Piece

FORMS = ("AAAB", "AABA", "ABAB", "ABAC", "ABCD", "AABB", "ABBA", "ABCA")
EXERCISE_SHARE = 0.15


def figuration(rng: Generator) -> Piece:
    """One keyboard figure over a harmony that changes by the bar."""
    metre = METRES[rng.choice(len(METRES), p=(0.1, 0.22, 0.33, 0.05, 0.06, 0.12, 0.05, 0.07))]
    bar, beat = float(metre.bar_quarters), float(metre.beat_quarters)
    per_beat = rng.choice(
        (3, 3, 6) if metre.compound else (2, 4, 4, 3, 6),
        p=None if metre.compound else (0.25, 0.3, 0.27, 0.15, 0.03),
    )
    halves = metre.beats % 2 == 0
    figure = rng.integers(
        0, 6, per_beat * rng.choice((1, metre.beats, metre.beats // 2 if halves else 1))
    )
    figure = np.sort(figure) if rng.random() < 0.3 else figure
    figure[0] = rng.choice((0, 0, 0, 5, 2))
    chord_length = bar / 2 if halves and rng.random() < 0.35 else bar
    held = rng.choice((0, 0, 1, 2, 3))  # so many of the figure's first notes are kept down
    has_bass, has_tune, rows = rng.random() < 0.6, rng.random() < 0.5, []
    for start in np.arange(0, 24 * bar, chord_length):
        degree = rng.choice((0, 0, 3, 4, 4, 5, 1, 2))
        tones = [
            48 + SCALES[0][(degree + k) % 7] + 12 * ((degree + k) // 7) for k in (0, 2, 4, 7, 9, 11)
        ]
        step = beat / per_beat
        for i in range(round(chord_length / step)):
            place = (round(start / step) + i) % len(figure)
            length = (len(figure) - place if place < held else 1) * step
            rows.append((start + i * step, length, tones[figure[place]], 1))
        if has_bass:
            rows.append((start, chord_length * rng.choice((1, 1, 0.5)), tones[0] - 12, 2))
        beats = np.arange(0, chord_length, beat)
        sung = (
            beats[rng.random(len(beats)) < np.where(beats == 0, 0.9, 0.45)]
            if has_tune
            else beats[:0]
        )
        lengths = np.diff(sung, append=chord_length)
        rows += [
            (start + at, size, tones[0] + 24 + rng.choice(CHORDS[6]), 0)
            for at, size in zip(sung, lengths, strict=True)
        ]
    return Piece("figuration", "figuration", str(metre), 0, np.array(sorted(rows)), [])


def lesson(rng: Generator) -> Piece:
    """What a beginner plays: an exercise in even notes, or a plain tune of two-bar phrases."""
    if rng.random() < EXERCISE_SHARE:
        metre, (lengths, degrees) = METRES[2], _exercise(rng)
    else:
        metre = METRES[rng.choice((0, 1, 2, 5), p=(0.1, 0.3, 0.52, 0.08))]
        lengths, degrees = _tune(rng, metre)
    midi = list(map(_midi, degrees))
    notes = np.c_[np.cumsum(lengths) - lengths, lengths, midi, np.zeros(len(midi))]
    return Piece("lesson", "lesson", str(metre), 0, notes, [])


def _exercise(rng: Generator) -> tuple[list[float], list[int]]:
    """Scales or scales in thirds, up and down. By custom they are in 4/4."""
    up = np.arange(rng.integers(5, 16))
    up = np.c_[up, up + 2].ravel() if rng.random() < 0.25 else up
    degrees = np.tile(np.r_[up, up[::-1][rng.integers(2) :]], rng.integers(1, 3)) + rng.choice(
        (0, 0, -2)
    )
    return [rng.choice((1, 1, 0.5, 0.25))] * len(degrees), degrees.tolist()


def _bar_rhythm(rng: Generator, metre: Metre, busy: float) -> list[float]:
    beat, lengths, done = float(metre.beat_quarters), [], 0
    while done < metre.beats:
        left = metre.beats - done
        if left > 1 and rng.random() < (0.55 - busy) * (1 if done % 2 == 0 else 0.2):
            beats = left if rng.random() < 0.3 else 2
            lengths += [1.5, 0.5] if beats * beat == 2 and rng.random() < 0.25 else [beats * beat]
            done += beats
        else:
            halves = ([1, 0.5], [0.5] * 3)[rng.integers(2)] if metre.compound else [0.5, 0.5]
            lengths += halves if rng.random() < busy + 0.4 * metre.compound else [beat]
            done += 1
    return lengths


def _tune(rng: Generator, metre: Metre) -> tuple[list[float], list[int]]:
    busy, lengths, degrees = rng.choice((0, 0.1, 0.3, 0.5)) + 0.3 * (metre.beats == 2), [], []
    rhythms = [
        _bar_rhythm(rng, metre, busy) + _bar_rhythm(rng, metre, busy - 0.25) for _ in range(4)
    ]
    phrases = {}
    for letter in "ABCD":
        rhythm = rhythms[rng.choice(4, p=(0.5, 0.3, 0.1, 0.1))]
        steps = rng.choice(
            (0, 1, -1, 2, -2, 3, -4), len(rhythm), p=(0.24, 0.26, 0.3, 0.07, 0.07, 0.04, 0.02)
        )
        phrases[letter] = rhythm, rng.choice((0, 2, 4)) + np.cumsum(steps) - steps[0]
    for letter in "".join(rng.choice(FORMS, 2)):
        lengths += phrases[letter][0]
        degrees += (phrases[letter][1] + rng.choice((0, 0, 0, 1, -1))).tolist()
    return lengths, degrees


def study(rng: Generator) -> Piece:
    """Running notes, as in a Baroque solo or invention: scales and broken chords, in sequences."""
    metre = METRES[rng.choice(len(METRES), p=(0.07, 0.27, 0.28, 0.04, 0.08, 0.12, 0.08, 0.06))]
    bar, beat = float(metre.bar_quarters), float(metre.beat_quarters)
    per_beat = rng.choice((3, 3, 6) if metre.compound else (2, 4, 4, 4))
    span = metre.beats // 2 if metre.beats == 4 and rng.random() < 0.5 else metre.beats
    calm_odds, has_bass, root = rng.choice((0, 0.1, 0.3)), rng.random() < 0.4, 0
    rows, motif = [], []
    for start in np.arange(0, 32 * bar, span * beat):
        if not motif or rng.random() < 0.6:
            motif = _motif(rng, span, per_beat, calm_odds)
        for offset, length, degree in motif:
            rows.append((start + offset * beat, length * beat, _midi(root + degree), 0))
        for step in range(span if has_bass else 0):
            rows.append(
                (
                    start + step * beat,
                    beat,
                    _midi(root - 14 + (rng.choice((0, 2, 4, 7)) if step else 0)),
                    1,
                )
            )
        root = (root + rng.choice((3, 3, 4, -1, -1, 1, -2)) + 3) % 7 - 3
    return Piece("study", "study", str(metre), 0, np.array(sorted(rows)).round(4), [])


def _midi(degree: int) -> int:
    return 60 + SCALES[0][degree % 7] + 12 * (degree // 7)


def _motif(
    rng: Generator, beats: int, per_beat: int, calm_odds: float
) -> list[tuple[float, float, int]]:
    """(beat, length, degree above the root). Each beat begins on a note of the chord."""
    tones = np.array([7 * octave + degree for octave in (-1, 0, 1, 2) for degree in (0, 2, 4)])
    place, notes, steps = rng.choice((3, 3, 4, 5, 6, 7, 0)), [], None
    for beat in range(beats):
        count = per_beat // (3 if per_beat == 3 else 2) if rng.random() < calm_odds else per_beat
        if steps is None or rng.random() < 0.6:
            broken, way = rng.random() < 0.45, rng.choice((-1, 1))
            steps = np.cumsum(
                np.r_[0, way * np.cumprod(rng.choice((1, -1), per_beat, p=(0.72, 0.28)))]
            )
        degrees = (
            tones[np.clip(place + steps, 0, len(tones) - 1)] if broken else tones[place] + steps
        )
        notes += [(beat + n / count, 1 / count, degrees[n]) for n in range(count)]
        place = int(
            np.clip(abs(tones - degrees[count]).argmin() + rng.choice((0, 0, 0, 2, -2)), 2, 8)
        )
    return notes
