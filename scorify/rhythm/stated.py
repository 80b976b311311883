"""A MIDI or MusicXML file whose notes keep to its own bars is believed."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.grid import beat_positions, beats_at
from scorify.core.metre import Metre
from scorify.core.timeline import GridBar, Timeline
from scorify.rhythm.bars import judge_grid
from scorify.rhythm.beat_cues import accents_of
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.moments import OFFSET, ONSET, Moments, group_moments
from scorify.rhythm.positions import exact_places
from scorify.rhythm.pulse import PulseListener
from scorify.rhythm.section import (
    Section,
    lasting_until,
    placed_section,
    swung,
    trimmed,
    with_marks,
)

DIVISIONS = np.array([1, 2, 4, 3, 8, 6, 5, 16, 12, 7, 10, 24])  # of a quarter note, simplest first
COMMON_DIVISIONS = 5
TICK_ERROR = 0.006  # This is half a tick, in quarter notes, in the coarsest usual file.
EXACT_SHARE = 0.95
PLAYED_DIVISIONS = np.array([1, 2, 3, 4, 6])
LEAST_AGREEMENT = 0.5
LEAST_EVIDENCE = 2.5  # This is the agreement times the root of the onsets.
SAME_TEMPO = 0.04
TAP_ERROR_S = 0.2
# This is what a file says when nobody set its tempo or metre.
BLANK_FILE = (((0.0, 120.0),), {GridBar(Metre(4, 4))})


class StatedRhythm(NamedTuple):
    moments: Moments
    section: Section
    ends: list[Fraction] | None  # of each note, if they too lie on the grid


def read_stated(notes: Floats, timeline: Timeline, constraints: Constraints) -> StatedRhythm | None:
    """The reading of a table of notes, in order of onset, on the file's own bars.

    None if the notes ignore those bars, as when they were played without a click, or if the user
    asks for other bars.
    """
    first_line = float(timeline.first_line)
    starts, ends = timeline.quarters(notes[:, [ONSET, OFFSET]]).T - first_line
    is_exact = timeline.is_score or _lie_on_grid(starts)
    if is_exact:
        _, firsts = np.unique(starts, return_index=True)
        moments = Moments(notes, firsts)
    else:
        moments = group_moments(notes)
    beats_s = timeline.seconds(first_line + beat_positions(timeline.bars))
    if not timeline.is_score and not _keeps_to_bars(moments, timeline, beats_s, exactly=is_exact):
        return None

    bars = _with_stated_tempi(list(timeline.bars), timeline)
    if constraints.swing is not None:  # A file's only words are those of swing, and they give way.
        bars = [replace(bar, words=()) for bar in bars]
    written_ends = None
    if is_exact and not constraints.simplifies:
        played = _simplest_positions(starts[moments.firsts])
        may_swing = constraints.swing or not timeline.is_score  # A score means its triplets.
        positions, bars = swung(played, bars, constraints) if may_swing else (played, bars)
        no_fermatas = np.zeros(len(moments), bool)
        section = trimmed(Section(bars, beats_s, positions, no_fermatas))
        if positions == played and (timeline.is_score or _lie_on_grid(ends)):
            skipped = positions[0] - section.positions[0]
            written_ends = [end - skipped for end in _simplest_positions(ends)]
    else:
        section = _placed_by_ear(moments, bars, beats_s, constraints)

    if not section.bars[0].bpm:
        section = with_marks(section, None)
    section = lasting_until(section, moments, wholly=written_ends is not None)
    return StatedRhythm(moments, section, written_ends) if _obeys(section, constraints) else None


def _placed_by_ear(
    moments: Moments, bars: list[GridBar], beats_s: Floats, constraints: Constraints
) -> Section:
    """The file's bars, with the moments where the pulse network hears them."""
    sizes = [bar.metre.beats for bar in bars]
    listener = PulseListener(moments, Constraints())
    any_pickup = replace(constraints, pickup_beats=None)
    return placed_section(moments, bars, sizes, beats_s, listener, any_pickup, strict=True)


def _misses(quarters: Floats) -> Floats:
    """(positions, DIVISIONS): the distance to the nearest place of each division."""
    return abs((quarters[:, None] * DIVISIONS + 0.5) % 1 - 0.5) / DIVISIONS


def _lie_on_grid(quarters: Floats) -> bool:
    return bool(np.mean(_misses(quarters).min(axis=1) < TICK_ERROR) >= EXACT_SHARE)


def _simplest_positions(quarters: Floats) -> list[Fraction]:
    """Each on its simplest division. One that lies on none goes to the nearest common one."""
    misses = _misses(quarters)
    on_grid = misses < TICK_ERROR
    simplest = on_grid.argmax(axis=1)
    nearest = misses[:, :COMMON_DIVISIONS].argmin(axis=1)
    chosen = np.where(on_grid.any(axis=1), simplest, nearest)
    return exact_places(quarters, DIVISIONS[chosen])


def _keeps_to_bars(moments: Moments, timeline: Timeline, beats_s: Floats, *, exactly: bool) -> bool:
    """Whether the onsets gather at some division of the file's beats, as they do with a click."""
    beats = beats_at(moments.times_s, beats_s)
    angles = 2 * np.pi * np.outer(PLAYED_DIVISIONS, beats)
    agreement = np.cos(angles).mean(axis=1).max()
    needed = max(LEAST_AGREEMENT, LEAST_EVIDENCE / np.sqrt(len(beats)))
    if not exactly and agreement < needed:
        return False
    if (timeline.tempi, set(timeline.bars)) != BLANK_FILE:
        return True
    # Music at another tempo can fall on a blank file's grid by chance, so the bar network checks.
    first = round(float(beats[0]))
    last = round(float(beats[-1]))
    played_beats_s = beats_s[max(0, first - 1) : last + 2]
    if len(played_beats_s) < 4:
        return True
    return judge_grid(accents_of(moments), played_beats_s, Constraints()).rightness > 0


def _with_stated_tempi(bars: list[GridBar], timeline: Timeline) -> list[GridBar]:
    """A mark at each of a few changes. A tempo map that follows a player gets none here."""
    if len(timeline.tempi) > len(bars) / 2 + 1 and not timeline.is_score:
        return bars
    lines = accumulate((bar.metre.bar_quarters for bar in bars), initial=timeline.first_line)
    starts, tempi = np.array(timeline.tempi).T
    marked = []
    last = None
    for bar, line in zip(bars, lines, strict=False):
        quarter_bpm = tempi[max(0, np.searchsorted(starts, float(line) + TICK_ERROR) - 1)]
        bpm = float(quarter_bpm / float(bar.metre.beat_quarters))
        marked.append(bar if round(quarter_bpm) == last else replace(bar, bpm=bpm))
        last = round(quarter_bpm)
    return marked


def _obeys(section: Section, constraints: Constraints) -> bool:
    """Whether the file's own bars agree with the metre, pickup, tempo and taps that were given."""
    first_bar = section.bars[0]
    metre = first_bar.metre
    pickup_quarters = -section.positions[0] % metre.bar_quarters
    stated_bpm = first_bar.bpm or 1
    wanted_bpm = constraints.bpm or stated_bpm
    return bool(
        constraints.metre in (None, metre)
        and constraints.pickup_beats in (None, pickup_quarters / metre.beat_quarters)
        and abs(np.log(wanted_bpm / stated_bpm)) < SAME_TEMPO
        and _obeys_taps(section, constraints)
    )


def _obeys_taps(section: Section, constraints: Constraints) -> bool:
    """Whether every tap is near a bar line, and each tapped bar is one of the section's."""
    bar_beats = [bar.metre.beats for bar in section.bars]
    lines_s = section.beats_s[np.cumsum([0, *bar_beats])]
    misses_s = abs(constraints.taps_s[:, None] - lines_s).min(axis=1)
    nearest_lines = abs(constraints.tapped_bars_s[..., None] - lines_s).argmin(axis=2)
    bars_spanned = np.diff(nearest_lines)
    return bool((misses_s < TAP_ERROR_S).all() and (bars_spanned == 1).all())
