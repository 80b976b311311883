"""What each player makes of a chart: rows of (quarter, end quarter, midi, loudness_db)."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from training.bands.chart import BEATS, Chart
from training.bands.drums import KICK
from training.notes.music import GUITAR_STRINGS

LOWEST_BASS_MIDI = 28
OFF_BEAT_ODDS = 0.1  # as in ska
STRUM_GAP_QUARTERS = 0.02


def _pattern(rng: Generator, chart: Chart) -> Floats:
    """The positions of a rhythm that comes again in each bar."""
    step = rng.choice((0.25, 0.5, 1.0), p=(0.15, 0.7, 0.15))
    places = np.arange(0, chart.bar_quarters, step)
    odds = np.where(places % 1 == 0, rng.uniform(0.4, 1.3), rng.uniform(0.1, 1.2))
    is_played = rng.random(len(places)) < odds
    is_played[0] |= rng.random() < 0.9 or not is_played.any()
    if step < 1 and rng.random() < OFF_BEAT_ODDS:
        is_played = places % 1 == 0.5
    bar_lines = np.arange(0, BEATS - chart.bar_quarters, chart.bar_quarters)
    return (bar_lines[:, None] + places[is_played]).ravel()


def _strokes(rng: Generator, onsets: Floats) -> Iterator[tuple[float, float, int]]:
    """The start, the end and the beat of each stroke."""
    touch = rng.choice((0.4, 0.8, 1, 1))
    ends = onsets[:-1] + touch * np.diff(onsets)
    return zip(onsets, ends, onsets.astype(int), strict=False)


def _tones(chart: Chart, beat: int, low: int, high: int) -> list[int]:
    shape = (0, 3, 7) if chart.is_minor[beat] else (0, 4, 7)
    return [midi for midi in range(low, high) if (midi - chart.roots[beat]) % 12 in shape]


def _root(chart: Chart, beat: int, low: int) -> int:
    return low + (chart.roots[beat] - low) % 12


def bass(rng: Generator, chart: Chart) -> Floats:
    """Roots, with some fifths, octaves and passing notes. It may follow the kick drum."""
    kicks = np.unique((4 * chart.hits[chart.hits[:, 1] == KICK, 0]).round() / 4).clip(0)
    onsets = kicks if len(kicks) > 8 and rng.random() < 0.35 else _pattern(rng, chart)
    low = LOWEST_BASS_MIDI + rng.integers(0, 8)
    moving_odds = rng.choice((0, 0.2, 0.6))
    rows = []
    for onset, end, beat in _strokes(rng, onsets):
        moves = onset % chart.bar_quarters > 0 and rng.random() < moving_odds
        interval = rng.choice((7, 7, 12, 2, 5, 10)) if moves else 0
        rows.append((onset, end, _root(chart, beat, low) + interval, 0.0))
    return np.array(rows)


def strummed(rng: Generator, chart: Chart) -> Floats:
    rows = []
    fret = rng.choice((0, 0, 2, 5))
    for onset, end, beat in _strokes(rng, _pattern(rng, chart)):
        shape = [_tones(chart, beat, string + fret, 90)[0] for string in GUITAR_STRINGS]
        is_upstroke = onset % 1 > 0
        strings = shape[:1:-1] if is_upstroke else shape[rng.integers(2) :]
        loudness_db = -3.0 if is_upstroke else 0.0
        for order, midi in enumerate(strings):
            rows.append((onset + order * STRUM_GAP_QUARTERS, end, midi, loudness_db))
    return np.array(rows)


def power_chords(rng: Generator, chart: Chart) -> Floats:
    low = GUITAR_STRINGS[0] + rng.integers(0, 7)
    rows = [
        (onset, end, _root(chart, beat, low) + interval, 0.0)
        for onset, end, beat in _strokes(rng, _pattern(rng, chart))
        for interval in (0, 7, 12)
    ]
    return np.array(rows)


def picked(rng: Generator, chart: Chart) -> Floats:
    """A broken chord, with the same figure in each bar."""
    low = rng.integers(45, 70)
    onsets = _pattern(rng, chart)
    figure = rng.integers(0, 5, np.count_nonzero(onsets < chart.bar_quarters))
    rows = [
        (onset, onset + 1, _tones(chart, int(onset), low, low + 24)[tone], 0.0)
        for onset, tone in zip(onsets, np.resize(figure, len(onsets)), strict=True)
    ]
    return np.array(rows)


def held_lines(rng: Generator, chart: Chart) -> list[Floats]:
    """The three voices of a pad. Each holds its note until the chord changes or the bar ends."""
    low = rng.integers(48, 68)
    changes = np.flatnonzero(np.diff(chart.roots + 12 * chart.is_minor, prepend=-1))
    starts = np.union1d(changes, np.arange(0, BEATS, chart.bar_quarters))
    chords = np.array([_tones(chart, beat, low, low + 12) for beat in starts[:-1]])
    return [np.c_[starts[:-1], starts[1:], midi, np.zeros(len(midi))] for midi in chords.T]
