"""A piece with its repeats folded. The later passes' bars stay in it, and are left empty.

The form and the vote see the piece as Scorify decided it. The edits come after them, so an edit
changes what it names and nothing else.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from scorify.arrangement.repeats.finding import find_repeats
from scorify.arrangement.repeats.verses import stacked_verses
from scorify.arrangement.repeats.voting import (
    Voted,
    pass_at,
    period_quarters,
    voted_notes,
    voted_symbols,
)
from scorify.core.draft import ANY_VOICE, DraftNote, DraftPiece, PartSetup
from scorify.core.errors import warn
from scorify.core.lyrics import Syllable
from scorify.core.repeats import Repeat
from scorify.core.score import ChordSymbol


class Edited(NamedTuple):
    """What the user's edits name."""

    turns: Mapping[int, int]  # By each note's id, the number of its last edit.
    syllables: frozenset[tuple[int, int]]  # a note's id, and a verse


def folded(
    piece: DraftPiece, unedited: DraftPiece, edited: Edited, setups: Mapping[int, PartSetup]
) -> DraftPiece:
    """Both pieces have the same bars."""
    repeats = find_repeats(unedited) if unedited.notes else ()
    if not repeats:
        return piece
    piece = replace(piece, repeats=repeats, passes=piece.notes, is_rebarred=True)
    before = {note.id: note for note in unedited.notes}
    after = {note.id: note for note in piece.notes}
    written: list[DraftNote] = []
    outvoted = sum(_is_in_repeat(piece, note.start) for note in unedited.notes)
    for repeat in repeats:
        votes = [_by_its_last_edit(own, edited) for own in voted_notes(unedited, repeat, setups)]
        shown = {own.note.id for own in votes}
        sung = (note if note.id in shown else after.get(note.id, note) for note in unedited.notes)
        verses = stacked_verses(list(sung), [own.note for own in votes], piece, repeat)
        for voted, ids in votes:
            if now := after.get(voted.id):
                voted = replace(voted, syllables=_syllables(verses.get(now.id, []), now, edited))
                written.append(_as_edited(voted, before[now.id], now, piece))
            for number in ids:
                after.pop(number, None)
            outvoted -= len(ids)
    if outvoted:
        warn(
            f"The passes of the repeats differ, and {outvoted} note(s) were taken for slips; give "
            "--no-repeats to see every pass."
        )
    written += _other_notes(list(after.values()), before, written, piece, edited)
    return replace(
        piece,
        notes=tuple(written),
        symbols=_symbols(piece, unedited),
        dynamics=tuple(own for own in piece.dynamics if not _lateness(piece, own.position)),
    )


def _lateness(piece: DraftPiece, position: Fraction) -> Fraction:
    """How far a place lies after the written one that stands for it."""
    for repeat in piece.repeats:
        if turn := pass_at(piece, repeat, position):
            return turn * period_quarters(piece, repeat)
    return Fraction(0)


def _is_in_repeat(piece: DraftPiece, position: Fraction) -> bool:
    return any(pass_at(piece, repeat, position) is not None for repeat in piece.repeats)


def _by_its_last_edit(voted: Voted, edited: Edited) -> Voted:
    """A note that was edited in any pass is shown as it is there."""
    number = max(voted.ids, key=lambda own: edited.turns.get(own, -1))
    return voted._replace(note=replace(voted.note, id=number))


def _syllables(stacked: list[Syllable], now: DraftNote, edited: Edited) -> tuple[Syllable, ...]:
    kept = [own for own in stacked if (now.id, own.verse) not in edited.syllables]
    stated = [own for own in now.syllables if (now.id, own.verse) in edited.syllables]
    return tuple(sorted(kept + stated, key=lambda own: own.verse))


def _as_edited(voted: DraftNote, before: DraftNote, now: DraftNote, piece: DraftPiece) -> DraftNote:
    """The vote holds for whatever the edits have not changed."""
    start = now.start - _lateness(piece, now.start)
    length = voted.length if now.length == before.length else now.length
    signs = (voted.signs - (before.signs - now.signs)) | (now.signs - before.signs)
    note = replace(now, end=now.start + length, signs=signs, syllables=voted.syllables)
    if (now.staff, now.voice) == (before.staff, before.voice):
        note = replace(note, staff=voted.staff, voice=voted.voice)
    return _at(note, start, piece)


def _at(note: DraftNote, start: Fraction, piece: DraftPiece) -> DraftNote:
    """A note from a later pass is played where it is written."""
    if start == note.start:
        return note
    moved = piece.with_span(note, start, start + note.length)
    return replace(moved, is_edited=note.is_edited)


def _other_notes(
    notes: list[DraftNote],
    before: Mapping[int, DraftNote],
    written: list[DraftNote],
    piece: DraftPiece,
    edited: Edited,
) -> Iterator[DraftNote]:
    """Those outside the repeats, and those that the user added or changed within them."""
    taken = {(note.part, note.start, note.pitch.midi) for note in written}
    for note in notes:
        was_outvoted = note.id in before and _is_in_repeat(piece, before[note.id].start)
        if was_outvoted and note.id not in edited.turns:
            continue
        start = note.start - _lateness(piece, note.start)
        if was_outvoted and (note.part, start, note.pitch.midi) in taken:
            continue
        if was_outvoted:
            note = replace(note, syllables=(), voice=ANY_VOICE, is_edited=True)
        yield _at(note, start, piece)


def _symbols(piece: DraftPiece, unedited: DraftPiece) -> tuple[ChordSymbol, ...]:
    by_place = {own.offset: own for own in piece.symbols if not _is_in_repeat(piece, own.offset)}
    for repeat in piece.repeats:
        by_place |= {own.offset: own for own in voted_symbols(unedited, repeat)}
        by_place |= _held_after(piece, repeat)
    for gone in set(unedited.symbols) - set(piece.symbols):
        by_place.pop(gone.offset - _lateness(piece, gone.offset), None)
    for typed in sorted(set(piece.symbols) - set(unedited.symbols), key=lambda own: own.offset):
        place = typed.offset - _lateness(piece, typed.offset)
        by_place[place] = typed._replace(offset=place)
    return tuple(by_place[place] for place in sorted(by_place))


def _held_after(piece: DraftPiece, repeat: Repeat) -> dict[Fraction, ChordSymbol]:
    """A last ending follows the first on the page, so its opening chord is printed again."""
    line = piece.grid.bar_lines[repeat.echoed.stop]
    held = [symbol for symbol in piece.symbols if symbol.offset <= line]
    return {line: held[-1]._replace(offset=line)} if held and repeat.ending else {}
