"""Hang timed syllables on the notes of a draft."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from scorify.core.draft import Draft, DraftNote
from scorify.core.lyrics import Syllable, TimedSyllable

REACH_S = 0.3  # A syllable whose own note is not written goes to one that is this near.


def with_syllables(draft: Draft, by_part: Mapping[int, Sequence[TimedSyllable]]) -> Draft:
    found: dict[int, list[Syllable]] = defaultdict(list)
    for part, timed in by_part.items():
        carriers = sorted(_carriers(draft, part)) if timed else []
        for time_s, syllable in timed:
            after = bisect_left(carriers, (time_s,))
            around = carriers[max(0, after - 1) : after + 1]
            distances = [(abs(onset_s - time_s), number) for onset_s, number in around]
            if distances and min(distances)[0] <= REACH_S:
                found[min(distances)[1]].append(syllable)
    if not found:
        return draft

    def sung(note: DraftNote) -> DraftNote:
        if note.id not in found:
            return note
        return replace(note, syllables=tuple(sorted(found[note.id], key=lambda own: own.verse)))

    return draft.with_pieces([own.with_notes(list(map(sung, own.notes))) for own in draft.pieces])


def _carriers(draft: Draft, part: int) -> Iterator[tuple[float, int]]:
    """Each played onset, with the id of the top note at the place where it is written."""
    for piece in draft.pieces:
        notes = [note for note in piece.notes if note.part == part]
        rising = sorted(notes, key=lambda note: (not note.is_grace, -note.staff, note.pitch.midi))
        tops = {note.start: note.id for note in rising}
        yield from ((played.onset_s, tops[note.start]) for note in notes for played in note.played)
