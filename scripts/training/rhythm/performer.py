"""Play a passage as a person might, and hear it as imperfectly as the note network does.

A freedom of 1 is fitted to the pianists of Vienna 4x22: half of their beats differ from the one
before by over 11 %, one in twenty by 37 %, and a chord's notes lie about 20 ms apart.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.grid import extended
from training.corpus.pieces import (
    DAMPED_S,
    LENGTH,
    MIDI,
    ONSET_S,
    QUARTER,
    RELEASE_S,
    STAFF,
    VELOCITY,
    marked,
)
from training.notes.music import log_uniform
from training.rhythm.passages import Passage

# Each style's range of freedom, and of the error of single onsets in seconds.
STYLES = {
    "machine": ((0, 0), (0, 0.004)),
    "click": ((0, 0), (0.006, 0.028)),
    "steady": ((0.06, 0.3), (0.004, 0.025)),
    "expressive": ((0.25, 1.15), (0.004, 0.018)),
    "beginner": ((0.2, 0.6), (0.012, 0.04)),
}
QUICKEST_STEP_S, SECTION_END_ODDS = 0.075, 0.12
BEGINNER_SLOWING = 0.4  # as a logarithm
BEAT_RANGE_S = (0.19, 2.5)
KEYBOARDS = ("keyboard", "piano", "piano take", "pianist", "pop", "song", "hymn", "figuration")


@dataclass(frozen=True)
class Take:
    """A performance with its truth."""

    played: Floats  # rows of (onset_s, release_s, damped_s, velocity)
    written: Floats  # the passage's row for each; a false note or an ornament has no length
    beats_s: Floats  # from beat 0 of `written` on
    places: Ints  # of all beats but the last

    def rows(self, chosen: Bools | Ints) -> "Take":
        return replace(self, played=self.played[chosen], written=self.written[chosen])

    def table(self) -> Floats:
        """The notes as the rhythm stage takes them."""
        return np.c_[self.played[:, :DAMPED_S], self.written[:, MIDI], self.played[:, VELOCITY]]


def _drift(rng: Generator, count: int, memory: float) -> Floats:
    """Of unit size, and forgetting itself in about `memory` steps."""
    keep = np.exp(-1 / memory)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(count + 20))[20:]


def _beat_paces(rng: Generator, passage: Passage, freedom: float) -> Floats:
    """The logarithm of each beat's length against the usual one."""
    count, size = len(passage.places), passage.bar_kind.beats
    pace = (
        0.09 * _drift(rng, count, 20)
        + 0.08 * _drift(rng, count, 3)
        + 0.04 * _drift(rng, count, 0.3)
    )
    habit = rng.normal(0, 0.05, passage.places.max() + 1)[passage.places]
    before_line = np.isin(np.arange(1, count + 1), passage.downbeats)
    habit += rng.uniform(0, 0.12) * before_line + rng.uniform(-0.02, 0.08) * np.roll(before_line, 1)
    phrase_ends = np.zeros(count)
    ends = passage.downbeats[:: rng.choice((2, 4, 4, 8)) * (1 + (size == 1))]
    phrase_ends[ends[1:] - 1] = rng.exponential(0.22, len(ends) - 1)
    pace += habit + lfilter([1], [1, -0.45], phrase_ends[::-1])[::-1]
    # Now and then a whole bar or two slow down greatly, and the next section is in time again.
    for end in ends[1:][rng.random(len(ends) - 1) < SECTION_END_ODDS]:
        slowed = np.arange(max(0, end - size * rng.integers(1, 3)), end)
        pace[slowed] += rng.uniform(0.3, 1.1) * np.linspace(0, 1, len(slowed) + 1)[1:] ** 1.5
    closing = np.clip((np.arange(count) - passage.notes[-1, QUARTER]) / rng.uniform(2, 8) + 1, 0, 1)
    return freedom * pace + rng.choice((0, 0.25, 0.55)) * closing * (freedom > 0)


def _clock(rng: Generator, passage: Passage, style: str, beat_s: float) -> tuple[Floats, Floats]:
    """Beats, and the seconds at which they fall."""
    freedom, starts = rng.uniform(*STYLES[style][0]), np.unique(passage.notes[:, QUARTER])
    knots = np.union1d(starts, np.arange(len(passage.places) + 1))
    steps, beat = np.diff(knots), knots[:-1].astype(int).clip(0, len(passage.places) - 1)
    pace = _beat_paces(rng, passage, freedom)[beat]
    pace += 0.075 * freedom * rng.standard_t(5, len(steps))
    # Players sharpen or soften the contrast of long and short notes, and lean on a beat's first.
    pace += freedom * rng.normal(0, 0.06) * np.log(steps / np.median(steps)).clip(-1.5, 1.5)
    pace += freedom * rng.uniform(0, 0.15) * (knots[:-1] % 1 == 0) * (steps < 0.6)
    steps_s = steps * beat_s * np.exp(pace)
    arrivals = np.searchsorted(knots, starts[1:]) - 1  # the step that leads to each later onset
    if freedom and rng.random() < 0.85:
        held = arrivals[np.isin(starts[:-1], passage.fermatas)]
        extra = rng.uniform(0.3, 2.5) * rng.uniform(0.75, 1.25, len(held))
        steps_s[held] += beat_s * (extra.round() if rng.random() < 0.3 else extra)  # Some count it.
    if freedom and rng.random() < 0.4:  # Singers and wind players breathe after a long note.
        long = arrivals[np.diff(starts) >= max(1.5, 2 * np.median(np.diff(starts)))]
        steps_s[long] += rng.normal(0.1, 0.25, len(long)).clip(-0.25 * beat_s) * (steps[long] > 0.4)
    if style == "beginner":
        odds = log_uniform(rng, 0.01, 0.07) * (1 + 3 * np.isin(starts[1:], passage.downbeats))
        waits = arrivals[rng.random(len(arrivals)) < odds]
        steps_s[waits] += rng.exponential(0.55, len(waits)).clip(0.1, 2.2)
    return knots, np.r_[0, np.cumsum(steps_s.clip(0.001))]


def _beat_s(rng: Generator, passage: Passage, style: str) -> float:
    steps = np.diff(np.unique(passage.notes[:, QUARTER]))
    beat_s = passage.beat_s * np.exp(rng.normal(BEGINNER_SLOWING * (style == "beginner"), 0.31))
    quickest_s = QUICKEST_STEP_S * (2.2 if style == "beginner" else rng.uniform(1, 1.4))
    return float(np.clip(max(beat_s, quickest_s / np.percentile(steps, 20)), *BEAT_RANGE_S))


def _ornamented(rng: Generator, take: Take) -> Take:
    """Grace notes run into their main note, and some trills are played as a quick turn."""
    played, written = take.played.copy(), take.written
    graces = np.flatnonzero(written[:, LENGTH] == 0)
    for row in graces[::-1]:
        following = played[min(row + 1, len(played) - 1), ONSET_S]
        onset_s = min(following, played[row, ONSET_S]) - rng.uniform(0.045, 0.11)
        played[row, :VELOCITY] = onset_s, onset_s + 0.08, onset_s + 0.08
    long = played[:, RELEASE_S] - played[:, ONSET_S] > 0.25
    rows = np.flatnonzero(long & (marked(written, "trill-mark") | (rng.random(len(long)) < 0.002)))
    turns, turns_written = np.tile(played[rows], (2, 1)), np.tile(written[rows], (2, 1))
    gap_s, second = rng.uniform(0.055, 0.09), np.repeat([0, 1], len(rows))
    turns[:, ONSET_S] += gap_s * (1 + second)
    turns[: len(rows), RELEASE_S] = turns[: len(rows), ONSET_S] + gap_s
    played[rows, RELEASE_S] = played[rows, ONSET_S] + gap_s
    turns_written[:, MIDI] += 2 * (1 - second)
    turns_written[:, LENGTH] = 0
    return replace(take, played=np.r_[played, turns], written=np.r_[written, turns_written])


def _spread_s(rng: Generator, passage: Passage, chord: Ints, style: str) -> Floats:
    """How far each note lies from its chord's time: by chance, by hand, and in rolled chords."""
    notes, chords = passage.notes, chord.max() + 1
    if style == "machine" and passage.kind != "strumming":
        return np.zeros(len(notes))
    rank = np.arange(len(notes)) - np.searchsorted(chord, chord)
    rank = rank - (np.bincount(chord)[chord] - 1) * rng.uniform(0, 1)
    rolled = np.bincount(chord, marked(notes, "arpeggiate")) > 0
    rolled |= rng.random(chords) < rng.choice((0, 0, 0.02, 0.1))
    gap_s = rolled * rng.uniform(0.015, 0.07, chords)
    if passage.kind == "strumming":
        upward = np.bincount(chord, notes[:, QUARTER] % 1 > 0) > 0
        gap_s = rng.uniform(0.003, 0.02) * rng.uniform(0.5, 1.5, chords) * np.where(upward, -0.7, 1)
    hands_s = rng.normal(0, log_uniform(rng, 0.003, 0.022), (chords, 2))
    spread_s = hands_s[chord, (notes[:, STAFF] > 1).astype(int)] + rank * gap_s[chord]
    return spread_s + rng.normal(0, log_uniform(rng, 0.002, 0.016), len(notes))


def _damped_s(rng: Generator, passage: Passage, beats_s: Floats, release_s: Floats) -> Floats:
    if passage.kind not in KEYBOARDS or rng.random() < 0.45:
        return release_s
    changes = np.isin(np.arange(len(beats_s)), passage.downbeats)
    changes |= rng.random(len(beats_s)) < rng.choice((0, 0.25, 0.9))
    lifts_s = np.r_[beats_s[changes] + 0.05, max(beats_s[-1], release_s.max()) + 0.2]
    span = np.searchsorted(lifts_s, release_s - 0.05)
    return np.where(
        (rng.random(len(lifts_s)) < 0.85)[span], np.maximum(lifts_s[span], release_s), release_s
    )


def perform(rng: Generator, passage: Passage, style: str, *, swing: float = 0.5) -> Take:
    """`swing` is where in the beat the second eighth falls."""
    notes = passage.notes
    knots, times_s = _clock(rng, passage, style, _beat_s(rng, passage, style))
    beats = notes[:, [QUARTER, LENGTH]].cumsum(axis=1)
    beats = beats // 1 + np.interp(beats % 1, (0, 0.5, 1), (0, swing, 1))
    onset_s, end_s = extended(beats, knots, times_s).T
    chord = np.unique(notes[:, QUARTER], return_inverse=True)[1]
    touch = rng.choice((0.5, 0.75, 0.9, 0.97, 1.0), 2)[(notes[:, STAFF] > 1) * rng.integers(2)]
    touch = touch + rng.uniform(0, 0.2) * (
        _drift(rng, len(notes), 15) + rng.normal(0, 0.6, len(notes))
    )
    touch = np.where(marked(notes, "staccato"), 0.45 * touch, touch).clip(0.2, 1.15)
    # A long note is not shortened by its touch as much as a short one.
    release_s = end_s - (1 - touch) * np.minimum(end_s - onset_s, rng.uniform(0.5, 2))
    onset_s += rng.normal(0, rng.uniform(*STYLES[style][1]), len(notes))[chord]
    onset_s += _spread_s(rng, passage, chord, style)
    release_s = np.maximum(release_s, onset_s + 0.04)
    beats_s = np.interp(np.arange(len(passage.places) + 1), knots, times_s)
    strength = 1.0 * (notes[:, QUARTER] % 1 == 0) + np.isin(notes[:, QUARTER], passage.downbeats)
    level = rng.choice((0, 0.02, 0.07)) * strength + rng.normal(
        0, rng.uniform(0.04, 0.18), len(notes)
    )
    level += 0.2 * _drift(rng, len(notes), 40) + rng.uniform(0, 0.01) * (notes[:, MIDI] - 64)
    played = np.c_[
        onset_s, release_s, _damped_s(rng, passage, beats_s, release_s), 64 * np.exp(level)
    ]
    if swing != 0.5:
        notes = np.c_[notes[:, QUARTER] + (notes[:, QUARTER] % 1 == 0.5) / 6, notes[:, 1:]]
    return _ornamented(rng, Take(played, notes, beats_s, passage.places))


def replay(rng: Generator, passage: Passage) -> Take:
    """A real take, a little faster or slower. A sequenced one also gets a hand's unevenness."""
    played, scale = passage.played.copy(), np.exp(rng.normal(0, 0.11))
    chord = np.unique(passage.notes[:, QUARTER], return_inverse=True)[1]
    if passage.kind in ("pop", "piano take") and rng.random() < 0.6:
        error_s = rng.normal(0, rng.uniform(0, 0.02), len(played))[chord]
        played[:, :VELOCITY] += (error_s + rng.normal(0, rng.uniform(0, 0.012), len(played)))[
            :, None
        ]
    played[:, :VELOCITY] *= scale
    return Take(played, passage.notes, passage.beats_s * scale, passage.places)


def _under_partials(rng: Generator, played: Floats, midi: Floats, ends_s: Floats) -> Floats:
    """A note seems to go on when a later one, an octave or a twelfth lower, has it as a partial."""
    onset_s = played[:, ONSET_S]
    hides = np.isin(midi[:, None] - midi, (12, 19)) & (rng.random(len(midi)) < rng.random())
    hides &= (onset_s > onset_s[:, None]) & (onset_s < ends_s[:, None] + 0.1)
    return np.maximum(ends_s, (hides * ends_s).max(axis=1))


def as_heard(rng: Generator, take: Take, *, from_sound: bool) -> Take:
    """By onset. From sound, notes are missed, octaves are added and ends are lost in the pedal."""
    played, written = take.played.copy(), take.written
    if rng.random() < 0.3:
        played[:, VELOCITY] = 80
    if from_sound:
        lost = rng.random(len(played)) < rng.random()
        ends_s = np.where(lost, played[:, DAMPED_S], played[:, RELEASE_S])
        ends_s = _under_partials(rng, played, written[:, MIDI], ends_s)
        lengths_s = np.minimum(ends_s - played[:, ONSET_S], rng.uniform(1, 5))
        played[:, ONSET_S] += rng.normal(0, 0.006, len(played))
        lengths_s *= np.exp(rng.normal(0, rng.uniform(0.03, 0.3), len(played)))
        played[:, RELEASE_S] = played[:, ONSET_S] + lengths_s.clip(0.05)
        played[:, DAMPED_S] = played[:, RELEASE_S:VELOCITY].max(axis=1)
        played[:, VELOCITY] *= np.exp(rng.normal(0, 0.12, len(played)))
        false = np.flatnonzero(rng.random(len(played)) < rng.choice((0, 0.015, 0.05)))
        ghosts, ghosts_written = played[false] * (1, 1, 1, 0.7), written[false]
        late = rng.random(len(false)) < 0.3
        ghosts[:, :VELOCITY] += (late * rng.uniform(0.05, 0.4, len(false)))[:, None]
        ghosts_written[:, MIDI] += np.where(
            late, rng.choice((0, 1, -2), len(false)), rng.choice((12, 12, 19, -12), len(false))
        )
        ghosts_written[late, LENGTH] = 0
        crowded = np.isin(
            written[:, QUARTER], written[1:, QUARTER][np.diff(written[:, QUARTER]) == 0]
        )
        kept = rng.random(len(played)) >= rng.choice((0, 0.02, 0.05)) * (1 + 1.5 * crowded)
        played, written = np.r_[played[kept], ghosts], np.r_[written[kept], ghosts_written]
    played[:, VELOCITY] = played[:, VELOCITY].clip(1, 127)
    return replace(take, played=played, written=written).rows(
        np.argsort(played[:, ONSET_S], kind="stable")
    )
