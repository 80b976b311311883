"""Actions that add, copy and delete notes."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from scorify.core.draft import GRACE, DraftNote, DraftPiece
from scorify.core.drums import CLOSED_HAT, DRUMS_BY_LETTER, KICK, KIT, SNARE
from scorify.core.errors import ScorifyError
from scorify.core.keys import LETTERS_BY_FIFTHS, Pitch
from scorify.project.actions.pitches import lettered, written_key
from scorify.project.actions.selection import (
    Edits,
    Selection,
    adding_note,
    check_same_kind,
    in_one_piece,
)
from scorify.project.edits import (
    Delete,
    SetLength,
    SetPitch,
    SetSign,
    SetSpelling,
)
from scorify.project.places import STEP, Places

THIRD_FIFTHS = 4
DRAWING_REACH_S = 0.09  # A drawn note begins with a note or an eighth that is this near.
SECONDS_PER_SEMITONE = 0.25  # This weighs time against pitch, to find the nearest note.


def add_above(chosen: Selection, letter: str = "") -> Edits:
    """One note for each selected chord."""
    tops = {
        (chosen.draft.notes[n.id][0], n.part, n.staff, n.start): n for n in chosen.full_size_notes
    }
    for note in tops.values():
        yield from _add_to_chord(chosen, note, letter)
    if not chosen.added:
        raise ScorifyError("That note is there already.")


def _add_to_chord(chosen: Selection, note: DraftNote, letter: str) -> Edits:
    """The next note of this letter above the selected one, or else a third on top of its chord."""
    chord = {own.pitch.midi: own for own in chosen.staff_of(note) if own.start == note.start}
    if note.part in chosen.draft.kits:
        yield from _add_drum(chosen, note, set(chord), letter)
        return
    below = note if letter else chord[max(chord)]
    written = Pitch(0, below.pitch.fifths - written_key(chosen, note)[1])
    letter = (
        letter or LETTERS_BY_FIFTHS[(LETTERS_BY_FIFTHS.index(written.letter) + THIRD_FIFTHS) % 7]
    )
    pitch = lettered(chosen, note, letter, below.pitch.midi + 1)
    while pitch.midi in chord:
        pitch = lettered(chosen, note, letter, pitch.midi + 1)
    new_id = yield from adding_note(chosen, note, pitch.midi, note.start, note.end)
    yield SetSpelling(new_id, pitch.fifths)


def _add_drum(chosen: Selection, note: DraftNote, struck: set[int], letter: str) -> Edits:
    """The drum of this letter, or else the most usual one that is not struck there yet."""
    wanted = [DRUMS_BY_LETTER[letter]] if letter else [CLOSED_HAT, SNARE, KICK, *KIT]
    free = [key for key in wanted if key not in struck]
    if free:
        yield from adding_note(chosen, note, free[0], note.start, note.end)


def repeat(chosen: Selection, direction: int) -> Edits:
    """A copy of each selected passage follows it, or with the direction -1 comes before it."""
    if direction > 0 and all(note.is_grace for note in chosen.notes):
        yield from _further_graces(chosen)
        return
    for passage in _passages(chosen):
        span = direction * (max(note.end for note in passage) - passage[0].start)
        there = chosen.piece_of(passage[0]).notes
        present = {(note.part, note.staff, note.start, note.pitch.midi) for note in there}
        for note in passage:
            start, end = note.start + span, note.end + span
            if (note.part, note.staff, start, note.pitch.midi) not in present:
                new_id = yield from adding_note(chosen, note, note.pitch.midi, start, end)
                yield SetSpelling(new_id, note.pitch.fifths)
    if not chosen.added:
        raise ScorifyError("That note is there already.")


def _passages(chosen: Selection) -> list[list[DraftNote]]:
    """The selected notes, parted wherever a note of their staves begins between two of them."""
    first, *others = notes = in_one_piece(chosen)
    voices = {(note.part, note.staff, note.voice) for note in notes}
    around = chosen.piece_of(first).notes
    starts = sorted({n.start for n in around if (n.part, n.staff, n.voice) in voices})
    passages = [[first]]
    for note in others:
        if bisect_left(starts, note.start) > bisect_right(starts, passages[-1][-1].start):
            passages.append([])
        passages[-1].append(note)
    return passages


def _further_graces(chosen: Selection) -> Edits:
    for note in chosen.notes:
        new_id = yield from adding_note(
            chosen, note, note.pitch.midi, note.start, note.start + STEP
        )
        yield SetSpelling(new_id, note.pitch.fifths)
        yield SetSign(new_id, GRACE, True)


def paste(chosen: Selection, copied: list[int]) -> Edits:
    """The copied notes replace those from the selected note on. One staff goes to that note's."""
    return _pasted(
        chosen, Selection(chosen.draft, copied, chosen.next_id), chosen.full_size_notes[0]
    )


def paste_at_each(chosen: Selection, copied: list[int]) -> Edits:
    """As `paste`, at every selected note that an earlier copy does not replace."""
    source = Selection(chosen.draft, copied, chosen.next_id)
    mains = in_one_piece(source)
    span = max(note.end for note in mains) - mains[0].start
    ends: dict[tuple[int, ...], Fraction] = {}
    for target in chosen.full_size_notes:
        staff = (target.part, target.staff) if _share_a_staff(mains) else ()
        where = (chosen.draft.notes[target.id][0], *staff)
        if target.start >= ends.get(where, target.start):
            ends[where] = target.start + span
            yield from _pasted(chosen, source, target)


def _share_a_staff(notes: Sequence[DraftNote]) -> bool:
    return len({(note.part, note.staff) for note in notes}) == 1


def _pasted(chosen: Selection, source: Selection, target: DraftNote) -> Edits:
    """The edits that put a copy of `source` in place of the notes from `target` on."""
    mains = in_one_piece(source)
    shift = target.start - mains[0].start
    end = max(note.end for note in mains) + shift
    copies = [
        replace(note, start=note.start + shift, end=note.end + shift) for note in source.notes
    ]
    if _share_a_staff(mains):
        check_same_kind(chosen.draft, mains, target.part)
        copies = [replace(note, part=target.part, staff=target.staff) for note in copies]
    staves = {(note.part, note.staff) for note in copies}
    piece = chosen.piece_of(target)
    replaced = [
        note
        for note in piece.notes
        if (note.part, note.staff) in staves and target.start <= note.start < end
    ]

    def place(note: DraftNote) -> tuple[object, ...]:
        return note.part, note.staff, note.start, note.pitch.midi, note.is_grace

    # A note that is right already stays, so that it keeps the timing with which it was played.
    present = {place(note): note for note in replaced}
    for copy in copies:
        old = present.pop(place(copy), None)
        if old:
            chosen.reused.append(old.id)
            yield SetPitch(old.id, copy.pitch.midi)
            yield SetLength(old.id, piece.clock.seconds(copy.start), piece.clock.seconds(copy.end))
            note_id = old.id
            changed_signs = copy.signs ^ old.signs
        else:
            like = replace(copy, id=target.id)
            note_id = yield from adding_note(chosen, like, copy.pitch.midi, copy.start, copy.end)
            changed_signs = copy.signs
        yield SetSpelling(note_id, copy.pitch.fifths)
        for sign in sorted(changed_signs):
            yield SetSign(note_id, sign, sign in copy.signs)
    unused_ids = {note.id for note in replaced} - set(chosen.reused)
    yield from map(Delete, sorted(unused_ids))


def draw(chosen: Selection, midi: int, start_s: float, end_s: float) -> Edits:
    """A note that is drawn on the piano roll joins the staff that plays nearest to it."""

    def distance_s(note: DraftNote) -> float:
        played = note.heard[0].note
        return abs(played.onset_s - start_s) + SECONDS_PER_SEMITONE * abs(played.midi - midi)

    if not 0 <= midi <= 127:
        raise ScorifyError("The note cannot go any further.")
    draft = chosen.draft
    here = {draft.piece_at(start_s, part) for part in draft.shown_parts}
    around = [note for index in here for note in draft.pieces[index].notes]
    if midi not in KIT:  # It can be a drum only if nothing else is shown.
        around = [note for note in around if note.part not in chosen.draft.kits] or around
    if not around:
        raise ScorifyError("This part has no note in that piece; show all parts, and add it there.")
    near = min(around, key=distance_s)
    piece = chosen.piece_of(near)
    start = _drawn_position(piece, start_s)
    end = _drawn_position(piece, piece.clock.seconds(start) + end_s - start_s)
    if end_s <= start_s:
        end = start + piece.bars[max(0, piece.grid.bar_at(start))].metre.beat_quarters
    if any((n.start, n.pitch.midi) == (start, midi) for n in chosen.staff_of(near)):
        raise ScorifyError("That note is there already.")
    yield from adding_note(chosen, near, midi, start, end if end > start else start + STEP)


def _drawn_position(piece: DraftPiece, time_s: float) -> Fraction:
    onset = Places(piece).onset_near(time_s, DRAWING_REACH_S)
    if onset is not None:
        return onset
    quarters = piece.clock.position(time_s)
    eighth = Fraction(round(2 * quarters), 2)
    is_near = abs(piece.clock.seconds(eighth) - time_s) < DRAWING_REACH_S
    return eighth if is_near else round(quarters / STEP) * STEP


def delete(chosen: Selection) -> Edits:
    """With its grace notes."""
    gone = dict.fromkeys(own.id for own, _ in chosen.with_graces(chosen.notes))
    chosen.ids = []
    return map(Delete, gone)
