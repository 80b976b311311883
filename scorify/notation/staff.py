"""One staff of a draft as finished bars. It needs nothing of any other staff."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from scorify.core.draft import DraftNote, PartSetup, Pedal
from scorify.core.drums import drum_of
from scorify.core.errors import warn
from scorify.core.keys import Key, Pitch
from scorify.core.performance import Note
from scorify.core.score import ARPEGGIO, PEDAL_DOWN, PEDAL_UP, Bar, Event
from scorify.notation.bars import BarSpan, WrittenChord, staff_bars
from scorify.notation.clefs import in_one_clef, with_clefs
from scorify.notation.key import transposed
from scorify.notation.underlay import add_lyrics
from scorify.notation.values import in_ticks

WRITABLE_MIDI = range(14, 128)
GRAND_STAFF_CLEFS = (("treble", "bass"), ("bass", "treble"))


class Staff(NamedTuple):
    setup: PartSetup
    number: int  # within its part
    notes: list[DraftNote]
    graces: dict[int, list[DraftNote]]  # by the id of the note that they lead into
    pedals: list[Pedal]  # These are marked under it.


def written_pitch(pitch: Pitch, key: Key, transposition: int) -> Pitch:
    """A sounding pitch in a sounding key, as the player reads it."""
    if not transposition and pitch.midi in WRITABLE_MIDI:
        return pitch
    fifths = pitch.fifths + transposed(key, transposition).fifths - key.fifths
    return Pitch(_writable(pitch.midi - transposition), fifths)


def _writable(midi: int) -> int:
    """MusicXML has octaves 0 to 9. MIDI files use lower keys as switches."""
    if midi in WRITABLE_MIDI:
        return midi
    warn("Notes beyond any staff are written in the nearest octave; --lowest leaves them out.")
    return min(WRITABLE_MIDI[(midi - WRITABLE_MIDI[0]) % 12 :: 12], key=lambda m: abs(m - midi))


def finished_bars(staff: Staff, bars: Sequence[BarSpan], keys: Sequence[Key]) -> list[Bar]:
    """With signs, ties, beams and clefs. `keys` are the sounding ones of each bar."""
    setup = staff.setup
    voices = _voices(staff, bars, keys)
    _add_pedals(voices, staff.pedals)
    add_lyrics(voices, staff.notes)
    filled = zip(staff_bars(voices, bars), keys, strict=True)
    if setup.is_kit:
        return [Bar(own, setup.instrument.clefs[0], Key(0)) for own, _ in filled]
    without_clefs = [Bar(own, "", transposed(key, setup.transposition)) for own, key in filled]
    is_alone = setup.staves == 1
    if setup.clef and staff.number == 0:
        return list(in_one_clef(without_clefs, setup.clef, keyboard=not is_alone))
    clefs = setup.instrument.clefs if is_alone else GRAND_STAFF_CLEFS[staff.number]
    keyboard = setup.instrument.grand_staff
    return list(with_clefs(without_clefs, clefs, equal=keyboard and is_alone, keyboard=keyboard))


def _voices(staff: Staff, bars: Sequence[BarSpan], keys: Sequence[Key]) -> list[list[WrittenChord]]:
    chords = defaultdict(list)
    for note in staff.notes:
        chords[in_ticks(note.start), note.voice].append(note)
    count = 1 + max((voice for _, voice in chords), default=0)
    voices: list[list[WrittenChord]] = [[] for _ in range(count)]
    ends = [in_ticks(span.end) for span in bars]
    bar = 0
    for (start, voice), notes in sorted(chords.items()):
        while ends[bar] <= start:
            bar += 1
        whole = _event(notes, staff, keys[bar])
        voices[voice].append(WrittenChord(start, in_ticks(notes[0].end), whole))
    return voices


def _event(notes: list[DraftNote], staff: Staff, key: Key) -> Event:
    """A chord as one event of its whole length."""

    def written(note: DraftNote) -> Pitch:
        if staff.setup.is_kit:
            return drum_of(note.pitch.midi).staff_pitch
        return written_pitch(note.pitch, key, staff.setup.transposition)

    notes = sorted(notes, key=lambda note: (written(note).midi, note.pitch.midi))
    graces = [small for note in notes for small in staff.graces.get(note.id, ())]
    graces.sort(key=_turn_of_grace)
    signs = frozenset().union(*(note.signs for note in notes))
    return Event(
        notes[0].length,
        tuple(map(written, notes)),
        tuple(map(_played, notes)),
        graces=tuple(map(written, graces)),
        grace_notes=tuple(map(_played, graces)),
        signs=signs if len(notes) > 1 else signs - {ARPEGGIO},
        strings=tuple(note.string for note in notes) if staff.setup.fretboard else (),
    )


def _played(note: DraftNote) -> Note:
    """A trill may begin on its upper note, and that must lead back to the written one."""
    first = note.heard[0].played[0]
    return first if first.id == note.id else replace(first, id=note.id)


def _add_pedals(voices: list[list[WrittenChord]], pedals: list[Pedal]) -> None:
    """Each mark runs from the first chord within it to the last."""
    places = sorted(
        (chord.start, number, index)
        for number, voice in enumerate(voices if pedals else ())
        for index, chord in enumerate(voice)
    )
    free = 0
    for pedal in pedals:
        first, last = in_ticks(pedal.first), in_ticks(pedal.last)
        held = []
        while free < len(places) and places[free][0] <= last:
            if places[free][0] >= first:
                held.append(places[free])
            free += 1
        if held and held[0][0] < held[-1][0]:
            for (_, number, index), sign in ((held[0], PEDAL_DOWN), (held[-1], PEDAL_UP)):
                chord = voices[number][index]
                signed = replace(chord.whole, signs=chord.whole.signs | {sign})
                voices[number][index] = chord._replace(whole=signed)


def _turn_of_grace(grace: DraftNote) -> tuple[Fraction, float, int]:
    """Grace notes keep the order that they had before any edit moved them."""
    return grace.heard[0].start, grace.heard[0].note.onset_s, grace.id
