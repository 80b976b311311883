"""The rhythm stage: from a performance to bars, beats and a written position for every note."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from scorify.core.arrays import Floats, Ints
from scorify.core.errors import ScorifyError, warn
from scorify.core.grid import BeatGrid, PlacedNote, Reading, beat_positions, grid_on, joined_beats_s
from scorify.core.instruments import instrument_named
from scorify.core.performance import Note, Part, Performance
from scorify.core.timeline import GridBar, Timeline
from scorify.rhythm.constraints import TAP_REACH_S, Constraints
from scorify.rhythm.ensemble import (
    gathered,
    is_accompanied,
    onsets_coincide,
    share_a_beat,
    singer_among,
    synchronised,
    unaccompanied,
)
from scorify.rhythm.gestures import Played, with_signs, with_trills_joined
from scorify.rhythm.moments import MIDI, ONSET, Moments, group_moments, note_table
from scorify.rhythm.pieces import read_pieces
from scorify.rhythm.section import Section, held_until_s, lasting_until, with_marks
from scorify.rhythm.songbook import songbook_notes
from scorify.rhythm.stated import read_stated
from scorify.rhythm.strokes import placed_strokes

HELD_ON_S = 0.6  # An earlier note that sounds this far into a fermata shares it.
NO_NOTES = np.empty((0, 4))
Parts = dict[int, list[Played]]  # by index in the performance


def read_rhythm(performance: Performance, constraints: Constraints) -> tuple[Reading, ...]:
    """Find the bars and beats of a performance, and where each note is written.

    Trills and spread chords are joined first, so that the beat is found from what a musician
    would count. A file whose notes keep to its own bars is believed. Otherwise several tempi are
    proposed, a grid is fitted to each, and the one that makes the best bars is taken. Whatever
    the constraints say of the rhythm is obeyed throughout. An accompanied singer has no say in
    the beat, and a drummer's strokes are placed last.

    Returns one reading for parts that keep time together, or one each for two unrelated tunes.
    """
    _check_taps(performance, constraints)
    kits = {index: part for index, part in enumerate(performance.parts) if part.is_kit}
    if not kits:
        return _pitched_readings(performance, NO_NOTES, constraints)
    indices = [index for index in range(len(performance.parts)) if index not in kits]
    pitched = replace(performance, parts=tuple(performance.parts[index] for index in indices))
    strokes = note_table(sorted(note for kit in kits.values() for note in kit.notes))
    (reading,) = _pitched_readings(pitched, strokes, constraints)
    parts = {indices[index]: placed for index, placed in reading.parts.items()}
    for index, kit in kits.items():
        parts[index] = placed_strokes(kit.notes, reading.grid, constraints)
    return (replace(reading, parts=dict(sorted(parts.items()))),)


def _pitched_readings(
    performance: Performance, strokes: Floats, constraints: Constraints
) -> tuple[Reading, ...]:
    """The bars also reach over the drummer's `strokes`, which may be all that there is."""
    timeline = performance.timeline
    written = timeline is not None and timeline.is_score  # Then there are no gestures to join.
    parts: Parts = {
        index: [(note, ()) for note in part.notes] if written else with_trills_joined(part.notes)
        for index, part in enumerate(performance.parts)
    }
    if timeline and (reading := _as_stated(parts, strokes, timeline, constraints)):
        return (reading,)
    constraints = replace(constraints, heard=performance.beats, is_drum_solo=not parts)
    if (singer := singer_among(performance.parts)) is not None:
        return (_song(performance, parts, singer, strokes, constraints),)
    tables = [_onset_table(part, parts[index]) for index, part in enumerate(performance.parts)]
    has_beat = constraints.bpm or constraints.tap_runs or constraints.heard or len(strokes)
    if len(parts) == 2 and not has_beat and not constraints.is_one_piece:
        moments = list(map(group_moments, tables))
        onsets_s = [part.times_s for part in moments]
        if not is_accompanied(performance.parts) and not onsets_coincide(onsets_s):
            first, second = (_by_ear({i: parts[i]}, tables[i], constraints) for i in parts)
            if not share_a_beat(first.grid, second.grid, onsets_s):
                return first, second
    table = _with_unaccompanied(synchronised(tables), strokes) if tables else strokes
    return (_by_ear(parts, table, constraints),)


def _with_unaccompanied(table: Floats, others: Floats) -> Floats:
    return np.vstack([table, unaccompanied(others, table)])


def _check_taps(performance: Performance, constraints: Constraints) -> None:
    """Refuses taps that all miss the music, and warns of one that comes after its end."""
    taps_s = constraints.taps_s
    if len(taps_s) == 0:
        return
    start_s = min(part.notes[0].onset_s for part in performance.parts)
    end_s = max(note.offset_s for part in performance.parts for note in part.notes)
    where = f"outside the music, which runs from {start_s:.1f} s to {end_s:.1f} s"
    if taps_s.min() > end_s or taps_s.max() < start_s - TAP_REACH_S:
        raise ScorifyError(
            f"The times of --bars lie {where}; give seconds from the start of the recording."
        )
    late_s = taps_s[taps_s > end_s + TAP_REACH_S]
    if len(late_s):
        warn(f"The bar line at {late_s[0]:g} s lies {where}, so it is not used.")


def _onset_table(part: Part, played: list[Played]) -> Floats:
    """A piano's notes ring on together without being a chord, so they are left as they are."""
    table = note_table([note for note, _ in played])
    return table if instrument_named(part.instrument).decays else gathered(table)


def _by_ear(parts: Parts, table: Floats, constraints: Constraints) -> Reading:
    """`table` begins with the notes of `parts`. Its later rows only help to show the beat."""
    order = np.argsort(table[:, ONSET], kind="stable")
    moments = group_moments(table[order])
    sections = [
        with_marks(lasting_until(section, piece), constraints.bpm)
        for piece, section in read_pieces(moments, constraints)
    ]
    whole = _joined(sections)
    return Reading(grid_of(whole), _placed(parts, order.argsort(), moments, whole, None))


def _song(
    performance: Performance, parts: Parts, singer: int, strokes: Floats, constraints: Constraints
) -> Reading:
    """The accompaniment gives the bars and beats, and the singer's notes are placed on them."""
    sung = performance.parts[singer].notes
    backing = {index: played for index, played in parts.items() if index != singer}
    tables = [_onset_table(performance.parts[index], played) for index, played in backing.items()]
    table = _with_unaccompanied(synchronised(tables), strokes)
    counted = _by_ear(backing, _with_unaccompanied(table, note_table(sung)), constraints)
    grid = _lasting_for(counted.grid, sung)
    held = {placed.start for part in counted.parts.values() for placed in part if placed.fermata}
    placed = songbook_notes(sung, grid, constraints)
    by_index = counted.parts | {singer: tuple(replace(p, fermata=p.start in held) for p in placed)}
    return Reading(grid, dict(sorted(by_index.items())))


def _lasting_for(grid: BeatGrid, sung: Sequence[Note]) -> BeatGrid:
    """With more bars, if the singer holds the last note on after the accompaniment."""
    last = grid.bars[-1]
    end = grid.quarters(np.array([held_until_s(sung[-1].onset_s, sung[-1].offset_s)]))[0]
    added = int(np.ceil((end - grid.bar_lines[-1]) / last.metre.bar_quarters))
    bars = grid.bars + (GridBar(last.metre),) * max(0, added)
    return replace(grid, bars=bars, beats_s=tuple(grid.seconds(beat_positions(bars)).tolist()))


def _as_stated(
    parts: Parts, strokes: Floats, timeline: Timeline, constraints: Constraints
) -> Reading | None:
    table = strokes
    if parts:
        table = note_table([note for played in parts.values() for note, _ in played])
        table = np.vstack([table, _on_sixteenths(_outer_strokes(strokes, table), timeline)])
    order = np.argsort(table[:, ONSET], kind="stable")
    if (stated := read_stated(table[order], timeline, constraints)) is None:
        return None
    return Reading(grid_of(stated.section), _placed(parts, order.argsort(), *stated), stated=True)


def _outer_strokes(strokes: Floats, table: Floats) -> Floats:
    """The first and the last, as far as they lie outside the other notes."""
    early = strokes[strokes[:, ONSET] < table[:, ONSET].min()]
    late = strokes[strokes[:, ONSET] > table[:, ONSET].max()]
    return np.vstack([early[:1], late[-1:]])


def _on_sixteenths(strokes: Floats, timeline: Timeline) -> Floats:
    """A drummer who plays loosely must not make exact parts look loose."""
    sixteenths = (4 * timeline.quarters(strokes[:, [ONSET]])).round() + np.arange(2)
    return np.c_[timeline.seconds(sixteenths / 4), strokes[:, MIDI:]]


def _joined(sections: list[Section]) -> Section:
    bars = list(sections[0].bars)
    positions = list(sections[0].positions)
    for section in sections[1:]:
        start = sum(bar.metre.bar_quarters for bar in bars)
        bars += [replace(section.bars[0], opens=True), *section.bars[1:]]
        positions += [start + position for position in section.positions]
    beats_s = joined_beats_s([section.beats_s for section in sections])
    return Section(bars, beats_s, positions, np.concatenate([s.fermatas for s in sections]))


def grid_of(section: Section) -> BeatGrid:
    return grid_on(tuple(section.bars), section.beats_s)


def _placed(
    parts: Parts, rows: Ints, moments: Moments, section: Section, ends: list[Fraction] | None
) -> dict[int, tuple[PlacedNote, ...]]:
    """Each part's notes at their moments' positions.

    `rows` holds each note's row in `moments.notes` and `ends`, part after part.
    """
    held_moments = np.flatnonzero(section.fermatas)
    fermatas_s = np.r_[moments.times_s[held_moments], np.inf]
    next_fermata_s = fermatas_s[np.searchsorted(held_moments, range(len(moments)))]

    def place(played: Played, row: int) -> PlacedNote:
        note, trill = played
        moment = moments.of_note[row]
        fermata = section.fermatas[moment] or note.offset_s > next_fermata_s[moment] + HELD_ON_S
        start = section.positions[moment]
        end = ends[row] if ends and ends[row] > start else None
        return PlacedNote(start, note, fermata=bool(fermata), trill=trill, end=end)

    remaining_rows = iter(rows.tolist())
    placed_parts = {}
    for index, part in parts.items():
        placed = [place(played, next(remaining_rows)) for played in part]
        placed_parts[index] = tuple(with_signs(placed))
    return placed_parts
