"""The selected notes, and the edits that place a note or add one."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from scorify.core.draft import Draft, DraftNote, DraftPiece
from scorify.core.errors import ScorifyError
from scorify.notation.lengths import DIVISIONS
from scorify.notation.writing import graces_by_note
from scorify.project.edits import (
    Add,
    Edit,
    SetHand,
    SetLength,
    SetPosition,
)

LONGEST_QUARTERS = 64
Edits = Iterator[Edit]


@dataclass
class Selection:
    """Some notes of a draft. An action may choose others to be selected after it."""

    draft: Draft
    ids: list[int]
    next_id: int
    added: list[int] = field(default_factory=list)
    reused: list[int] = field(default_factory=list)  # These were there, and stand for new ones.

    def __post_init__(self) -> None:
        self.ids = list(dict.fromkeys(self.ids))
        if not all(number in self.draft.notes for number in self.ids):
            raise ScorifyError("That note is no longer there; select another.")

    @property
    def notes(self) -> list[DraftNote]:
        """In the order in which they are read."""
        placed = (self.draft.notes[number] for number in self.ids)
        return [
            note for _, note in sorted(placed, key=lambda p: (p[0], p[1].start, p[1].pitch.midi))
        ]

    @property
    def pitched(self) -> list[DraftNote]:
        return [note for note in self.notes if note.part not in self.draft.kits]

    @property
    def strokes(self) -> list[DraftNote]:
        """Those that are drums."""
        return [note for note in self.notes if note.part in self.draft.kits]

    @property
    def full_size_notes(self) -> list[DraftNote]:
        """A grace note has no length or place of its own."""
        if mains := [note for note in self.notes if not note.is_grace]:
            return mains
        raise ScorifyError(
            "A grace note has no length or place of its own; make it full size first."
        )

    def piece_of(self, note: DraftNote) -> DraftPiece:
        return self.draft.pieces[self.draft.notes[note.id][0]]

    def staff_of(self, note: DraftNote) -> list[DraftNote]:
        """All full-size notes of the note's staff, in its piece."""
        return [
            other
            for other in self.piece_of(note).notes
            if (other.part, other.staff) == (note.part, note.staff) and not other.is_grace
        ]

    def with_graces(self, notes: Sequence[DraftNote]) -> list[tuple[DraftNote, DraftNote]]:
        """Pairs of a note or a grace note, and the note that it goes with.

        Grace notes stay while a note of their chord does.
        """
        ids = {note.id for note in notes}
        graces: dict[int, list[DraftNote]] = {}
        for index, part in {(self.draft.notes[note.id][0], note.part) for note in notes}:
            own = [note for note in self.draft.pieces[index].notes if note.part == part]
            for main, small in graces_by_note(own).items():
                note = self.draft.notes[main][1]
                chord = (n for n in own if (n.start, n.staff) == (note.start, note.staff))
                if all(other.id in ids or other.is_grace for other in chord):
                    graces[main] = small
        return [(own, note) for note in notes for own in (note, *graces.get(note.id, ()))]


def start_time_s(chosen: Selection, note: DraftNote, position: Fraction) -> float:
    """The time of a place at which something of the note's piece is to begin."""
    time_s = chosen.piece_of(note).clock.seconds(position)
    pieces = chosen.draft.pieces
    index = chosen.draft.notes[note.id][0]
    found = chosen.draft.piece_at(time_s, note.part)
    if found != index and pieces[found].tune == pieces[index].tune:
        raise ScorifyError("That place belongs to another piece; join the two pieces first.")
    return time_s


def _check_span(start: Fraction, end: Fraction) -> None:
    is_writable = all(
        any(known % at.denominator == 0 for known in DIVISIONS) for at in (start, end)
    )
    if end <= start or not is_writable:
        raise ScorifyError("That rhythm is too fine to be written; choose a longer value.")
    if end - start > LONGEST_QUARTERS:
        raise ScorifyError("The note cannot be any longer.")


def placing(chosen: Selection, spans: dict[int, tuple[Fraction, Fraction]]) -> Edits:
    """The edits that give notes these starts and ends, by their ids."""
    notes = [chosen.draft.notes[number][1] for number in spans]
    for own, note in chosen.with_graces(notes):
        start, end = spans[note.id]
        _check_span(start, end)
        clock = chosen.piece_of(note).clock
        if start != note.start:
            yield SetPosition(own.id, start_time_s(chosen, note, start))
        if end - start != note.length:
            yield SetLength(own.id, clock.seconds(start), clock.seconds(end))


def adding_note(
    chosen: Selection, like: DraftNote, midi: int, start: Fraction, end: Fraction
) -> Generator[Edit, None, int]:
    """The edits that put a new note on the staff of `like`. It returns that note's id."""
    _check_span(start, end)
    new_id = chosen.next_id + len(chosen.added)
    chosen.added.append(new_id)
    start_s = start_time_s(chosen, like, start)
    end_s = chosen.piece_of(like).clock.seconds(end)
    yield Add(new_id, like.part, midi, start_s, end_s, like.heard[0].note.velocity)
    if chosen.draft.setups[like.part].staves > 1:
        yield SetHand(new_id, like.staff)
    return new_id


def in_one_piece(chosen: Selection) -> list[DraftNote]:
    if len({chosen.draft.notes[number][0] for number in chosen.ids}) > 1:
        raise ScorifyError("Those notes are in different pieces; select notes of one piece.")
    return chosen.full_size_notes


def check_same_kind(draft: Draft, notes: Sequence[DraftNote], part: int) -> None:
    """Before notes go to another part."""
    if any((note.part in draft.kits) != (part in draft.kits) for note in notes):
        raise ScorifyError("Drums and pitched notes cannot share a part; choose another.")
