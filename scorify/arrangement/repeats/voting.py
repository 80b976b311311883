"""The passes of a repeat vote on its notes, so the written one is more right than any of them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import TINY
from scorify.core.draft import DraftNote, DraftPiece, PartSetup
from scorify.core.repeats import Repeat
from scorify.core.score import ChordSymbol

SLIP_SEMITONES = (1, 2, 12)  # In a chord, a wrong or misheard note lies so far from the right one.
OVERTONE_SEMITONES = (12, 19)
SLIP_QUARTERS = Fraction(1, 2)
LEAST_AGREEMENT = 0.4
SURE_NOTE = 0.8  # Notes are missed more often than invented, so a sure one wins an even vote.
Ballots = dict[int, DraftNote]  # One note at one place, by the passes that have it.


class Voted(NamedTuple):
    note: DraftNote  # It lies in the written pass, and has the id of its earliest hearing.
    ids: tuple[int, ...]  # of that same note in each pass that has it


def period_quarters(piece: DraftPiece, repeat: Repeat) -> Fraction:
    lines = piece.grid.bar_lines
    return lines[repeat.written.stop] - lines[repeat.first]


def pass_at(piece: DraftPiece, repeat: Repeat, position: Fraction) -> int | None:
    """From 0. None outside the repeat."""
    bar = piece.grid.bar_at(position)
    is_inside = repeat.first <= bar < repeat.echoed.stop
    return (bar - repeat.first) // repeat.period if is_inside else None


def voted_notes(piece: DraftPiece, repeat: Repeat, setups: Mapping[int, PartSetup]) -> list[Voted]:
    """The notes of the written pass, on which most of the passes agree."""
    voted: list[Voted] = []
    for (part, bar), candidates in _candidates_by_bar(piece, repeat).items():
        voters = _voters(candidates, repeat.passes_of(bar))
        counted = []
        for ballots in candidates:
            turns = ballots.keys() & voters
            if turns:
                counted.append({turn: ballots[turn] for turn in turns})
        winners = _winners(counted, len(voters), piece, setups[part])
        voted += map(_voted, winners)
    return _in_order(voted)


def _candidates_by_bar(piece: DraftPiece, repeat: Repeat) -> dict[tuple[int, int], list[Ballots]]:
    """The notes of all passes, moved into the written one, by part and bar."""
    period = period_quarters(piece, repeat)
    bars: dict[tuple[int, int], dict[object, Ballots]] = defaultdict(lambda: defaultdict(dict))
    for note in piece.notes:
        turn = pass_at(piece, repeat, note.start)
        if turn is not None:
            folded = replace(note, start=note.start - turn * period, end=note.end - turn * period)
            candidates = bars[note.part, piece.grid.bar_at(folded.start)]
            ballots = candidates[folded.start, note.pitch.midi, note.is_grace]
            ballots[turn] = folded
    return {part_and_bar: list(candidates.values()) for part_and_bar, candidates in bars.items()}


def _voters(candidates: list[Ballots], passes: int) -> set[int]:
    """The passes that mostly agree with the most typical one, in one part's bar.

    Notes of a bar whose rhythm was misread would only be added to the right ones.
    """
    has_note = np.zeros((passes, len(candidates)))
    for turn in range(passes):
        has_note[turn] = [turn in ballots for ballots in candidates]
    note_counts = has_note.sum(axis=1)
    shared_counts = has_note @ has_note.T
    agreement = (2 * shared_counts + TINY) / (note_counts[:, None] + note_counts + TINY)
    typicality = agreement.sum(axis=1).round(3)
    # Of two passes, one that has notes is better than one that has none.
    typicality[note_counts > 0] += 1e-4
    agrees = agreement[typicality.argmax()] >= LEAST_AGREEMENT
    return set(np.flatnonzero(agrees).tolist())


def _earliest(ballots: Ballots) -> DraftNote:
    return ballots[min(ballots)]


def _winners(
    candidates: list[Ballots], voters: int, piece: DraftPiece, setup: PartSetup
) -> Iterator[Ballots]:
    """The strongest candidates come first, and take the votes of the slips that stand for them."""
    candidates.sort(key=lambda ballots: _strength(ballots, piece), reverse=True)
    won: dict[Fraction, list[DraftNote]] = defaultdict(list)
    while candidates:
        ballots, *others = candidates
        note = _earliest(ballots)
        turns = set(ballots)
        candidates = []
        for other in others:
            if turns.isdisjoint(other) and _is_slip(_earliest(other), note, setup):
                turns |= set(other)
            else:
                candidates.append(other)
        lead = 2 * len(turns) - voters
        if lead > 0 or (lead == 0 and _wins_even_vote(ballots, won[note.start], setup)):
            won[note.start].append(note)
            yield ballots


def _wins_even_vote(ballots: Ballots, chord: list[DraftNote], setup: PartSetup) -> bool:
    """`chord` has the notes that have won its place already."""
    intervals = {abs(other.pitch.midi - _earliest(ballots).pitch.midi) for other in chord}
    is_false = bool(chord) if setup.is_line else not intervals.isdisjoint(OVERTONE_SEMITONES)
    return _confidence(ballots) >= SURE_NOTE and not is_false


def _confidence(ballots: Ballots) -> float:
    return max(note.heard[0].note.confidence for note in ballots.values())


def _strength(ballots: Ballots, piece: DraftPiece) -> tuple[float, ...]:
    """Votes count first; then the key, a plain place, the hearing, and the earlier pass."""
    note = _earliest(ballots)
    is_in_key = -1 <= note.pitch.fifths - piece.key_at(note.start).fifths <= 5
    return len(ballots), is_in_key, -note.start.denominator, _confidence(ballots), -min(ballots)


def _is_slip(other: DraftNote, note: DraftNote, setup: PartSetup) -> bool:
    """Whether it may be the same note, at a wrong pitch or in a wrong place."""
    semitones = abs(other.pitch.midi - note.pitch.midi)
    if other.is_grace != note.is_grace:
        return False
    if other.start == note.start:
        return setup.is_line or semitones in SLIP_SEMITONES
    return semitones == 0 and abs(other.start - note.start) <= SLIP_QUARTERS


def _voted(ballots: Ballots) -> Voted:
    """With the length and the signs that most of its passes have."""
    notes = [ballots[turn] for turn in sorted(ballots)]
    end = Counter(note.end for note in notes).most_common(1)[0][0]
    signs = Counter(note.signs for note in notes).most_common(1)[0][0]
    return Voted(replace(notes[0], end=end, signs=signs), tuple(note.id for note in notes))


def _in_order(voted: list[Voted]) -> list[Voted]:
    """Within a voice, each chord has one end, and is over when the next begins."""
    voices: dict[object, dict[Fraction, list[Voted]]] = defaultdict(lambda: defaultdict(list))
    tidy = [own for own in voted if own.note.is_grace]
    for own in voted:
        if not own.note.is_grace:
            voices[own.note.part, own.note.staff, own.note.voice][own.note.start].append(own)
    for chords in voices.values():
        starts = sorted(chords)
        for start, following in zip(starts, [*starts[1:], None], strict=True):
            end = Counter(own.note.end for own in chords[start]).most_common(1)[0][0]
            end = min(end, following or end)
            tidy += [own._replace(note=replace(own.note, end=end)) for own in chords[start]]
    return tidy


def voted_symbols(piece: DraftPiece, repeat: Repeat) -> list[ChordSymbol]:
    """Each written bar gets the chords that most of its passes have."""
    lines = piece.grid.bar_lines
    period = period_quarters(piece, repeat)
    voted: list[ChordSymbol] = []
    for bar in repeat.written:
        passes = Counter(
            _chords_of_bar(piece.symbols, lines[bar], lines[bar + 1], turn * period)
            for turn in range(repeat.passes_of(bar))
        )
        for symbol in passes.most_common(1)[0][0]:
            if not voted or symbol[1:] != voted[-1][1:]:
                voted.append(symbol)
    return voted


def _chords_of_bar(
    symbols: Sequence[ChordSymbol], start: Fraction, end: Fraction, later: Fraction
) -> tuple[ChordSymbol, ...]:
    """Those of the bar that lies so much later, with the chord that goes on into it."""
    held = [own._replace(offset=start) for own in symbols if own.offset - later <= start][-1:]
    inside = (own for own in symbols if start < own.offset - later < end)
    return (*held, *(own._replace(offset=own.offset - later) for own in inside))
