"""Actions on where notes begin and how long they last."""

from collections import defaultdict
from fractions import Fraction

from scorify.core.draft import DraftNote
from scorify.core.errors import ScorifyError
from scorify.notation.values import DOTTED
from scorify.project.actions.selection import (
    Edits,
    Selection,
    adding_note,
    in_one_piece,
    placing,
    start_time_s,
)
from scorify.project.edits import (
    Delete,
    SetPosition,
    SetSpelling,
    SetString,
)
from scorify.rhythm.gestures import WIDEST_STEP


def set_length(chosen: Selection, quarters: Fraction) -> Edits:
    return placing(
        chosen, {note.id: (note.start, note.start + quarters) for note in chosen.full_size_notes}
    )


def scale_length(chosen: Selection, factor: Fraction) -> Edits:
    spans = {
        note.id: (note.start, note.start + note.length * factor) for note in chosen.full_size_notes
    }
    return placing(chosen, spans)


def toggle_dot(chosen: Selection) -> Edits:
    are_dotted = all(note.length in DOTTED or note.length == 12 for note in chosen.full_size_notes)
    return scale_length(chosen, Fraction(2, 3) if are_dotted else Fraction(3, 2))


def toggle_triplet(chosen: Selection) -> Edits:
    """Three notes that fill a plain value share it evenly. Others shrink by a third, or grow."""
    notes = in_one_piece(chosen)
    starts = sorted({note.start for note in notes})
    first = starts[0]
    end = max(note.end for note in notes)
    step = (end - first) / len(starts)
    even_spans = {}
    for note in notes:
        start = first + step * starts.index(note.start)
        even_spans[note.id] = (start, start + step)
    is_even = all(even_spans[note.id] == (note.start, note.end) for note in notes)
    fills_plain_value = len(starts) % 3 == 0 and step.denominator % 3 == 0
    if fills_plain_value and not is_even:
        return placing(chosen, even_spans)
    is_triplet = notes[0].length.denominator % 3 == 0
    factor = Fraction(3, 2) if is_triplet else Fraction(2, 3)
    spans = {
        note.id: (first + (note.start - first) * factor, first + (note.end - first) * factor)
        for note in notes
    }
    return placing(chosen, spans)


def hold(chosen: Selection) -> Edits:
    """Each note lasts until the next one of its staff, or the last one until its bar ends."""
    spans = {}
    starts_of: dict[tuple[int, int, int], list[Fraction]] = {}
    for note in chosen.full_size_notes:
        staff = (chosen.draft.notes[note.id][0], note.part, note.staff)
        if staff not in starts_of:
            starts_of[staff] = sorted({other.start for other in chosen.staff_of(note)})
        grid = chosen.piece_of(note).grid
        bar_end = grid.bar_lines[grid.bar_at(note.start) + 1]
        later = (start for start in starts_of[staff] if start > note.start)
        spans[note.id] = (note.start, next(later, bar_end))
    return placing(chosen, spans)


def move(chosen: Selection, quarters: Fraction) -> Edits:
    """Grace notes that are selected alone go to the neighbouring note."""
    if all(note.is_grace for note in chosen.notes):
        return _moved_graces(chosen, is_later=quarters > 0)
    spans = {
        note.id: (note.start + quarters, note.end + quarters) for note in chosen.full_size_notes
    }
    return placing(chosen, spans)


def _moved_graces(chosen: Selection, *, is_later: bool) -> Edits:
    for note in chosen.notes:
        starts = sorted({other.start for other in chosen.staff_of(note)}, reverse=not is_later)
        beyond = [own for own in starts if own != note.start and (own > note.start) == is_later]
        if not beyond:
            raise ScorifyError("The note cannot go any further.")
        yield SetPosition(note.id, start_time_s(chosen, note, beyond[0]), is_only_written=True)


def move_start(chosen: Selection, quarters: Fraction) -> Edits:
    """The note's end stays, and a note that ends where it begins ends where it will begin."""
    spans = {note.id: (note.start + quarters, note.end) for note in chosen.full_size_notes}
    for note in chosen.full_size_notes:
        start = note.start + quarters
        for before in chosen.staff_of(note):
            if before.voice == note.voice and min(start, note.start) <= before.end <= note.start:
                spans[before.id] = (spans.get(before.id, (before.start,))[0], start)
    return _stepped(chosen, spans)


def move_end(chosen: Selection, quarters: Fraction) -> Edits:
    return _stepped(
        chosen, {note.id: (note.start, note.end + quarters) for note in chosen.full_size_notes}
    )


def _stepped(chosen: Selection, spans: dict[int, tuple[Fraction, Fraction]]) -> Edits:
    if any(end <= start for start, end in spans.values()):
        raise ScorifyError("A note would have no length left; choose a smaller step.")
    return placing(chosen, spans)


def split(chosen: Selection) -> Edits:
    """Cut each note into halves, or a dotted one into its note and its dot. The second is new."""
    spans = {}
    for note in chosen.full_size_notes:
        is_dotted = note.length.numerator % 3 == 0
        middle = note.start + note.length * (Fraction(2, 3) if is_dotted else Fraction(1, 2))
        spans[note.id] = (note.start, middle)
        new_id = yield from adding_note(chosen, note, note.pitch.midi, middle, note.end)
        yield SetSpelling(new_id, note.pitch.fifths)
        if note.string:
            yield SetString(new_id, note.string)
    yield from placing(chosen, spans)


def join(chosen: Selection) -> Edits:
    """Each stretch of selected notes is joined by itself, and a lone note with the next one."""
    joined = [run for stretch in _stretches(chosen) for run in _runs_to_join(chosen, stretch)]
    if not joined:
        raise ScorifyError("No note follows that it can be joined with; select both notes.")
    chosen.ids = [run[0].id for run in joined]
    yield from placing(chosen, {r[0].id: (r[0].start, max(n.end for n in r)) for r in joined})
    for gone, _ in chosen.with_graces([note for run in joined for note in run[1:]]):
        yield Delete(gone.id)


def _stretches(chosen: Selection) -> list[list[DraftNote]]:
    """The selected notes of each staff. An unselected note between two of them parts them."""
    staves: dict[tuple[int, int], list[list[DraftNote]]] = {}
    for note in in_one_piece(chosen):
        stretches = staves.setdefault((note.part, note.staff), [])
        if not stretches or _has_note_between(chosen, stretches[-1][-1], note):
            stretches.append([])
        stretches[-1].append(note)
    return [stretch for stretches in staves.values() for stretch in stretches]


def _has_note_between(chosen: Selection, first: DraftNote, second: DraftNote) -> bool:
    in_voice = (note for note in chosen.staff_of(first) if note.voice == first.voice)
    return any(first.start < note.start < second.start for note in in_voice)


def _runs_to_join(chosen: Selection, notes: list[DraftNote]) -> list[list[DraftNote]]:
    """The notes of a line become its first one. In chords, the notes of each pitch are joined."""
    if len({note.start for note in notes}) == 1:
        following = (_next_to_join(chosen, note, len(notes) == 1) for note in notes)
        notes = [*notes, *filter(None, following)]
    start_count = len({note.start for note in notes})
    midi = [note.pitch.midi for note in notes]
    # Two notes of a quick trill may have been written at one place.
    is_trill = start_count > 2 and max(midi) - min(midi) <= WIDEST_STEP
    is_line = start_count == len(notes) or is_trill
    runs = defaultdict(list)
    for note in {note.id: note for note in notes}.values():
        runs[0 if is_line else note.pitch.midi].append(note)
    return [run for run in runs.values() if len(run) > 1]


def _next_to_join(chosen: Selection, note: DraftNote, is_alone: bool) -> DraftNote | None:
    """Of the notes that begin next on its staff, the one of its pitch, or else the only one."""
    later = [other for other in chosen.staff_of(note) if other.start >= note.end]
    start = min((other.start for other in later), default=None)
    following = [other for other in later if other.start == start]
    alike = [other for other in following if other.pitch.midi == note.pitch.midi]
    if alike or (is_alone and len(following) == 1):
        return (alike or following)[0]
    return None
