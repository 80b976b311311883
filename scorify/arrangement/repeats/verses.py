"""The words of a repeat's passes stand under each other, one verse for each pass."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from scorify.arrangement.repeats.voting import pass_at, period_quarters
from scorify.core.draft import DraftNote, DraftPiece
from scorify.core.lyrics import Syllable
from scorify.core.repeats import Repeat

SHORTEST_REFRAIN = 4  # syllables
Sung = list[tuple[Fraction, Syllable]]  # in order, each at its place in the written pass


def stacked_verses(
    played: Sequence[DraftNote], written: Sequence[DraftNote], piece: DraftPiece, repeat: Repeat
) -> dict[int, list[Syllable]]:
    """The syllables of each written note, by its id. Each goes to the nearest note of its part."""
    period = period_quarters(piece, repeat)
    passes: dict[tuple[int, int], Sung] = defaultdict(list)
    for note in sorted((own for own in played if own.syllables), key=lambda own: own.start):
        if (turn := pass_at(piece, repeat, note.start)) is not None:
            passes[note.part, turn] += [(note.start - turn * period, own) for own in note.syllables]
    body_end = piece.grid.bar_lines[repeat.written.stop - repeat.ending]
    stacked = defaultdict(list)
    for (part, turn), sung in sorted(passes.items()):
        notes = [note for note in written if note.part == part and not note.is_grace]
        first_pass = passes.get((part, 0), [])
        if turn == repeat.passes - 1:
            first_pass = [(position, own) for position, own in first_pass if position < body_end]
        for position, syllable in _before_refrain(sung, first_pass) if turn else sung:
            if notes:
                nearest = min(
                    notes, key=lambda note: (abs(note.start - position), -note.pitch.midi)
                )
                stacked[nearest.id].append(syllable._replace(verse=turn or syllable.verse))
    return stacked


def _before_refrain(sung: Sung, first_pass: Sung) -> Sung:
    """The closing words that every verse shares are printed once."""
    own, first = ([(at, one.text) for at, one in both if one.text] for both in (sung, first_pass))
    shared = 0
    while shared < min(len(own), len(first)) and own[-1 - shared][1] == first[-1 - shared][1]:
        shared += 1
    if not shared or shared < min(SHORTEST_REFRAIN, len(own)):
        return sung
    return [(position, syllable) for position, syllable in sung if position < own[-shared][0]]


def sung_in_pass(notes: Sequence[DraftNote], turn: int) -> dict[int, tuple[Syllable, ...]]:
    """By each written note's id. After its own words, a pass goes on with the first verse's."""
    worded = (note.start for note in notes if any(own.verse == turn for own in note.syllables))
    last = max(worded, default=Fraction(-1))
    return {
        note.id: tuple(
            own._replace(verse=0)
            for own in note.syllables
            if own.verse == (turn if note.start <= last else 0)
        )
        for note in notes
        if note.syllables
    }
