"""The corpus in beats: each piece as stretches of whole bars whose beat keeps one note value."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats, Ints
from scorify.rhythm.classes import BAR_KINDS, FIRST_PLACE, PHASES, BarKind
from training.corpus.pieces import BAR_LENGTH, BAR_START, LENGTH, QUARTER, Piece, marked

FEWEST_BARS, FEWEST_ONSETS = 4, 16
# Fitted to the corpus's tempo marks: the usual beat, and how it slows as the notes get quicker.
USUAL_BEAT_S, USUAL_STEP_BEATS, SLOWING, COMPOUND_SLOWING = 0.6, 0.42, 0.36, 1.25
FASTEST_COUNTED_BEAT_S = 0.25
# A real take's onset goes to the nearest of these places. Its cost is how rare the place is.
PLACE_COSTS = {0: 0, 24: 0, 12: 0.3, 6: 1.2, 18: 1.2, 8: 2.5, 16: 1.6}
FINE_PLACE_COSTS = PLACE_COSTS | dict.fromkeys((3, 4, 9, 15, 20, 21), 3.0)


@dataclass(frozen=True)
class Passage:
    """Like a piece, but positions and lengths are in beats, and beat 0 is a downbeat."""

    name: str
    kind: str
    notes: Floats
    places: Ints  # of each beat, as the bar network's class
    fermatas: Floats  # the beats at which they begin
    beat_s: float  # its usual length
    played: Floats | None = None
    beats_s: Floats | None = None  # A real take has the time of each beat, and of one more.

    @property
    def downbeats(self) -> Ints:
        return np.flatnonzero(np.isin(self.places, FIRST_PLACE))

    @property
    def bar_kind(self) -> BarKind:
        return BAR_KINDS[np.searchsorted(FIRST_PLACE, np.median(self.places), "right") - 1]


def places_of(kinds: list[BarKind]) -> Ints:
    return np.concatenate([FIRST_PLACE[BAR_KINDS.index(k)] + np.arange(k.beats) for k in kinds])


def usual_beat_s(starts: Floats, *, compound: bool) -> float:
    steps = np.diff(np.unique(starts.round(2))[:300]).clip(0.08, 2)
    slowing = (np.exp(np.log(steps).mean()) / USUAL_STEP_BEATS) ** -SLOWING
    return USUAL_BEAT_S * slowing * (COMPOUND_SLOWING if compound else 1)


def _known_quarter_s(piece: Piece, start: float, stop: float) -> float | None:
    if piece.clock is not None:
        return float(np.median(np.diff(np.interp(np.arange(start, stop + 1), *piece.clock.T))))
    return 60 / piece.quarter_bpm if piece.quarter_bpm and not start else None


def _counted(top: int, bottom: int, quarter_s: float | None, step: float) -> tuple[BarKind, float]:
    """How a metre is counted, and its beat in quarters. Old long values are read as today's."""
    unit = 4 / bottom
    if top in (6, 9, 12):
        return BarKind(top // 3, True), 3 * unit
    if (top, bottom) == (3, 8) and (
        quarter_s / 2 < FASTEST_COUNTED_BEAT_S if quarter_s else step > 0.4
    ):
        return BarKind(1, True), 1.5
    if (top, bottom) == (2, 2) and (
        quarter_s > FASTEST_COUNTED_BEAT_S if quarter_s else step < 1.1
    ):
        return BarKind(4, False), 1.0
    return BarKind(top, False), unit


def _snapped(starts: Floats, *, loose: bool) -> Floats:
    """Where a real take's notes would be written. A guitarist's habitual lag is taken out first."""
    costs, spread = (PLACE_COSTS, 1.3) if loose else (FINE_PLACE_COSTS, 0.5)
    places = np.array(list(costs))
    misfit = (starts[:, None] % 1 * PHASES - places) ** 2 / (2 * spread**2) + list(costs.values())
    return starts // 1 + places[misfit.argmin(axis=1)] / PHASES


def _passage(piece: Piece, bars: Floats) -> Passage | None:
    start, stop = bars[0, BAR_START], bars[-1, BAR_START] + bars[-1, BAR_LENGTH]
    inside = (piece.notes[:, QUARTER] > start - 0.05) & (piece.notes[:, QUARTER] < stop - 0.05)
    notes, quarter_s = piece.notes[inside], _known_quarter_s(piece, start, stop)
    if len(bars) < FEWEST_BARS or len(onsets := np.unique(notes[:, QUARTER])) < FEWEST_ONSETS:
        return None
    step = np.exp(np.log(np.diff(onsets).clip(0.1, 2)).mean())
    kinds, units = zip(
        *(_counted(int(b[2]), int(b[3]), quarter_s, step) for b in bars), strict=True
    )
    if len(set(units)) > 1 or not set(kinds).issubset(BAR_KINDS):
        return None
    origin, unit = start + bars[0, BAR_LENGTH] - kinds[0].beats * units[0], units[0]
    notes[:, QUARTER] = ((notes[:, QUARTER] - origin) / unit).round(4)
    notes[:, LENGTH] /= unit
    places, fermatas = places_of(list(kinds)), notes[marked(notes, "fermata"), QUARTER]
    beat_s = usual_beat_s(notes[:, QUARTER], compound=kinds[0].compound)
    beat_s = quarter_s * unit if quarter_s else beat_s
    passage = Passage(piece.name, piece.kind, notes, places, np.unique(fermatas), beat_s)
    if piece.played is None:
        return passage
    loose = piece.kind == "guitar take"
    lag = np.angle(np.exp(4j * np.pi * notes[:, QUARTER]).sum()) / (4 * np.pi) if loose else 0
    lag = np.clip(lag, -0.05, 0.1)
    notes[:, QUARTER] = _snapped(notes[:, QUARTER] - lag, loose=loose).clip(0)
    quarters = origin + unit * (np.arange(len(places) + 1) + lag)
    beats_s = (
        np.interp(quarters, *piece.clock.T)
        + np.minimum(quarters - piece.clock[0, 0], 0) * quarter_s
    )
    beats_s += np.maximum(quarters - piece.clock[-1, 0], 0) * quarter_s
    return replace(passage, played=piece.played[inside], beats_s=beats_s)


def passages_of(piece: Piece) -> Iterator[Passage]:
    """A short bar is the pickup of a new stretch, unless it ends the piece or precedes a pickup.

    An overfull one, like a cadenza, is skipped.
    """
    bars = piece.bars[piece.bars[:, 3] > 0]
    full = 4 * bars[:, 2] / bars[:, 3]
    family = bars[:, 3] * np.where(np.isin(bars[:, 2], (6, 9, 12)), -1, 1)
    overfull = bars[:, BAR_LENGTH] > full + 0.01
    short = bars[:, BAR_LENGTH] < full - 0.01
    breaks = (short & np.r_[~short[1:], False]) | overfull | np.roll(overfull, 1)
    breaks[1:] |= short[:-1] & short[1:]
    breaks |= family != np.roll(family, 1)
    for _, rows in groupby(range(len(bars)), key=np.cumsum(breaks).__getitem__):
        if passage := _passage(piece, bars[list(rows)]):
            yield passage


def without_beats(passage: Passage, kinds: list[BarKind], kept: Floats) -> Passage:
    """The passage with some beats cut out, and barred anew."""
    notes, beat = passage.notes, passage.notes[:, QUARTER].astype(int).clip(0, len(kept) - 1)
    notes = notes[kept[beat]]
    notes[:, QUARTER] -= np.cumsum(~kept)[beat[kept[beat]]]
    return replace(passage, notes=notes, places=places_of(kinds), fermatas=np.empty(0), played=None)


def in_odd_metre(rng: Generator, passage: Passage) -> Passage:
    """Five or seven beats from each pair of bars; or else a few bars that lack their last beats."""
    sizes = np.diff(passage.downbeats, append=len(passage.places))
    size, kept = passage.bar_kind.beats, np.ones(len(passage.places), bool)
    if passage.bar_kind.compound or size not in (3, 4) or (sizes != size).any():
        return passage
    if rng.random() < 0.4 and (pairs := len(sizes) // 2):
        kept[2 * size - 1 :: 2 * size] = kept[2 * size * pairs :] = False
        return without_beats(passage, [BarKind(2 * size - 1, False)] * pairs, kept)
    short = rng.random(len(sizes)) < 0.09
    sizes[short] = rng.choice((2, 2, size - 1))
    kept = (np.arange(size) < sizes[:, None]).ravel()
    return without_beats(passage, [BarKind(int(beats), False) for beats in sizes], kept)
