"""The rhythm that a songbook would print, without ornaments, dots, dynamics or pedal marks."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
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
    """The notes of one staff that are kept, at their plain places, from the last chord back."""
    lines = Lines(piece)
    chords = defaultdict(list)
    for note in notes:
        chords[in_ticks(note.start)].append(note)
    onsets = _onsets(chords, lines, piece, stated)
    places = plain_places(onsets, lines, piece.clock.usual_quarter_s)
    next_in_voice: dict[int, int] = {}
    for onset, place in zip(reversed(onsets), reversed(places), strict=True):
        if place is None:
            continue
        chord = chords[onset.start]
        for note in chord:
            if note.id in stated.lengths:
                end = place + in_ticks(note.length)
            else:
                next_place = _next_place(place, onset.start, onsets, places)
                earliest_end = min(lines.after(place), next_place)
                end = max(earliest_end, _moved_end(in_ticks(note.end), onsets, places, lines))
                end = min(end, next_in_voice.get(note.voice, end))
                end = _plain_end(place, end, lines)
            timed = piece.with_span(note, Fraction(place, TICKS), Fraction(end, TICKS))
            yield replace(timed, signs=_kept_signs(note, stated))
        next_in_voice |= {note.voice: place for note in chord}


def _onsets(
    chords: dict[int, list[DraftNote]], lines: Lines, piece: DraftPiece, stated: Stated
) -> list[Onset]:
    """One for each chord, in order. `chords` holds them by their starts in ticks."""
    starts = sorted(chords)
    triplets = _needed_triplets(starts, lines, piece)
    onsets = []
    for start, next_start in pairwise([*starts, lines.end]):
        chord = chords[start]
        ids = {note.id for note in chord}
        chord_end = max(in_ticks(note.end) for note in chord)
        is_fixed = start in triplets or not ids.isdisjoint(stated.places)
        is_sung = any(syllable.text for note in chord for syllable in note.syllables)
        must_stay = is_fixed or is_sung or not ids.isdisjoint(stated.lengths)
        onsets.append(Onset(start, min(next_start, chord_end), is_fixed, must_stay))
    return onsets


def _kept_signs(note: DraftNote, stated: Stated) -> frozenset[str]:
    return frozenset(
        sign for sign in note.signs if sign == FERMATA or (note.id, sign) in stated.signs
    )


def _needed_triplets(starts: Sequence[int], lines: Lines, piece: DraftPiece) -> set[int]:
    """The onsets of those that have all three notes, and fill a quarter or a half note."""
    found = set()
    for index in range(len(starts) - 2):
        first, second, third, *later = starts[index : index + 4]
        step = second - first
        is_even = third - second == step and all(start >= third + step for start in later)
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
