"""The tones of one staff as chords in one voice, or in two where one is held under another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from scorify.notation.lengths import WrittenNote

UPPER = 0
LOWER = 1
SHORTEST_HELD = Fraction(1, 2)  # A shorter note is not worth a voice of its own.
SEMITONES_PER_ODDS = 2.0  # This weighs the network's choice of voice against the pitch.


@dataclass
class Chord:
    start: Fraction
    end: Fraction
    notes: list[WrittenNote]  # from the lowest up
    voice: int = UPPER
    alone: bool = True  # Nothing else on the staff sounds with it.

    @property
    def height(self) -> float:
        return _height(self.notes)


def into_voices(notes: Sequence[WrittenNote]) -> tuple[list[Chord], list[Chord]]:
    """The upper voice and the lower, which is empty unless it is needed."""
    chords: list[Chord] = []
    sounding: list[Chord] = []
    for start, together in groupby(
        sorted(notes, key=lambda t: (t.start, t.midi)), key=lambda t: t.start
    ):
        struck = list({note.midi: note for note in together}.values())
        sounding = _make_room([chord for chord in sounding if chord.end > start], struck)
        new = [_beside(sounding[0], struck)] if sounding else list(_by_length(struck))
        chords += new
        sounding += new
    return [c for c in chords if c.voice == UPPER], [c for c in chords if c.voice == LOWER]


def _height(notes: list[WrittenNote]) -> float:
    return sum(note.midi - SEMITONES_PER_ODDS * note.lowness for note in notes) / len(notes)


def _make_room(sounding: list[Chord], struck: list[WrittenNote]) -> list[Chord]:
    """End a chord whose note is struck again and, if both voices are busy, the nearer of them."""
    again = {note.midi for note in struck}
    middle = _height(struck)
    free = [chord for chord in sounding if again.isdisjoint(note.midi for note in chord.notes)]
    kept = [max(free, key=lambda chord: abs(chord.height - middle))] if free else []
    for chord in sounding:
        if not kept or chord is not kept[0]:
            chord.end = struck[0].start
    return kept


def _chord(notes: list[WrittenNote], voice: int = UPPER, *, alone: bool) -> Chord:
    ends = sorted(note.end for note in notes)
    return Chord(notes[0].start, ends[len(ends) // 2], notes, voice, alone)


def _beside(held: Chord, struck: list[WrittenNote]) -> Chord:
    chord = _chord(struck, alone=False)
    if held.alone:
        held.voice = LOWER if held.height < chord.height else UPPER
        held.alone = False
    chord.voice = 1 - held.voice
    return chord


def _by_length(struck: list[WrittenNote]) -> Iterator[Chord]:
    """One chord; or two, if that gives more of its notes their own length."""
    whole = [_chord(struck, alone=True)]
    ends = {note.end for note in struck}
    if len(ends) == 1 or max(ends) - struck[0].start < SHORTEST_HELD:
        yield from whole
        return
    splits = [
        [_chord(struck[:i], LOWER, alone=False), _chord(struck[i:], alone=False)]
        for i in range(1, len(struck))
    ]
    yield from min(
        [whole, *splits],
        key=lambda chords: sum(note.end != c.end for c in chords for note in c.notes),
    )
