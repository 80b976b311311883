"""Chord symbols: the simplest chord that fits each beat, changing mostly on strong beats."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

import numpy as np

from scorify.core.arrays import TINY, Bools, Floats, Ints
from scorify.core.grid import PlacedNote, Reading, beat_positions
from scorify.core.keys import Key, Pitch
from scorify.core.score import ChordSymbol
from scorify.core.viterbi import viterbi
from scorify.notation.recurrence import pooled

# Each kind as MusicXML names it: its semitones, and what it costs per beat for being less plain.
KINDS = {
    "major": ((0, 4, 7), 0.0),
    "minor": ((0, 3, 7), 0.0),
    "dominant": ((0, 4, 7, 10), 0.1),
    "minor-seventh": ((0, 3, 7, 10), 0.12),
    "major-seventh": ((0, 4, 7, 11), 0.16),
    "half-diminished": ((0, 3, 6, 10), 0.25),
    "diminished": ((0, 3, 6), 0.25),
    "diminished-seventh": ((0, 3, 6, 9), 0.25),
    "augmented": ((0, 4, 8), 0.35),
    "suspended-fourth": ((0, 5, 7), 0.4),
    "suspended-second": ((0, 2, 7), 0.45),
}
CHORDS = [(root, kind) for kind in KINDS for root in range(12)]
TONES = np.array([np.isin((np.arange(12) - root) % 12, KINDS[kind][0]) for root, kind in CHORDS])
ROOTS = np.array([root for root, _ in CHORDS])
# A major or minor triad may lack any note, and another chord only its root or a perfect fifth.
NEEDED_TONES = TONES & ~np.isin((np.arange(12) - ROOTS[:, None]) % 12, (0, 7))
NEEDED_TONES[[kind in ("major", "minor") for _, kind in CHORDS]] = False
FIFTHS_OF_SEMITONES = {0: 0, 2: 2, 3: -3, 4: 4, 5: -1, 6: -6, 7: 1, 8: 8, 9: -9, 10: -2, 11: 5}
PASSING_SHARE = 0.09  # This share of what sounds is expected to be foreign to the chord.
BASS_WEIGHT = 0.9
OUT_OF_KEY_COST = 0.12
# These are for a change at a bar line, in the middle of the bar, and on other beats.
CHANGE_COSTS = (0.35, 0.8, 1.5)
TUNE_WEIGHT = 0.4
PASSING_WEIGHT = 0.2  # This is for a note that passes between beats.
SHORTEST_WEIGHT = 0.4  # A shorter note counts as this many quarter notes.
BASS_SEMITONES = 2.5
CLEAR_BASS_SHARE = 0.7
ROOT_IN_BASS = 0.7  # The root is in a beat's bass if it has this share of the strongest's weight.
SONG_PLAINNESS = 1.0  # In a song, each kind costs this many times more.
NEARBY_BEATS = 2
FEWEST_BROKEN_PITCHES = 3  # So many pitches, played one by one, can make a broken chord.


def chord_symbols(
    reading: Reading,
    keys: Sequence[Key],
    tunes: set[int],
    bassists: Collection[int] = (),
    *,
    is_song: bool = False,
    has_bass: bool = True,
) -> list[list[ChordSymbol]]:
    """Each bar's symbols, at sounding pitch. The parts in `tunes` count less than the others.

    Wherever one of the `bassists` plays, that part alone is the bass.
    Under a singer, more notes are misheard. So if it `is_song`, plain chords are preferred more,
    and a passage that comes again is judged from all its passes together.
    """
    grid = reading.grid
    beats = beat_positions(reading.grid.bars)
    chroma, bass = _chromas(reading, beats, tunes)
    if bassists:
        played = replace(reading, parts={index: reading.parts[index] for index in bassists})
        line = _chromas(played, beats, set())[1]
        bass = np.where(line.any(axis=1, keepdims=True), line, bass)
    elif not has_bass:
        bass = np.zeros_like(bass)
    sizes = [bar.metre.beats for bar in grid.bars]
    bar_of = np.repeat(np.arange(len(sizes)), sizes)
    beat_of = np.arange(len(bar_of)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    strength = np.where(beat_of == 0, 0, np.where(2 * beat_of == np.repeat(sizes, sizes), 1, 2))
    changes = np.eye(len(CHORDS)) - 1
    moves = (CHANGE_COSTS[own] * changes for own in strength[1:])
    fits = _fits(chroma, bass, np.array([key.fifths for key in keys])[bar_of])
    if is_song:
        fits -= SONG_PLAINNESS * np.array([KINDS[kind][1] for _, kind in CHORDS])
        evidence = pooled(np.c_[fits, chroma, bass], chroma, sizes)
        fits, chroma, bass = np.split(evidence, [len(CHORDS), len(CHORDS) + 12], axis=1)
    path = _without_invented_notes(viterbi(fits, moves)[0], fits, chroma)
    symbols: list[list[ChordSymbol]] = [[] for _ in sizes]
    struck = _struck_in_each_beat(reading, beats)
    for chord, run in groupby(range(len(path)), key=path.__getitem__):
        span = [beat for beat in run if chroma[beat].any()]
        if _may_be_chord([note for beat in span for note in struck[beat]]):
            bar = bar_of[span[0]]
            offset = int(beat_of[span[0]]) * grid.bars[bar].metre.beat_quarters
            symbols[bar].append(_symbol(offset, chord, bass[span], keys[bar]))
    return symbols


def _without_invented_notes(path: Ints, fits: Floats, chroma: Floats) -> Ints:
    """A chord whose name claims a note that never sounds gives way to the next best."""
    starts = np.flatnonzero(np.diff(path, prepend=-1))
    unheard = np.add.reduceat(chroma, starts) == 0
    totals = np.where(unheard @ NEEDED_TONES.T, -np.inf, np.add.reduceat(fits, starts))
    return np.repeat(totals.argmax(axis=1), np.diff(starts, append=len(path)))


def _struck_in_each_beat(reading: Reading, beats: Floats) -> list[list[PlacedNote]]:
    struck: list[list[PlacedNote]] = [[] for _ in beats]
    for placed in (own for part in reading.parts.values() for own in part if not own.grace):
        struck[np.searchsorted(beats, float(placed.start), "right") - 1].append(placed)
    return struck


def _may_be_chord(notes: list[PlacedNote]) -> bool:
    """One or two pitches of a bare line, as in an unaccompanied opening, tell no harmony."""
    any_together = len({placed.start for placed in notes}) < len(notes)
    return any_together or len({placed.note.midi for placed in notes}) >= FEWEST_BROKEN_PITCHES


def _chromas(reading: Reading, beats: Floats, tunes: set[int]) -> tuple[Floats, Floats]:
    """(beats, 12): how much each pitch class sounds in each beat, and how much in the bass."""
    rows = [
        (float(p.start), p.note.offset_s + p.note.sustain_s / 2, p.note.midi, index in tunes)
        for index, part in reading.parts.items()
        for p in part
        if not p.grace
    ]
    start, end_s, midi, in_tune = np.array(rows).T
    end = np.maximum(reading.grid.quarters(end_s), start + SHORTEST_WEIGHT)
    roll = np.zeros((len(beats) - 1, 128))
    first = np.searchsorted(beats, start, "right") - 1
    is_passing = (start > beats[first]) & _between_steps(start, midi)
    importance = np.where(in_tune, TUNE_WEIGHT, 1) * np.where(is_passing, PASSING_WEIGHT, 1)
    for later in range(8):  # A note that is held on counts less than a new one.
        beat = np.minimum(first + later, len(roll) - 1)
        overlap = (np.minimum(end, beats[beat + 1]) - np.maximum(start, beats[beat])).clip(0)
        weight = overlap * (first + later == beat) * importance * 0.75**later
        np.add.at(roll, (beat, midi.astype(int)), weight)
    lowest = np.where(roll > 0.1, np.arange(128), 128).min(axis=1)
    padded = np.pad(lowest, NEARBY_BEATS, constant_values=128)
    floor = np.lib.stride_tricks.sliding_window_view(padded, NEARBY_BEATS + 1)[: len(roll)].min(
        axis=1
    )
    depth = np.exp(-(np.arange(128) - lowest[:, None]).clip(0) / BASS_SEMITONES)
    depth *= np.exp(-(lowest - floor).clip(0) / 12)[:, None]
    classes = np.eye(12)[np.arange(128) % 12]
    return np.sqrt(roll @ classes), (np.minimum(2 * roll, 1) * depth) @ classes


def _between_steps(start: Floats, midi: Floats) -> Bools:
    """Whether each note is both reached and left by a step."""
    moment = 1 + np.unique(start, return_inverse=True)[1][:, None]
    struck = np.zeros((moment.max() + 2, 128), bool)
    struck[moment[:, 0], midi.astype(int)] = True
    steps = (midi.astype(int)[:, None] + (-2, -1, 1, 2)).clip(0, 127)
    return struck[moment - 1, steps].any(axis=1) & struck[moment + 1, steps].any(axis=1)


def _fits(chroma: Floats, bass: Floats, fifths: Floats) -> Floats:
    """(beats, chords): the log probability of what sounds. A silent beat fits all alike."""
    sizes = TONES.sum(axis=1, keepdims=True)
    profiles = np.where(TONES, (1 - PASSING_SHARE) / sizes, PASSING_SHARE / (12 - sizes))
    total = chroma.sum(axis=1, keepdims=True)
    in_key = (7 * np.arange(12) - fifths[:, None] + 1) % 12 < 7
    costs = [KINDS[kind][1] for _, kind in CHORDS] + OUT_OF_KEY_COST * (1.0 * ~in_key @ TONES.T)
    fits = (chroma / (total + TINY)) @ np.log(profiles).T - costs
    return np.tanh(total / 2) * fits + BASS_WEIGHT * np.minimum(bass, 1)[:, ROOTS]


def _symbol(offset: Fraction, chord: int, bass: Floats, key: Key) -> ChordSymbol:
    root, kind = CHORDS[chord]
    # Chords on raised notes lead upwards and are diminished; other foreign chords lie flatwards.
    centre = key.fifths + (5 if "dimin" in kind else 2 if "minor" in kind else 0.6)
    fifths = 7 * root % 12 + 12 * round((centre - 7 * root % 12) / 12)
    low = _inversion(chord, bass)
    under = None if low is None else Pitch(low, fifths + FIFTHS_OF_SEMITONES[(low - root) % 12])
    return ChordSymbol(offset, Pitch(root, fifths), kind, under)


def _inversion(chord: int, bass: Floats) -> int | None:
    """The pitch class under a slash. A bass that alternates with the root makes none."""
    total = bass.sum(axis=0)
    low = int(total.argmax())
    is_clear = TONES[chord, low] and total[low] > CLEAR_BASS_SHARE * total.sum()
    has_root = np.any(bass[:, ROOTS[chord]] > ROOT_IN_BASS * bass.max(axis=1))
    return low if is_clear and not has_root else None
