"""The plain drum patterns of most songs, which the recorded drummers seldom play for long."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from training.bands.drums import KICK, SNARE, Groove
from training.notes.music import log_uniform

BARS = 8
CRASH = 49
TOMS = (SNARE, SNARE, 48, 45, 43)
TIME_KEEPERS = (42, 42, 42, 46, 46, 51, 49, 43, 54, 70)  # hi-hats, cymbals, a tom and shakers
BACKBEATS = (SNARE, SNARE, SNARE, 40, 37, 39)  # snares, a side stick and a clap


class Style(NamedTuple):
    """Positions are in quarters of one bar."""

    odds: float
    bpm: tuple[float, float]
    bar_quarters: int
    kicks: dict[float, float]  # the odds of each
    snares: tuple[float, ...]
    steps: tuple[float, ...]  # The time is kept in one of these values.


ROCK_KICKS = {0: 1, 0.5: 0.2, 1.5: 0.35, 2: 0.75, 2.5: 0.5, 3.5: 0.2}
SLOW_KICKS = {0: 1, 0.5: 0.15, 0.75: 0.25, 1.5: 0.4, 1.75: 0.35, 2: 0.6, 2.5: 0.5, 3.75: 0.2}
SHUFFLE_KICKS = {0: 1, 5 / 3: 0.4, 2: 0.9, 8 / 3: 0.2, 11 / 3: 0.3}
STYLES = (
    Style(0.36, (90, 170), 4, ROCK_KICKS, (1, 3), (0.5, 0.5, 1)),
    Style(0.12, (150, 200), 4, ROCK_KICKS, (1, 3), (0.5, 1)),
    Style(0.22, (62, 105), 4, SLOW_KICKS, (1, 3), (0.25, 0.5, 0.5)),
    Style(0.08, (105, 135), 4, {0: 1, 1: 1, 2: 1, 3: 1}, (1, 3), (0.25, 0.5)),
    Style(0.08, (90, 160), 4, SHUFFLE_KICKS, (1, 3), (2 / 3,)),
    Style(0.06, (52, 80), 4, SHUFFLE_KICKS, (1, 3), (1 / 3,)),
    Style(0.05, (90, 180), 3, {0: 1, 2.5: 0.2}, (1, 2), (0.5, 1)),
    Style(0.03, (80, 130), 3, {0: 1, 1.5: 0.3}, (2,), (0.5,)),
)


def patterns(rng: Generator, count: int) -> list[Groove]:
    numbers = rng.choice(len(STYLES), count, p=[style.odds for style in STYLES])
    return [_pattern(rng, STYLES[number]) for number in numbers]


def _pattern(rng: Generator, style: Style) -> Groove:
    """Two bars that come again and again, with a crash to begin and a fill to end."""
    size, step = style.bar_quarters, rng.choice(style.steps)
    keeper, backbeat = rng.choice(TIME_KEEPERS), rng.choice(BACKBEATS)
    in_beat = np.arange(0, 0.99, step)
    accent = rng.uniform(0, 35)
    rows = []
    for beat in range(size):
        rows += [(beat + at, keeper, 100 - accent if at else 100) for at in in_beat]
    rows += [(at, backbeat, 110) for at in style.snares]
    bars = [np.vstack([rows, _kicks(rng, style)]) for _ in range(rng.integers(1, 3))]
    hits = np.vstack([np.add(bars[bar % len(bars)], (bar * size, 0, 0)) for bar in range(BARS)])
    if rng.random() < 0.7:
        hits = _with_fill(rng, hits, BARS * size, 1 / 3 if step % 0.25 else step.clip(0, 0.5))
    hits[:, 0] += rng.normal(0, rng.choice((0.002, 0.02)), len(hits))
    hits[:, 2] = (hits[:, 2] + rng.normal(0, 7, len(hits))).clip(10, 127)
    return Groove("plain", log_uniform(rng, *style.bpm), size, hits[hits[:, 0].argsort()])


def _kicks(rng: Generator, style: Style) -> Floats:
    return np.array([(at, KICK, 105) for at, odds in style.kicks.items() if rng.random() < odds])


def _with_fill(rng: Generator, hits: Floats, end: int, step: float) -> Floats:
    start = end - rng.choice((1, 2, 2, 3))
    places = np.arange(start, end - 0.01, step)
    drums = np.take(TOMS, np.sort(rng.integers(len(TOMS), size=len(places))))
    fill = np.c_[places, drums, np.full(len(places), 100)]
    return np.vstack([hits[hits[:, 0] < start], fill, (0, CRASH, 110)])
