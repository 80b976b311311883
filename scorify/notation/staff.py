"""One staff's tones as finished bars. It needs nothing of any other staff."""

from collections.abc import Sequence
from typing import NamedTuple

from scorify.core.grid import BeatGrid
from scorify.core.keys import Key, Pitch
from scorify.core.score import (
    ARPEGGIO,
    FERMATA,
    PEDAL_DOWN,
    PEDAL_UP,
    STACCATO,
    TRILL,
    Bar,
    Event,
)
from scorify.notation.bars import BarSpan, staff_bars
from scorify.notation.clefs import with_clefs
from scorify.notation.lengths import Tone, writable
from scorify.notation.signs import Press, pedalled_chords, staccato_chords
from scorify.notation.voices import Chord, into_voices


class Head(NamedTuple):
    """What the page shows of one tone, apart from its length."""

    pitch: Pitch
    graces: tuple[Pitch, ...]
    string: int | None  # It is None without a tablature.


class Staff(NamedTuple):
    tones: list[Tone]
    heads: list[Head]  # one for each tone
    presses: list[Press]  # These are marked under it.
    clefs: Sequence[str]  # The most usual one comes first.
    keyboard: bool
    alone: bool  # It is its player's only staff.


def finished_bars(
    staff: Staff, *, grid: BeatGrid, bars: Sequence[BarSpan], keys: Sequence[Key]
) -> list[Bar]:
    """With voices, signs, ties, beams and clefs. `keys` are the written ones of each bar."""
    tones = writable(staff.tones, grid)
    voices = into_voices(tones)
    signs = _signs(voices, staff.presses, grid)
    head_of = dict(zip(map(id, tones), staff.heads, strict=True))

    def whole(chord: Chord) -> Event:
        heads = [head_of[id(tone)] for tone in chord.tones]
        return Event(
            chord.end - chord.start,
            tuple(head.pitch for head in heads),
            tuple(tone.placed.played[0] for tone in chord.tones),
            graces=tuple(pitch for head in heads for pitch in head.graces),
            signs=frozenset(signs[id(chord)]),
            strings=tuple(head.string for head in heads if head.string is not None),
        )

    filled = zip(staff_bars(voices, bars, whole), keys, strict=True)
    without_clefs = [Bar(own, "", key) for own, key in filled]
    equal = staff.keyboard and staff.alone
    return list(with_clefs(without_clefs, staff.clefs, equal=equal, keyboard=staff.keyboard))


def _signs(
    voices: Sequence[list[Chord]], presses: list[Press], grid: BeatGrid
) -> dict[int, set[str]]:
    """By the identity of each chord."""
    chords = [chord for voice in voices for chord in voice]
    signs = {id(chord): _gesture_signs(chord) for chord in chords}
    for chord in (chord for voice in voices for chord in staccato_chords(voice, grid)):
        signs[id(chord)].add(STACCATO)
    for first, last in pedalled_chords(presses, chords) if presses else ():
        signs[id(first)].add(PEDAL_DOWN)
        signs[id(last)].add(PEDAL_UP)
    return signs


def _gesture_signs(chord: Chord) -> set[str]:
    placed = [tone.placed for tone in chord.tones]
    wanted = {
        FERMATA: any(note.fermata for note in placed),
        TRILL: any(note.trill for note in placed),
        ARPEGGIO: len(placed) > 1 and any(note.rolled for note in placed),
    }
    return {sign for sign, is_wanted in wanted.items() if is_wanted}
