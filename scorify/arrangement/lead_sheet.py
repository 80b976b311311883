"""A lead sheet: only the tune, with its chord symbols."""

from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from scorify.core.draft import Draft, DraftNote
from scorify.core.errors import ScorifyError, warn
from scorify.core.grid import PlacedNote, Reading
from scorify.core.performance import Note, Part
from scorify.notation.editor_network import Editor
from scorify.notation.hands import split_hands
from scorify.notation.lengths import written_notes
from scorify.notation.staves import is_line, needs_grand_staff, split_graces
from scorify.notes.skyline import FAR_BELOW, as_line, top_line


def tune_part(parts: Mapping[int, Part], among: Collection[int]) -> int:
    """A part with words, or a singer, or the first melody instrument, or else the first part.

    A band's bass has the tune only if there is no other, and its drums come after that.
    """

    def claim(number: int) -> tuple[int, ...]:
        part = parts[number]
        is_sung = (bool(part.lyrics), part.instrument == "voice")
        is_above_bass = (not part.is_kit, part.instrument != "bass")
        return *is_sung, *is_above_bass, is_line(part.notes), -number

    return max(among, key=claim)


def tune_of(parts: Mapping[int, Part], reading: Reading) -> tuple[PlacedNote, ...]:
    """It is chosen before lengths are decided, since a line is written otherwise than chords."""
    index = tune_part(parts, reading.parts)
    if parts[index].is_kit:
        raise ScorifyError("Drums alone have no tune; turn the lead sheet or easy piano off.")
    if all(p.end or p.grace for p in reading.parts[index]) and parts[index].instrument == "voice":
        sung = tuple(p for p in reading.parts[index] if not p.grace)
        if len({p.start for p in sung}) == len(sung):
            return sung
    placed = {(p.note.onset_s, p.note.midi): p for p in reading.parts[index]}
    notes = sorted(p.note for p in placed.values())
    if not is_line(notes):
        warn(
            "No singer or melody instrument was found, so the tune is only the top line of the "
            "chords; check it, or give --instrument voice if somebody sings."
        )
    has_hands = needs_grand_staff(parts[index], named=False) and not is_line(notes)
    line = as_line(_top_voice(reading, index)) if has_hands else top_line(notes)
    tops = {}
    for note in sorted(line, key=lambda note: note.midi):
        old = placed[note.onset_s, note.midi]
        tops[old.start] = replace(old, note=note, grace=False, rolled=False, end=None)
    return tuple(tops[start] for start in sorted(tops))


def _top_voice(reading: Reading, index: int) -> list[Note]:
    """Of a keyboard part as it would be written. Heard lengths would let ringing notes hide it."""
    editor = Editor(list(split_graces(reading.parts[index])), reading.grid, "keyboard")
    right, left = written_notes(editor, split_hands(editor), is_line=False, shortest=Fraction(1, 8))
    first, *others = sorted(right or left, key=lambda note: (note.start, -note.midi))
    voice = [first]
    for note in others:
        if note.start >= voice[-1].end or note.midi > voice[-1].midi:
            voice.append(note)
    return [note.placed.note for note in voice]


def only_the_tune(edited: Draft, decided: Draft, stated: Mapping[int, bool]) -> Draft:
    """Edits may have brought other notes in. `stated` says of some whether they are the tune."""
    (part,) = decided.shown_parts
    pieces = []
    hidden = 0
    for piece in edited.pieces:
        tune = sorted((n for n in piece.notes if n.id in decided.notes), key=lambda n: n.start)
        shown = []
        for note in piece.notes:
            is_tune = note.id in decided.notes or not _lies_under(note, tune)
            if note.part == part and stated.get(note.id, is_tune):
                shown.append(note)
            elif note.id not in stated:
                hidden += 1
        pieces.append(piece.with_notes(shown))
    if hidden:
        warn(
            f"The lead sheet hides {hidden} note(s) that you added or changed, as they are not in "
            "the tune; give --no-lead-sheet to see them."
        )
    return edited.with_pieces(pieces)


def _lies_under(note: DraftNote, tune: Sequence[DraftNote]) -> bool:
    if not tune:
        return False
    last = tune[max(0, bisect_right(tune, note.start, key=lambda own: own.start) - 1)]
    is_covered = last.start <= note.start < last.end and last.pitch.midi > note.pitch.midi
    return is_covered or last.pitch.midi - note.pitch.midi > FAR_BELOW
