"""Chord symbols: the simplest chord that fits each beat, changing mostly on strong beats."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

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
    "power": ((0, 7), 0.0),
}
CHORDS = [(root, kind) for kind in KINDS for root in range(12)]
TONES = np.array([np.isin((np.arange(12) - root) % 12, KINDS[kind][0]) for root, kind in CHORDS])
ROOTS = np.array([root for root, _ in CHORDS])
IS_POWER = np.array([kind == "power" for _, kind in CHORDS])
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
PUSH_QUARTERS = 0.5
RIFF_SHARE = 0.5  # Where more of a player's chords are bare fifths, their thirds are not missed.
FEWEST_POWER_CHORDS = 4
FEWEST_BROKEN_PITCHES = 3  # So many pitches, played one by one, can make a broken chord.


def chord_symbols(
    reading: Reading,
    keys: Sequence[Key],
    tunes: set[int],
    bassists: Collection[int] = (),
    *,
    is_song: bool = False,
    has_bass: bool = True,
    has_tablature: bool = False,
) -> list[list[ChordSymbol]]:
    """Each bar's symbols, at sounding pitch. The parts in `tunes` count less than the others.

    Wherever one of the `bassists` plays, that part alone is the bass.
    Under a singer, more notes are misheard. So if it `is_song`, plain triads are preferred more,
    and a passage that comes again is judged from all its passes together. Only a tablature
    gets power chords: to any other player, the triad that the key implies says more.
    """
    grid = reading.grid
    beats = beat_positions(grid.bars)
    if is_song:
        reading = _with_pushes_on_the_beat(reading, beats)
    chroma, bass = _chromas(reading, beats, tunes)
    if bassists:
        only_bassists = replace(reading, parts={index: reading.parts[index] for index in bassists})
        _, bass_line = _chromas(only_bassists, beats, set())
        bass = np.where(bass_line.any(axis=1, keepdims=True), bass_line, bass)
    elif not has_bass:
        bass = np.zeros_like(bass)

    sizes = [bar.metre.beats for bar in grid.bars]
    bar_of = np.repeat(np.arange(len(sizes)), sizes)
    beat_of = np.concatenate([np.arange(size) for size in sizes])
    signatures = np.array([key.fifths for key in keys])
    fits = _fits(chroma, bass, signatures[bar_of])
    if is_song:
        fits -= SONG_PLAINNESS * np.array([KINDS[kind][1] for _, kind in CHORDS])
        evidence = pooled(np.c_[fits, chroma, bass], chroma, sizes)
        fits, chroma, bass = np.split(evidence, [len(CHORDS), len(CHORDS) + 12], axis=1)
    is_riff = not is_song and any(map(_plays_power_chords, reading.parts.values()))
    if not (is_riff and has_tablature):
        fits[:, IS_POWER] = -np.inf
    path = _likeliest_chords(fits, beat_of, beats_in_bar=np.repeat(sizes, sizes))
    path = _without_invented_notes(path, fits, chroma)

    symbols: list[list[ChordSymbol]] = [[] for _ in sizes]
    struck = _struck_in_each_beat(reading, beats)
    for chord, run in groupby(range(len(path)), key=path.__getitem__):
        span = [beat for beat in run if chroma[beat].any()]
        if _may_be_chord([note for beat in span for note in struck[beat]]):
            bar = bar_of[span[0]]
            offset = int(beat_of[span[0]]) * grid.bars[bar].metre.beat_quarters
            symbols[bar].append(_symbol(offset, chord, bass[span], keys[bar]))
    return symbols


def _with_pushes_on_the_beat(reading: Reading, beats: Floats) -> Reading:
    """A band plays a new chord an eighth early and holds it. A songbook prints it on the beat."""

    def on_the_beat(placed: PlacedNote, end: float) -> PlacedNote:
        following = beats[np.searchsorted(beats, float(placed.start))]
        is_pushed = following - placed.start <= PUSH_QUARTERS and end > following + PUSH_QUARTERS
        return replace(placed, start=Fraction(following)) if is_pushed else placed

    parts = {}
    for index, part in reading.parts.items():
        ends = reading.grid.quarters(np.array([placed.note.offset_s for placed in part]))
        parts[index] = tuple(map(on_the_beat, part, ends.clip(None, beats[-1])))
    return replace(reading, parts=parts)


def _plays_power_chords(part: Sequence[PlacedNote]) -> bool:
    """In other music, a bare fifth stands for a triad whose third is left out or was not heard."""
    chords = [
        {placed.note.midi % 12 for placed in together}
        for _, together in groupby(part, key=lambda placed: placed.start)
    ]
    chords = [chord for chord in chords if len(chord) > 1]
    fifths = [chord for chord in chords if len(chord) == 2 and max(chord) - min(chord) in (5, 7)]
    return len(fifths) >= FEWEST_POWER_CHORDS and len(fifths) > RIFF_SHARE * len(chords)


def _likeliest_chords(fits: Floats, beat_of: Ints, beats_in_bar: Ints) -> Ints:
    """Each beat's index in CHORDS. `beat_of` counts the beats from each bar line."""
    bar_line_cost, middle_cost, other_cost = CHANGE_COSTS
    costs = np.full(len(beat_of), other_cost)
    costs[2 * beat_of == beats_in_bar] = middle_cost
    costs[beat_of == 0] = bar_line_cost
    changes = np.eye(len(CHORDS)) - 1
    moves = (cost * changes for cost in costs[1:])
    return viterbi(fits, moves)[0]


def _without_invented_notes(path: Ints, fits: Floats, chroma: Floats) -> Ints:
    """A chord whose name claims a note that never sounds gives way to the next best."""
    starts = np.flatnonzero(np.diff(path, prepend=-1))
    unheard = np.add.reduceat(chroma, starts) == 0
    totals = np.where(unheard @ NEEDED_TONES.T, -np.inf, np.add.reduceat(fits, starts))
    return np.repeat(totals.argmax(axis=1), np.diff(starts, append=len(path)))


def _struck_in_each_beat(reading: Reading, beats: Floats) -> list[list[PlacedNote]]:
    struck: list[list[PlacedNote]] = [[] for _ in beats]
    for part in reading.parts.values():
        for placed in part:
            if not placed.grace:
                beat = np.searchsorted(beats, float(placed.start), "right") - 1
                struck[beat].append(placed)
    return struck


def _may_be_chord(notes: list[PlacedNote]) -> bool:
    """One or two pitches of a bare line, as in an unaccompanied opening, tell no harmony."""
    any_together = len({placed.start for placed in notes}) < len(notes)
    return any_together or len({placed.note.midi for placed in notes}) >= FEWEST_BROKEN_PITCHES


def _chromas(reading: Reading, beats: Floats, tunes: set[int]) -> tuple[Floats, Floats]:
    """(beats, 12): how much each pitch class sounds in each beat, and how much in the bass."""
    roll = _weighted_roll(reading, beats, tunes)
    in_bass = np.minimum(2 * roll, 1) * _bass_weights(roll)
    classes = np.eye(12)[np.arange(128) % 12]
    return np.sqrt(roll @ classes), in_bass @ classes


def _weighted_roll(reading: Reading, beats: Floats, tunes: set[int]) -> Floats:
    """(beats, 128): how long each pitch sounds in each beat, weighted by its importance."""
    rows = []
    for index, part in reading.parts.items():
        part_weight = TUNE_WEIGHT if index in tunes else 1
        for placed in part:
            if not placed.grace:
                faded_s = placed.note.offset_s + placed.note.sustain_s / 2
                rows.append((float(placed.start), faded_s, placed.note.midi, part_weight))
    start, end_s, midi, part_weights = np.array(rows).T
    end = np.maximum(reading.grid.quarters(end_s), start + SHORTEST_WEIGHT)
    first_beat = np.searchsorted(beats, start, "right") - 1
    is_passing = (start > beats[first_beat]) & _between_steps(start, midi)
    importance = part_weights * np.where(is_passing, PASSING_WEIGHT, 1)

    roll = np.zeros((len(beats) - 1, 128))
    for beats_later in range(8):
        is_in_piece = first_beat + beats_later < len(roll)
        beat = np.minimum(first_beat + beats_later, len(roll) - 1)
        overlap = (np.minimum(end, beats[beat + 1]) - np.maximum(start, beats[beat])).clip(0)
        fading = 0.75**beats_later  # A note that is held on counts less than a new one.
        weight = np.where(is_in_piece, overlap * importance * fading, 0)
        np.add.at(roll, (beat, midi.astype(int)), weight)
    return roll


def _bass_weights(roll: Floats) -> Floats:
    """(beats, 128): 1 up to each beat's lowest pitch, and falling above it.

    A beat whose lowest pitch lies over those of the beats just before it counts less.
    """
    midi = np.arange(128)
    lowest = np.where(roll > 0.1, midi, 128).min(axis=1)
    padded = np.pad(lowest, (NEARBY_BEATS, 0), constant_values=128)
    recent_lowest = sliding_window_view(padded, NEARBY_BEATS + 1).min(axis=1)
    over_lowest = (midi - lowest[:, None]).clip(0)
    over_recent = (lowest - recent_lowest).clip(0)
    return np.exp(-over_lowest / BASS_SEMITONES) * np.exp(-over_recent / 12)[:, None]


def _between_steps(start: Floats, midi: Floats) -> Bools:
    """Whether each note is both reached and left by a step."""
    moment = 1 + np.unique(start, return_inverse=True)[1][:, None]
    struck = np.zeros((moment.max() + 2, 128), bool)
    struck[moment[:, 0], midi.astype(int)] = True
    steps = (midi.astype(int)[:, None] + (-2, -1, 1, 2)).clip(0, 127)
    return struck[moment - 1, steps].any(axis=1) & struck[moment + 1, steps].any(axis=1)


def _fits(chroma: Floats, bass: Floats, fifths: Floats) -> Floats:
    """(beats, chords): the log probability of what sounds. A silent beat fits all alike."""
    tone_counts = TONES.sum(axis=1, keepdims=True)
    tone_share = (1 - PASSING_SHARE) / tone_counts
    foreign_share = PASSING_SHARE / (12 - tone_counts)
    profiles = np.where(TONES, tone_share, foreign_share)

    # A key's seven notes lie in a row on the circle of fifths, from its subdominant up.
    fifths_over_subdominant = (7 * np.arange(12) - fifths[:, None] + 1) % 12
    is_out_of_key = fifths_over_subdominant >= 7
    tones_out_of_key = is_out_of_key.astype(float) @ TONES.T
    kind_costs = np.array([KINDS[kind][1] for _, kind in CHORDS])
    costs = kind_costs + OUT_OF_KEY_COST * tones_out_of_key

    total = chroma.sum(axis=1, keepdims=True)
    shares = chroma / (total + TINY)
    fits = shares @ np.log(profiles).T - costs
    evidence = np.tanh(total / 2)
    root_in_bass = np.minimum(bass, 1)[:, ROOTS]
    return evidence * fits + BASS_WEIGHT * root_in_bass


def _symbol(offset: Fraction, chord: int, bass: Floats, key: Key) -> ChordSymbol:
    """The symbol of CHORDS[chord], spelled for the key. `bass` is (the chord's beats, 12)."""
    root, kind = CHORDS[chord]
    # Chords on raised notes lead upwards and are diminished; other foreign chords lie flatwards.
    if "diminished" in kind:
        centre = key.fifths + 5.0
    elif "minor" in kind:
        centre = key.fifths + 2.0
    else:
        centre = key.fifths + 0.6
    fifths = 7 * root % 12
    fifths += 12 * round((centre - fifths) / 12)
    bass_class = _inversion(chord, bass)
    if bass_class is None:
        return ChordSymbol(offset, Pitch(root, fifths), kind)
    bass_fifths = fifths + FIFTHS_OF_SEMITONES[(bass_class - root) % 12]
    return ChordSymbol(offset, Pitch(root, fifths), kind, bass=Pitch(bass_class, bass_fifths))


def spelled_in(symbol: ChordSymbol, midi: int) -> Pitch | None:
    """A pitch as the chord names it, such as G sharp in E major. None if it is no chord tone."""
    semitones = (midi - symbol.root.midi) % 12
    if semitones not in KINDS[symbol.kind][0]:
        return None
    return Pitch(midi, symbol.root.fifths + FIFTHS_OF_SEMITONES[semitones])


def _inversion(chord: int, bass: Floats) -> int | None:
    """The pitch class under a slash. A bass that alternates with the root makes none."""
    total = bass.sum(axis=0)
    low = int(total.argmax())
    is_clear = TONES[chord, low] and total[low] > CLEAR_BASS_SHARE * total.sum()
    has_root = np.any(bass[:, ROOTS[chord]] > ROOT_IN_BASS * bass.max(axis=1))
    return low if is_clear and not has_root else None
