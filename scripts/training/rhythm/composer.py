"""Music that the corpus lacks, for the rhythm model: first lessons, figures, strumming and jazz."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from scorify.core.metre import Metre
from training.corpus.pieces import Piece, in_order
from training.notes.music import CHORDS, GUITAR_STRINGS, SCALES

METRES = tuple(map(Metre.parse, ("2/4", "3/4", "4/4", "2/2", "3/8", "6/8", "9/8", "12/8")))
FORMS = ("AAAB", "AABA", "ABAB", "ABAC", "ABCD", "AABB", "ABBA", "ABCA")
EXERCISE_SHARE = 0.15


def manuscript_of(kind: str, metre: Metre, rows: list, bpm: float | None = None) -> Piece:
    """`rows` are (quarter, length, midi, staff from 0)."""
    notes = in_order(
        [(at, length, midi, 0, 1 + min(staff, 1), 1, 0) for at, length, midi, staff in rows]
    )
    size = float(metre.bar_quarters)
    starts = np.arange(0, notes[-1, 0] + 0.1, size)
    bars = np.array([(start, size, metre.numerator, metre.denominator, 0) for start in starts])
    return Piece(kind, kind, kind, notes, bars, bpm)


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
    return manuscript_of("figuration", metre, rows)


def lesson(rng: Generator) -> Piece:
    """What a beginner plays: an exercise in even notes, or a plain tune of two-bar phrases."""
    if rng.random() < EXERCISE_SHARE:
        metre, (lengths, degrees) = METRES[2], _exercise(rng)
    else:
        metre = METRES[rng.choice((0, 1, 2, 5), p=(0.1, 0.3, 0.52, 0.08))]
        lengths, degrees = _tune(rng, metre)
    midi = list(map(midi_of_degree, degrees))
    notes = np.c_[np.cumsum(lengths) - lengths, lengths, midi, np.zeros(len(midi))]
    rows = notes.tolist() + (_left_hand(rng, metre, notes) if rng.random() < 0.45 else [])
    return manuscript_of(
        "lesson", metre, rows, rng.uniform(95, 135) if min(lengths) >= 0.5 else None
    )


def _left_hand(rng: Generator, metre: Metre, tune: np.ndarray) -> list[tuple[float, ...]]:
    """Held notes or chords, or a bass with after-beats, under the first note of each bar."""
    bar, beat, style = float(metre.bar_quarters), float(metre.beat_quarters), rng.integers(4)
    span, rows = bar / 2 if metre.beats == 4 and rng.random() < 0.4 else bar, []
    for start in np.arange(0, tune[-1, 0] + 0.1, span):
        top = tune[np.searchsorted(tune[:, 0], start, "right") - 1, 2]
        roots = [
            r
            for r in (0, 0, 3, 4, 4, 5, 1)
            if top % 12 in [midi_of_degree(r + k) % 12 for k in (0, 2, 4)]
        ]
        chord = [midi_of_degree(root - 7 + k) for root in [rng.choice(roots)] for k in (0, 2, 4)]
        if style < 2:
            rows += [(start, span, midi, 1) for midi in chord[: 1 + 2 * style]]
        else:
            rows.append((start, beat, chord[0] - 12 * (chord[0] > 52), 1))
            after = np.arange(start + beat, start + span, beat)
            rows += [(at, beat, midi, 1) for at in after for midi in chord[style - 1 :]]
    return rows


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
            rows.append((start + offset * beat, length * beat, midi_of_degree(root + degree), 0))
        for step in range(span if has_bass else 0):
            rows.append(
                (
                    start + step * beat,
                    beat,
                    midi_of_degree(root - 14 + (rng.choice((0, 2, 4, 7)) if step else 0)),
                    1,
                )
            )
        root = (root + rng.choice((3, 3, 4, -1, -1, 1, -2)) + 3) % 7 - 3
    return manuscript_of("study", metre, rows)


def midi_of_degree(degree: int) -> int:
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


def chord_progression(rng: Generator, bars: int, bar: float) -> list[tuple[float, int]]:
    """(quarter, root's degree) of each chord. Four or eight bars go round."""
    loop = np.r_[0, rng.choice((0, 3, 3, 4, 4, 5, 1), rng.choice((1, 3, 3, 7)))]
    span = bar * rng.choice((1, 1, 1, 2, 0.5 if bar == 4 else 1))
    return [(at, loop[n % len(loop)]) for n, at in enumerate(np.arange(0, bars * bar, span))]


def strumming(rng: Generator) -> Piece:
    """One bar's pattern of strums, bass notes or picked strings, over changing chords."""
    metre = METRES[rng.choice((1, 2, 5, 7), p=(0.16, 0.7, 0.1, 0.04))]
    bar, beat = float(metre.bar_quarters), float(metre.beat_quarters)
    step = 0.5 if metre.compound or rng.random() < 0.65 else 0.25
    places = np.arange(0, bar, step)
    odds = np.where(places % beat == 0, 0.78, np.where(places % 0.5 == 0, 0.58, 0.4))
    pattern = (rng.random(len(places)) < odds * rng.uniform(0.7, 1.3)) | (places == 0)
    picked = rng.integers(2, 6, len(places)) if rng.random() < 0.25 else None
    bass_first, early, fret = rng.random() < 0.3, rng.choice((0, 0, 0, step)), rng.choice((0, 0, 3))
    chords = np.array(chord_progression(rng, 24, bar))
    times = np.arange(0, 24 * bar, step)
    times = times[np.tile(pattern, 24) ^ (rng.random(len(times)) < rng.choice((0, 0.03, 0.1)))]
    rows = []
    for at, length in zip(times, np.diff(times, append=24 * bar), strict=True):
        root = int(chords[np.searchsorted(chords[:, 0], at + early, "right") - 1, 1])
        classes = [midi_of_degree(root + k) % 12 for k in (0, 2, 4)]
        shape = [next(m for m in range(s + fret, 99) if m % 12 in classes) for s in GUITAR_STRINGS]
        shape[0] = next(m for m in range(40, 99) if m % 12 == classes[0])
        if (bass_first or picked is not None) and at % (bar / (1 + (metre.beats == 4))) == 0:
            struck, length = shape[:1], 2 * length
        elif picked is not None:
            struck, length = [shape[picked[round(at / step) % len(places)]]], 2 * length
        else:
            struck = shape[rng.integers(2, 4) if at % (2 * step) else rng.integers(2) :]
        rows += [(at, length, midi, 0) for midi in set(struck)]
    return manuscript_of(
        "strumming", metre, rows, rng.uniform(*((85, 140) if step == 0.5 else (68, 108)))
    )


def jazz(rng: Generator) -> Piece:
    """A line of eighths with rests and tied off-beats, a walking bass, or both."""
    chords, rows, players = chord_progression(rng, 24, 4), [], rng.choice((1, 2, 3, 3))
    degree = 7
    for (start, root), (stop, _) in pairwise(chords):
        walk = np.r_[0, rng.choice((2, 4, 1, 4, 5, 6, -1), round(stop - start) - 1)]
        rows += [
            (start + n, 1, midi_of_degree(root + k - 14), 1)
            for n, k in enumerate(walk)
            if players & 2
        ]
        times = np.arange(start, stop, 0.5)
        times = times[rng.random(len(times)) < rng.choice((0.3, 0.7, 0.95))]
        for at, length in zip(times, np.diff(times, append=stop), strict=True):
            degree = int(np.clip(degree + rng.choice((-2, -1, -1, 1, 1, 2)), 2, 14))
            degree += at == start and (degree - root) % 7 not in (0, 2, 4)
            rows += [(at, min(length, 2), midi_of_degree(degree), 0)] * int(players & 1)
    return manuscript_of("jazz", METRES[2], rows, rng.uniform(100, 180))


def uneven_dance(rng: Generator) -> Piece:
    """Five or seven quick eighths in groups of two and three, with a chord on each group."""
    groups = ((2, 2, 3), (2, 2, 3), (3, 2, 2), (2, 3), (3, 2))[rng.integers(5)]
    metre, starts = Metre(sum(groups), 8), np.cumsum((0, *groups[:-1])) / 2
    bar, busy, has_bass, rows = float(metre.bar_quarters), rng.random(), rng.random() < 0.75, []
    for line in np.arange(24) * bar:
        root, degree = rng.choice((0, 0, 3, 4, 4, 5)), 0
        for start, size in zip(line + starts, np.array(groups) / 2, strict=True):
            chord = (-14,) if start == line else (-5, -3)
            rows += [(start, size, midi_of_degree(root + k), 1) for k in chord if has_bass]
            places = np.arange(0, size, 0.5)
            places = places[(places == 0) | (rng.random() < busy)]
            for at, length in zip(places, np.diff(places, append=size), strict=True):
                degree = degree + rng.choice((-1, 1)) if at else root + rng.choice((2, 4, 7))
                rows.append((start + at, length, midi_of_degree(degree), 0))
    return manuscript_of("uneven_dance", metre, rows, rng.uniform(95, 140))
