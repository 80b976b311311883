"""Turn the corrections of a format-1 project into edits.

Format 1 corrected the notes before their hands and lengths were decided. So the project is drafted
once in that way and once without corrections, and each difference becomes an edit.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count

import numpy as np

from scorify.arrangement.passage import is_selected
from scorify.core.chord_names import chord_name
from scorify.core.draft import Draft, DraftNote, DraftPiece
from scorify.core.errors import ScorifyError
from scorify.core.grid import BeatGrid, PlacedNote, Reading, beat_positions
from scorify.core.limits import check_bar_count
from scorify.core.performance import Note, Performance
from scorify.core.settings import Settings
from scorify.core.timeline import GridBar
from scorify.project.editing import check_edits, edited
from scorify.project.edits import (
    Add,
    Delete,
    Edit,
    SetChord,
    SetHand,
    SetInTune,
    SetLength,
    SetPart,
    SetPitch,
    SetPosition,
    SetSign,
    SetSpelling,
    SetString,
    SetVoice,
)
from scorify.project.places import SAME_ONSET_S, STEP
from scorify.project.reading_apart import RhythmReader
from scorify.project.state import Correction, Project
from scorify.rhythm.constraints import Constraints

Parts = dict[int, list[PlacedNote]]


Drafter = Callable[[Settings, RhythmReader], Draft]


def upgraded(project: Project, draft: Drafter, read: RhythmReader) -> Project:
    """`draft` gives the project's draft without any edit, under these settings and this reader."""
    settings = project.settings
    corrections = project.corrections
    next_id = project.next_id
    check_edits(list(_as_rough_edits(corrections, next_id)), project.known_notes)

    def read_mended(performance: Performance, constraints: Constraints) -> tuple[Reading, ...]:
        return mended(read(performance, constraints), corrections, next_id)

    full = replace(settings, lead_sheet=False)
    plain, corrected = draft(full, read), draft(full, read_mended)
    project = with_idle_corrections(project, plain)
    edits = [*project.edits, *added_and_deleted(plain, corrected)]
    changes = list(differences(edited(plain, edits, project.known_notes), corrected))
    notes = (note for _, note in corrected.notes.values())
    outside = (n for n in notes if not is_selected(n.played[0], corrected.parts[n.part], settings))
    exempt = frozenset(note.id for note in outside)
    if settings.lead_sheet:
        edits += [edit for edit in changes if isinstance(edit, SetPitch | SetPart | SetHand)]
        plain, corrected = draft(settings, read), draft(settings, read_mended)
        edits += tune_changes(plain, corrected)
        changes = list(differences(edited(plain, edits, project.known_notes), corrected))
    return replace(
        project, edits=(*edits, *changes, *chord_changes(plain, corrected)), exempt=exempt
    )


def _as_rough_edits(corrections: Sequence[Correction], next_id: int) -> Iterator[Edit]:
    """They are good only for checking the limits."""
    for number, (part, old, new, _) in enumerate(corrections, next_id):
        if new:
            yield Add(number, part, new.midi, new.onset_s, new.offset_s, new.velocity)
        if old:
            yield Delete(number)


def mended(
    readings: tuple[Reading, ...], corrections: Sequence[Correction], next_id: int
) -> tuple[Reading, ...]:
    """The readings with each correction made in turn. Parts that lose all notes are left out.

    A note that the user put in is there whether or not the note that it replaces is still heard.
    """
    parts = {index: list(own) for reading in readings for index, own in reading.parts.items()}
    reading_of = {index: reading for reading in readings for index in reading.parts}
    new_ids = count(next_id)
    for part, old, new, to_part in corrections:
        source = min(part, max(parts))
        source, placed = _taken(parts, source, old) if old else (source, None)
        if new:
            target = source if to_part is None else min(to_part, max(parts))
            if old and placed and reading_of[source] is reading_of[target]:
                added = _changed(placed, old, new)
            else:
                added = _new(replace(new, id=next(new_ids)), reading_of[target])
            _taken({target: parts[target]}, target, new)
            parts[target].append(added)
    refitted = [_refitted(reading, parts) for reading in readings]
    if not any(refitted):
        raise ScorifyError("That would leave no notes; a score needs at least one.")
    return tuple(filter(None, refitted))


def _taken(parts: Parts, likeliest: int, wanted: Note) -> tuple[int, PlacedNote | None]:
    """Removes a note from the part that has it. With another count of parts, that may be any."""
    for index in sorted(parts, key=lambda own: own != likeliest):
        alike = [
            (abs(note.onset_s - wanted.onset_s), row)
            for row, placed in enumerate(parts[index])
            for note in (placed.note, *placed.trill)
            if note.midi == wanted.midi and abs(note.onset_s - wanted.onset_s) < SAME_ONSET_S
        ]
        if alike:
            return index, parts[index].pop(min(alike)[1])
    return likeliest, None


def _changed(placed: PlacedNote, old: Note, new: Note) -> PlacedNote:
    """A trill moves as a whole."""
    semitones = new.midi - old.midi

    def moved(note: Note) -> Note:
        midi = min(max(note.midi + semitones, 0), 127)
        return replace(note, midi=midi, hand=new.hand, confidence=new.confidence)

    return replace(placed, note=moved(placed.note), trill=tuple(map(moved, placed.trill)))


def _new(note: Note, reading: Reading) -> PlacedNote:
    others = (placed for own in reading.parts.values() for placed in own)
    nearest = min(others, key=lambda placed: abs(placed.note.onset_s - note.onset_s))
    if abs(nearest.note.onset_s - note.onset_s) < SAME_ONSET_S:
        return PlacedNote(nearest.start, note)
    quarters = reading.grid.quarters(np.array([note.onset_s]))[0]
    return PlacedNote(round(quarters / STEP) * STEP, note)


def _refitted(reading: Reading, parts: Parts) -> Reading | None:
    """With bars from the first note to the last."""
    own = {index: _without_lone_graces(parts[index]) for index in reading.parts if parts[index]}
    if not own:
        return None
    starts = [placed.start for notes in own.values() for placed in notes]
    was_last = max(placed.start for notes in reading.parts.values() for placed in notes)
    grid, shift = _from_bar_of(reading.grid, min(starts))
    last = max(starts) - shift
    if max(starts) != was_last:
        ends = (
            placed.end - shift - STEP / 8
            for notes in own.values()
            for placed in notes
            if placed.end
        )
        grid = _to_bar_of(grid, max(last, *ends, last))

    def moved(placed: PlacedNote) -> PlacedNote:
        end = None if placed.end is None else placed.end - shift
        return replace(placed, start=placed.start - shift, end=end)

    return replace(reading, grid=grid, parts={n: tuple(map(moved, own[n])) for n in own})


def _without_lone_graces(notes: list[PlacedNote]) -> list[PlacedNote]:
    mains = {placed.start for placed in notes if not placed.grace}
    notes = [p if p.start in mains else replace(p, grace=False) for p in notes]
    return sorted(notes, key=lambda placed: (placed.start, placed.note))


def _from_bar_of(grid: BeatGrid, position: Fraction) -> tuple[BeatGrid, Fraction]:
    """The grid from the bar that holds this position, and where that bar began before."""
    first = grid.bars[0]
    if position < 0:
        count = -(position // first.metre.bar_quarters)
        check_bar_count(len(grid.bars) + count)
        bars = (first, *[_plain(first)] * count, *grid.bars[1:])
        shift = -count * first.metre.bar_quarters
    else:
        index = grid.bar_at(position)
        bpm = next((bar.bpm for bar in reversed(grid.bars[: index + 1]) if bar.bpm), None)
        opening = replace(grid.bars[index], bpm=bpm, words=first.words, opens=False)
        bars = (opening, *grid.bars[index + 1 :])
        shift = grid.bar_lines[index]
    return _with_bars(grid, bars, shift), shift


def _to_bar_of(grid: BeatGrid, position: Fraction) -> BeatGrid:
    last = grid.bars[-1]
    added = max(0, (position - grid.bar_lines[-1]) // last.metre.bar_quarters + 1)
    check_bar_count(len(grid.bars) + added)
    bars = (*grid.bars[: grid.bar_at(position) + 1], *[_plain(last)] * added)
    return _with_bars(grid, bars, Fraction(0))


def _plain(bar: GridBar) -> GridBar:
    return GridBar(bar.metre, key=bar.key)


def _with_bars(grid: BeatGrid, bars: tuple[GridBar, ...], shift: Fraction) -> BeatGrid:
    beats_s = grid.seconds(beat_positions(bars) + float(shift))
    return replace(grid, bars=bars, beats_s=tuple(beats_s.tolist()))


def with_idle_corrections(project: Project, plain: Draft) -> Project:
    """A correction may remove a note that the draft lacks, but another setting brings back."""

    def find(wanted: Note, notes: Iterable[Note]) -> Note | None:
        alike = (note for note in notes if note.midi == wanted.midi)
        return next((n for n in alike if abs(n.onset_s - wanted.onset_s) < SAME_ONSET_S), None)

    present = [played for _, note in plain.notes.values() for played in note.played]
    # Added notes get their ids first.
    new_ids = count(project.next_id + len(project.corrections))
    deleted, unheard = [], []
    for part, old, new, _ in project.corrections:
        if old and not find(old, present):
            note = find(old, (heard for _, heard in project.known_notes.values()))
            if note is None:
                note = replace(old, id=next(new_ids))
                unheard.append((part, note))
            deleted.append(Delete(note.id))
        present += [new] if new else []
    return replace(project, edits=tuple(deleted), unheard=tuple(unheard), corrections=())


def added_and_deleted(plain: Draft, corrected: Draft) -> Iterator[Edit]:
    kept = {played.id for _, note in corrected.notes.values() for played in note.played}
    yield from map(Delete, sorted(plain.notes.keys() - kept))
    for number, (_, note) in corrected.notes.items():
        if number not in plain.notes:
            played = note.heard[0].note
            span_s = played.onset_s, played.offset_s
            yield Add(number, note.part, played.midi, *span_s, played.velocity)


def tune_changes(plain: Draft, corrected: Draft) -> Iterator[Edit]:
    """Between two lead sheets."""
    for number in sorted(plain.notes.keys() ^ corrected.notes.keys()):
        yield SetInTune(number, number in corrected.notes)


def differences(before: Draft, after: Draft) -> Iterator[Edit]:
    """The edits that write the notes which both drafts have as the second does."""
    for number, (index, wanted) in after.notes.items():
        if number in before.notes:
            own, note = before.notes[number]
            yield from _placing(note, before.pieces[own], wanted, after.pieces[index])
            yield from _writing(note, wanted)


def chord_changes(before: Draft, after: Draft) -> Iterator[Edit]:
    """The corrections had a say in the chord symbols too."""
    found, wanted = (
        {
            round(piece.clock.seconds(own.offset), 6): chord_name(own)
            for piece in draft.pieces
            for own in piece.symbols
        }
        for draft in (before, after)
    )
    for at_s in sorted(found.keys() | wanted.keys()):
        if found.get(at_s) != wanted.get(at_s):
            yield SetChord(at_s, wanted.get(at_s, ""))


def _placing(
    note: DraftNote, piece: DraftPiece, wanted: DraftNote, wanted_piece: DraftPiece
) -> Iterator[Edit]:
    start_s, end_s = map(wanted_piece.clock.seconds, (wanted.start, wanted.end))
    if abs(piece.clock.position(start_s) - note.start) > 1e-3:
        yield SetPosition(note.id, start_s, is_only_written=True)
    if wanted.length != note.length:
        yield SetLength(note.id, start_s, end_s, is_only_written=True)


def _writing(note: DraftNote, wanted: DraftNote) -> Iterator[Edit]:
    is_checked = wanted.heard[0].note.confidence != note.heard[0].note.confidence
    if wanted.pitch.midi != note.pitch.midi or is_checked:
        yield SetPitch(note.id, wanted.pitch.midi)
    if wanted.pitch != note.pitch:
        yield SetSpelling(note.id, wanted.pitch.fifths)
    if wanted.part != note.part:
        yield SetPart(note.id, wanted.part)
    if (wanted.part, wanted.staff) != (note.part, note.staff):
        yield SetHand(note.id, wanted.staff)
    written = (wanted.part, wanted.staff, wanted.length, wanted.voice)
    if written != (note.part, note.staff, note.length, note.voice):
        yield SetVoice(note.id, wanted.voice)
    if wanted.string != note.string:
        yield SetString(note.id, wanted.string)
    for sign in sorted(wanted.signs ^ note.signs):
        yield SetSign(note.id, sign, sign in wanted.signs)
