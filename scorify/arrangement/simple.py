"""The rhythm that a songbook would print, without ornaments, dots, dynamics or pedal marks."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from scorify.arrangement.plain_onsets import EIGHTH, Lines, Onset, plain_places
from scorify.core.draft import GRACE, Draft, DraftNote, DraftPiece
from scorify.core.errors import warn
from scorify.core.score import FERMATA
from scorify.notation.values import TICKS, in_ticks

QUICKEST_TRIPLET_S = 0.11  # Quicker notes are an ornament.
# In what was heard, a lone triplet is more often uneven playing. So many show that they are meant.
FEWEST_TRIPLETS = 2
LEAST_TRIPLET_SHARE = 0.1  # This is of the staff's onsets.


class Stated(NamedTuple):
    """What the user has stated of some notes, by their ids. It stays as it is."""

    places: frozenset[int]
    lengths: frozenset[int]
    signs: frozenset[tuple[int, str]]


def simplified(draft: Draft, stated: Stated) -> Draft:
    """The voices may not fit the result yet."""
    simple = draft.with_pieces([_simple_piece(piece, stated) for piece in draft.pieces])
    if lost := len(draft.notes) - len(simple.notes):
        warn(f"The simple rhythm leaves out {lost} quick note(s).")
    return simple


def _simple_piece(piece: DraftPiece, stated: Stated) -> DraftPiece:
    staves = defaultdict(list)
    for note in piece.notes:
        if not note.is_grace or (note.id, GRACE) in stated.signs:
            staves[note.part, note.staff].append(note)
    notes = [note for own in staves.values() for note in _simple_staff(own, piece, stated)]
    return replace(piece, notes=tuple(notes), dynamics=(), pedals=(), is_rebarred=True)


def _simple_staff(notes: list[DraftNote], piece: DraftPiece, stated: Stated) -> Iterator[DraftNote]:
    lines = Lines(piece)
    chords = defaultdict(list)
    for note in notes:
        chords[in_ticks(note.start)].append(note)
    starts = sorted(chords)
    triplets = _needed_triplets(starts, lines, piece)
    onsets = []
    for start, next_start in zip(starts, [*starts[1:], lines.end], strict=True):
        ids = {note.id for note in chords[start]}
        end = min(next_start, max(in_ticks(note.end) for note in chords[start]))
        is_fixed = start in triplets or not ids.isdisjoint(stated.places)
        is_sung = any(own.text for note in chords[start] for own in note.syllables)
        must_stay = is_fixed or is_sung or not ids.isdisjoint(stated.lengths)
        onsets.append(Onset(start, end, is_fixed, must_stay))
    places = plain_places(onsets, lines, piece.clock.usual_quarter_s)
    next_in_voice: dict[int, int] = {}
    for start, place in reversed(list(zip(starts, places, strict=True))):
        if place is None:
            continue
        for note in chords[start]:
            end = place + in_ticks(note.length)
            if note.id not in stated.lengths:
                end = _moved_end(in_ticks(note.end), onsets, places, lines)
                end = max(end, min(lines.after(place), _next_place(place, start, onsets, places)))
                end = _plain_end(place, min(end, next_in_voice.get(note.voice, end)), lines)
            signs = {own for own in note.signs if own == FERMATA or (note.id, own) in stated.signs}
            timed = piece.with_span(note, Fraction(place, TICKS), Fraction(end, TICKS))
            yield replace(timed, signs=frozenset(signs))
        next_in_voice |= {note.voice: place for note in chords[start]}


def _needed_triplets(starts: Sequence[int], lines: Lines, piece: DraftPiece) -> set[int]:
    """The onsets of those that have all three notes, and fill a quarter or a half note."""
    found = set()
    for index in range(len(starts) - 2):
        first, second, third, *later = starts[index : index + 4]
        step = second - first
        is_even = third - second == step and all(at >= third + step for at in later)
        is_slow = piece.clock.usual_quarter_s * step / TICKS >= QUICKEST_TRIPLET_S
        if is_even and is_slow and 3 * step in (TICKS, 2 * TICKS) and lines.is_on(first, 3 * step):
            found |= {first, second, third}
    is_habit = len(found) >= max(3 * FEWEST_TRIPLETS, LEAST_TRIPLET_SHARE * len(starts))
    return found if is_habit or piece.is_stated else set()


def _next_place(place: int, start: int, onsets: list[Onset], places: list[int | None]) -> int:
    """That of the next onset that is kept, or one that lies far enough."""
    first = bisect_left(onsets, start + 1, key=lambda onset: onset.start)
    later = (places[index] for index in range(first, len(places)))
    return next((own for own in later if own is not None), place + TICKS)


def _moved_end(end: int, onsets: list[Onset], places: list[int | None], lines: Lines) -> int:
    """A note lasts through the notes that are left out after it, and through a short rest."""
    for index in range(bisect_left(onsets, end, key=lambda onset: onset.start), len(onsets)):
        if onsets[index].start - end >= EIGHTH:
            break
        if (place := places[index]) is not None:
            return place
        end = onsets[index].end
    return min(lines.nearest(end), lines.end)


def _plain_end(start: int, end: int, lines: Lines) -> int:
    if lines.is_plain(start, end):
        return end
    earlier = lines.floor(end)
    is_plain = earlier > start and lines.is_plain(start, earlier)
    return earlier if is_plain else min(end, lines.after(start))
