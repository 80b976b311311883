"""Notes that a musician writes as a sign: trills, grace notes and slowly rolled chords."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from scorify.core.grid import PlacedNote
from scorify.core.performance import Note

TRILL_GAP_S = 0.14  # No step of a trill is longer.
USUAL_TRILL_GAP_S = 0.095  # Slower alternations are written out.
FEWEST_TRILL_NOTES = 6
WIDEST_STEP = 2  # semitones
GRACE_OVERLAP_S = 0.02
LEAP_LEAD_S = 0.07  # A note that leaps must come this early to be more than a ragged chord.
SLOW_ROLL_S = 0.075
FEWEST_ROLLED_NOTES = 3
ROLLED_SHARE = 0.6  # In a rolled chord, this share of the notes come clearly after the one below.
Played = tuple[Note, tuple[Note, ...]]  # a note as it is written, and the trill that it stands for


def with_trills_joined(notes: Sequence[Note]) -> list[Played]:
    """Each trill becomes one long note at its lower pitch. The notes come in order of onset."""
    trills = list(_trills(notes))
    inside = {index for trill in trills for index in trill}
    played: list[Played] = [(note, ()) for index, note in enumerate(notes) if index not in inside]
    for trill in trills:
        run = tuple(notes[index] for index in trill)
        main = min(run[:2], key=lambda note: note.midi)
        whole = replace(
            main, onset_s=run[0].onset_s, offset_s=run[-1].offset_s, sustain_s=run[-1].sustain_s
        )
        played.append((whole, run))
    return sorted(played)


def _trills(notes: Sequence[Note]) -> Iterator[list[int]]:
    """The indices of each run of quick notes that go back and forth between two near pitches."""
    taken = set[int]()
    for first in range(len(notes)):
        if first in taken:
            continue
        run = _alternation_from(notes, first)
        if len(run) < FEWEST_TRILL_NOTES:
            continue
        taken.update(run)
        last = notes[run[-1]]
        span_s = last.onset_s - notes[first].onset_s
        if span_s < USUAL_TRILL_GAP_S * (len(run) - 1):
            # A last note that is held is where the trill leads, and keeps its own place.
            is_held = last.offset_s - last.onset_s > 2 * TRILL_GAP_S
            yield run[:-1] if is_held else run


def _alternation_from(notes: Sequence[Note], first: int) -> list[int]:
    """The indices of the notes that go back and forth, from the first for as long as they do."""
    run = [first]
    following = _next_of_trill(notes, run)
    while following is not None:
        run.append(following)
        following = _next_of_trill(notes, run)
    return run


def _next_of_trill(notes: Sequence[Note], run: list[int]) -> int | None:
    last = notes[run[-1]]
    for index in range(run[-1] + 1, len(notes)):
        note = notes[index]
        if note.onset_s - last.onset_s > TRILL_GAP_S:
            break
        by_step = 0 < abs(note.midi - last.midi) <= WIDEST_STEP
        returns = note.midi == notes[run[-2]].midi if len(run) > 1 else by_step
        if returns and note.onset_s - last.onset_s > GRACE_OVERLAP_S:
            return index
    return None


def with_signs(notes: Sequence[PlacedNote]) -> Iterator[PlacedNote]:
    """Of one part's notes that share a position, marks the grace notes and the rolled chords."""
    for _, group in groupby(sorted(notes, key=lambda p: (p.start, p.note)), key=lambda p: p.start):
        together = list(group)
        if len(together) == 1:
            yield from together
            continue
        notes_here = [placed.note for placed in together]
        graces = [note for note in notes_here if any(_leads_into(note, n) for n in notes_here)]
        is_rolled = _is_rolled([note for note in notes_here if note not in graces])
        for placed in together:
            if placed.note in graces:
                yield replace(placed, grace=True)
            else:
                yield replace(placed, rolled=True) if is_rolled else placed


def _leads_into(first: Note, second: Note) -> bool:
    """Whether the first is a grace note of the second, and not a short note of a spread chord."""
    lead_s = second.onset_s - first.onset_s
    overlap_s = first.offset_s - second.onset_s
    if abs(first.midi - second.midi) <= WIDEST_STEP:
        return lead_s > 2 * GRACE_OVERLAP_S and overlap_s < GRACE_OVERLAP_S + lead_s
    return lead_s > LEAP_LEAD_S and overlap_s < GRACE_OVERLAP_S


def _is_rolled(chord: list[Note]) -> bool:
    """Whether it is spread upwards, note by note, and not just one hand before the other."""
    if len(chord) < FEWEST_ROLLED_NOTES:
        return False
    pairs = list(pairwise(chord))
    gaps_s = [later.onset_s - earlier.onset_s for earlier, later in pairs]
    clear_gaps_s = [gap_s for gap_s in gaps_s if gap_s > GRACE_OVERLAP_S]
    is_slow = chord[-1].onset_s - chord[0].onset_s > SLOW_ROLL_S
    rises = all(earlier.midi < later.midi for earlier, later in pairs)
    return is_slow and rises and len(clear_gaps_s) >= max(2, ROLLED_SHARE * len(pairs))
