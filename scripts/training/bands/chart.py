"""What a band agrees on before it plays: the beats, the chords, the tune and a piano part."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats, Ints
from training.bands.drums import Groove
from training.corpus.pieces import (
    BAR_LENGTH,
    BAR_START,
    DAMPED_S,
    LENGTH,
    MIDI,
    PART,
    QUARTER,
    VELOCITY,
    Piece,
)
from training.notes.music import CHORDS, CLIP_S, log_uniform
from training.notes.sampler import wander

BEATS = 64  # They fill a clip at any tempo.
FEWEST_BARS = 24
SLOWEST_BPM = 56
FASTEST_BPM = 200
TEMPO_LEEWAY = 1.25
TRIADS = np.array([np.roll(np.isin(range(12), s), root) for s in CHORDS[:2] for root in range(12)])
BASS_WEIGHT = 0.3


@dataclass(frozen=True)
class Chart:
    """Positions are in quarters from a bar line a little before the clip."""

    beats_s: Floats
    bar_quarters: int
    roots: Ints  # the pitch class of each beat's chord
    is_minor: Ints  # for each beat
    tune: Floats  # rows of (quarter, end quarter, midi, loudness_db)
    piano: Floats  # likewise
    hits: Floats  # rows of (quarter, drum, velocity), with their swing already in them
    swings: bool

    def seconds(self, quarters: Floats) -> Floats:
        return np.interp(quarters, np.arange(BEATS), self.beats_s)

    def timed(self, notes: Floats) -> Floats:
        """In seconds, and only those that begin inside the clip."""
        quarters = notes[:, :2]
        if self.swings:
            quarters = quarters // 1 + np.interp(quarters % 1, (0, 1 / 2, 1), (0, 2 / 3, 1))
        notes = np.c_[self.seconds(quarters), notes[:, 2:]]
        return notes[(notes[:, 0] >= 0) & (notes[:, 0] < CLIP_S - 0.1)]

    def timed_hits(self) -> Floats:
        hits = np.c_[self.seconds(self.hits[:, 0]), self.hits[:, 1:]]
        return hits[(hits[:, 0] >= 0) & (hits[:, 0] < CLIP_S)]


def chart(rng: Generator, pieces: list[Piece], grooves: list[Groove]) -> Chart:
    """A passage of a pop arrangement, at about the tempo of a drummer's take."""
    piece = pieces[rng.integers(len(pieces))]
    if len(piece.bars) < FEWEST_BARS:
        return chart(rng, pieces, grooves)
    bars = piece.bars[rng.integers(len(piece.bars) - FEWEST_BARS // 2) :][: FEWEST_BARS // 2]
    bar_quarters = int(bars[0, BAR_LENGTH])
    written_bpm = 60 / np.median(np.diff(piece.clock[:, 1]))
    fitting = [groove for groove in grooves if groove.bar_quarters == bar_quarters]
    if not fitting or np.ptp(bars[:, BAR_LENGTH]) > 0:
        return chart(rng, pieces, grooves)
    groove = fitting[rng.integers(len(fitting))]
    bpm = groove.quarter_bpm * log_uniform(rng, 1 / TEMPO_LEEWAY, TEMPO_LEEWAY)
    bpm = np.clip(bpm, SLOWEST_BPM, FASTEST_BPM)
    # A ballad's sixteenths would be too quick to sing, so a fast band reads them as eighths.
    stretch = 2 if bpm > 1.5 * written_bpm else 1
    notes, parts = _passage(rng, piece, bars[0, BAR_START], stretch)
    piano = notes[parts == 1]
    roots, is_minor = _chords(piano, bar_quarters // rng.choice((1, 2)) * stretch)
    beats_s = _beats_s(rng, bpm, bar_quarters)
    hits = _hits(rng, groove)
    tune = notes[parts == 0]
    return Chart(beats_s, bar_quarters, roots, is_minor, tune, piano, hits, groove.swings)


def with_other_drummer(rng: Generator, plan: Chart, grooves: list[Groove]) -> Chart:
    """With another take that fits its metre, its swing and its tempo, if there is one."""
    bpm = 60 / np.median(np.diff(plan.beats_s))
    fitting = [
        groove
        for groove in grooves
        if (groove.bar_quarters, groove.swings) == (plan.bar_quarters, plan.swings)
        and 1 / TEMPO_LEEWAY < bpm / groove.quarter_bpm < TEMPO_LEEWAY
    ]
    return replace(plan, hits=_hits(rng, fitting[rng.integers(len(fitting))])) if fitting else plan


def _passage(rng: Generator, piece: Piece, start: float, stretch: int) -> tuple[Floats, Ints]:
    quarters = (piece.notes[:, QUARTER] - start) * stretch
    inside = (quarters > -0.1) & (quarters < BEATS - 1)
    notes, played = piece.notes[inside], piece.played[inside]
    ends = notes[:, QUARTER] + notes[:, LENGTH]
    pedalled_ends = np.interp(played[:, DAMPED_S], piece.clock[:, 1], piece.clock[:, 0])
    ends = np.where(notes[:, PART] == 1, pedalled_ends, ends)
    loudness_db = 25 * np.log10(played[:, VELOCITY].clip(8) / np.median(played[:, VELOCITY]))
    midi = notes[:, MIDI] + rng.integers(-5, 5)
    return np.c_[quarters[inside], (ends - start) * stretch, midi, loudness_db], notes[:, PART]


def _chords(piano: Floats, chord_quarters: int) -> tuple[Ints, Ints]:
    """The triad that fits the piano part best, for each beat."""
    chords = np.zeros(BEATS, int)
    for start in range(0, BEATS, chord_quarters):
        stop = start + chord_quarters
        overlaps = (np.minimum(piano[:, 1], stop) - np.maximum(piano[:, 0], start)).clip(0)
        if overlaps.any():
            weights = np.bincount(piano[:, 2].astype(int) % 12, overlaps, 12)
            bass = piano[overlaps > 0.2 * overlaps.max(), 2].min() % 12
            on_bass = np.arange(len(TRIADS)) % 12 == bass
            chords[start:] = np.argmax(TRIADS @ weights / weights.sum() + BASS_WEIGHT * on_bass)
    return chords % 12, chords // 12


def _beats_s(rng: Generator, bpm: float, bar_quarters: int) -> Floats:
    unsteadiness = rng.choice((0, 0.005, 0.02))
    lengths_s = 60 / bpm * (1 + unsteadiness * wander(rng, np.arange(BEATS), 0.25))
    return np.cumsum(lengths_s) - lengths_s[0] * (1 + rng.uniform(0, bar_quarters))


def _hits(rng: Generator, groove: Groove) -> Floats:
    """The take from a random bar on, repeated if it is too short."""
    length = groove.bars * groove.bar_quarters
    start = rng.integers(groove.bars) * groove.bar_quarters
    once = groove.hits[groove.hits[:, 0] < length - 0.1]
    hits = np.vstack([np.add(once, (at - start, 0, 0)) for at in range(0, start + BEATS, length)])
    return hits[(hits[:, 0] > -0.1) & (hits[:, 0] < BEATS - 1)]
