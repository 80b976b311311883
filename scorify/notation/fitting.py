"""Make a piece valid again after edits: each edited note finds a voice, and a string.

A note that was not edited keeps its place, its length and its string.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import gcd, lcm

from scorify.core.draft import ANY_VOICE, GRACE, DraftNote, DraftPiece, PartSetup
from scorify.core.errors import warn
from scorify.core.pitches import note_name
from scorify.core.score import Fretboard
from scorify.notation.drums import in_drum_voices
from scorify.notation.lengths import DIVISIONS
from scorify.notation.shapes import NO_STRING, fret_of, strings_for
from scorify.notation.values import TICKS, in_ticks

MOST_VOICES = 4  # MuseScore has no more on one staff.
ROUNDING_TICKS = TICKS // DIVISIONS[-1]
QuarterOf = Callable[[int], int]  # the tick at which the quarter note that holds a tick begins


def fitted(piece: DraftPiece, setups: dict[int, PartSetup]) -> DraftPiece:
    lines = [in_ticks(line) for line in piece.grid.bar_lines]

    def quarter_of(tick: int) -> int:
        line = lines[max(0, bisect_right(lines, tick) - 1)]
        return tick - (tick - line) % TICKS

    notes = []
    staves = defaultdict(list)
    for note in _without_lone_graces(piece.notes):
        if note.is_grace:
            notes.append(note)
        else:
            staves[note.part, note.staff].append(note)
    for (part, _), on_staff in staves.items():
        has_changed = piece.is_rebarred or any(note.is_edited for note in on_staff)
        if setups[part].is_kit:
            on_staff = in_drum_voices(on_staff, piece.grid)
        notes += _in_voices(on_staff, quarter_of, lines) if has_changed else on_staff
    notes = _with_graces_at_mains(notes)
    for part, setup in setups.items():
        if setup.fretboard:
            notes = _on_strings(notes, part, setup.fretboard)
    return piece.with_notes(notes)


def _without_lone_graces(notes: Sequence[DraftNote]) -> Sequence[DraftNote]:
    """A grace note that leads into nothing is written at its full size."""
    if not any(note.is_grace for note in notes):
        return notes
    mains = {(note.part, in_ticks(note.start)) for note in notes if not note.is_grace}
    return [
        replace(note, signs=note.signs - {GRACE}, voice=ANY_VOICE, is_edited=True)
        if note.is_grace and (note.part, in_ticks(note.start)) not in mains
        else note
        for note in notes
    ]


def _with_graces_at_mains(notes: list[DraftNote]) -> list[DraftNote]:
    """A note that had to be rounded or squeezed takes its grace notes along."""
    if not any(note.is_squeezed for note in notes):
        return notes
    starts = defaultdict(set)
    for note in notes:
        if not note.is_grace:
            starts[note.part].add(note.start)

    def at_nearest(grace: DraftNote) -> DraftNote:
        start = min(sorted(starts[grace.part]), key=lambda own: abs(own - grace.start))
        return replace(grace, start=start, end=start + grace.length)

    return [at_nearest(note) if note.is_grace else note for note in notes]


class _Voice:
    """Chords that do not overlap, in order. Positions are in ticks."""

    def __init__(self, quarter_of: QuarterOf) -> None:
        self._quarter_of = quarter_of
        self._starts: list[int] = []
        self._ends: list[int] = []
        self._divisions: dict[int, int] = {}  # into how many parts each quarter note is cut
        self.chords: list[list[DraftNote]] = []

    def during(self, note: DraftNote) -> range:
        """The indices of the chords that sound with the note."""
        first = bisect_right(self._ends, in_ticks(note.start))
        return range(first, bisect_left(self._starts, in_ticks(note.end)))

    def has_chord_for(self, note: DraftNote) -> bool:
        during = self.during(note)
        if len(during) != 1:
            return False
        span = self._starts[during[0]], self._ends[during[0]]
        is_double = any(other.pitch.midi == note.pitch.midi for other in self.chords[during[0]])
        return span == (in_ticks(note.start), in_ticks(note.end)) and not is_double

    def takes(self, note: DraftNote) -> bool:
        if self.during(note):
            return self.has_chord_for(note)
        divisions = self._divisions_with(note).values()
        return all(any(known % parts == 0 for known in DIVISIONS) for parts in divisions)

    def add(self, note: DraftNote) -> None:
        during = self.during(note)
        if not during:
            self._divisions |= self._divisions_with(note)
            self._starts.insert(during.start, in_ticks(note.start))
            self._ends.insert(during.start, in_ticks(note.end))
            self.chords.insert(during.start, [])
        self.chords[during.start].append(note)

    def remove(self, chords: range) -> None:
        for column in (self._starts, self._ends, self.chords):
            del column[chords.start : chords.stop]

    def _divisions_with(self, note: DraftNote) -> dict[int, int]:
        divisions: dict[int, int] = {}
        for tick in (in_ticks(note.start), in_ticks(note.end)):
            quarter = self._quarter_of(tick)
            before = divisions.get(quarter) or self._divisions.get(quarter, 1)
            divisions[quarter] = lcm(before, TICKS // gcd(TICKS, tick - quarter))
        return divisions


def _in_voices(notes: list[DraftNote], quarter_of: QuarterOf, lines: list[int]) -> list[DraftNote]:
    """The notes of one staff. Those that were changed least choose first."""
    voices = [_Voice(quarter_of) for _ in range(MOST_VOICES)]
    empty = _Voice(quarter_of)

    def turn(note: DraftNote) -> tuple[bool, bool, int, int]:
        return note.is_edited, note.voice == ANY_VOICE, in_ticks(note.start), note.id

    for note in sorted(notes, key=turn):
        if note.voice != ANY_VOICE and voices[note.voice].takes(note):
            voices[note.voice].add(note)
        else:
            _find_room(note if empty.takes(note) else _rounded(note, quarter_of, lines), voices)
    return [
        note if note.voice == number else replace(note, voice=number)
        for number, voice in enumerate(voices)
        for chord in voice.chords
        for note in chord
    ]


def _find_room(note: DraftNote, voices: list[_Voice]) -> None:
    """A note that joins a chord takes the chord's signs, so that the chord stays as it was."""
    for voice in voices:
        if voice.has_chord_for(note):
            voice.add(replace(note, signs=voice.chords[voice.during(note).start][0].signs))
            return
    if not voices[0].takes(note):
        _give_way(note, *voices[:2])
    for voice in voices:
        if voice.takes(note):
            voice.add(note)
            return
    _squeeze(note, voices)


def _give_way(note: DraftNote, upper: _Voice, lower: _Voice) -> None:
    """The chords under a higher note go to the lower voice, or their stems would cross it."""
    during = upper.during(note)
    under = [other for index in during for other in upper.chords[index]]
    if all(other.pitch.midi < note.pitch.midi and lower.takes(other) for other in under):
        upper.remove(during)
        for other in under:
            lower.add(other)


def _rounded(note: DraftNote, quarter_of: QuarterOf, lines: list[int]) -> DraftNote:
    """On places that a tuplet can show."""
    start, end = in_ticks(note.start), in_ticks(note.end)
    start -= (start - quarter_of(start)) % ROUNDING_TICKS
    end = max(end, start + 1)
    bar_end = lines[min(bisect_left(lines, end), len(lines) - 1)]
    end = min(end + (quarter_of(end) - end) % ROUNDING_TICKS, bar_end)
    return replace(note, start=Fraction(start, TICKS), end=Fraction(end, TICKS), is_squeezed=True)


def _squeeze(note: DraftNote, voices: list[_Voice]) -> None:
    """With every voice busy, the note joins the nearest chord that lacks its pitch."""
    name = note_name(note.pitch.midi)
    choices = [
        (voice, replace(note, start=chord[0].start, end=chord[0].end, is_squeezed=True))
        for voice in voices
        for chord in voice.chords
    ]
    choices = [(voice, joined) for voice, joined in choices if voice.has_chord_for(joined)]
    if not choices:
        warn(f"A staff has {name} in all of its voices, so one more is left out.")
        return
    warn(f"A staff has no free voice for a changed {name}, so it joins the nearest chord.")
    voice, joined = min(choices, key=lambda choice: abs(choice[1].start - note.start))
    voice.add(joined)


def _on_strings(notes: list[DraftNote], part: int, board: Fretboard) -> list[DraftNote]:
    """An edited note keeps its string if it can, or takes the free one with the lowest fret."""
    taken = defaultdict[int, set[int]](set)  # the strings of each chord
    on_strings = []
    displaced = []
    for note in sorted(notes, key=lambda note: (note.is_edited, note.last_edit)):
        if note.part == part and not note.is_grace:
            used = taken[in_ticks(note.start)]
            reaches = note.string in strings_for(note.pitch.midi, board)
            if note.is_edited and (note.string in used or not reaches):
                displaced.append(note)
                continue
            used.add(note.string)
        on_strings.append(note)
    for note in displaced:
        used = taken[in_ticks(note.start)]
        string = _free_string(note, used, board)
        used.add(string)
        on_strings.append(replace(note, string=string))
    return on_strings


def _free_string(note: DraftNote, used: set[int], board: Fretboard) -> int:
    midi = note.pitch.midi
    free = [string for string in strings_for(midi, board) if string not in used]
    if not free:
        warn(f"No free string reaches a changed {note_name(midi)}, so the tablature lacks it.")
        return NO_STRING
    return min(free, key=lambda string: fret_of(midi, string, board))
