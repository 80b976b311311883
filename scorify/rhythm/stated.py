"""A MIDI or MusicXML file whose notes keep to its own bars is believed."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.grid import beat_positions, extended
from scorify.core.metre import Metre
from scorify.core.timeline import GridBar, Timeline
from scorify.rhythm.bars import judge_grid
from scorify.rhythm.beat_cues import accents_of
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.moments import ONSET, Moments
from scorify.rhythm.pulse import PulseListener
from scorify.rhythm.section import Section, placed_section, swung, trimmed, with_marks

DIVISIONS = np.array([1, 2, 4, 3, 8, 6, 5, 16, 12, 7, 10, 24])  # of a quarter note, simplest first
TICK_ERROR = 0.006  # This is half a tick, in quarter notes, in the coarsest usual file.
EXACT_SHARE = 0.95
PLAYED_DIVISIONS = np.array([1, 2, 3, 4, 6])
LEAST_AGREEMENT, LEAST_EVIDENCE = 0.5, 2.5  # The second is agreement times the root of the onsets.
SAME_TEMPO, TAP_ERROR_S = 0.04, 0.2
BLANK_FILE = (((0.0, 120.0),), {GridBar(Metre(4, 4))})  # what a file says when nobody set it


def exact_positions(quarters: Floats, *, surely: bool = False) -> list[Fraction] | None:
    """The simplest position at each of these, if nearly all lie on one."""
    misses = abs((quarters[:, None] * DIVISIONS + 0.5) % 1 - 0.5) / DIVISIONS
    on_grid = misses < TICK_ERROR
    if not surely and on_grid.any(axis=1).mean() < EXACT_SHARE:
        return None
    parts = DIVISIONS[
        np.where(on_grid.any(axis=1), on_grid.argmax(axis=1), misses[:, :5].argmin(axis=1))
    ]
    return [
        Fraction(round(at * n), n) for at, n in zip(quarters.tolist(), parts.tolist(), strict=True)
    ]


def read_stated(
    moments: Moments, timeline: Timeline, constraints: Constraints
) -> tuple[Section, bool] | None:
    """The reading on the file's own bars, and whether its notes lie on them exactly.

    None if the notes ignore those bars, as when they were played without a click, or if the user
    asks for other bars.
    """
    bars, first_line = list(timeline.bars), float(timeline.first_line)
    beats_s = timeline.seconds(first_line + beat_positions(timeline.bars))
    quarters = timeline.quarters(moments.notes[moments.firsts, ONSET]) - first_line
    positions = exact_positions(quarters, surely=timeline.is_score)
    if not timeline.is_score and not _keeps_to_bars(
        moments, timeline, beats_s, exactly=bool(positions)
    ):
        return None
    bars = _with_stated_tempi(bars, timeline)
    simplified = (
        constraints.shortest_quarters > Constraints().shortest_quarters or not constraints.tuplets
    )
    if positions and not simplified:
        straight, bars = (
            (positions, bars) if timeline.is_score else swung(positions, bars, constraints)
        )
        section = trimmed(Section(bars, beats_s, straight, np.zeros(len(moments), bool)))
        exact = straight == positions
    else:
        sizes, listener = [bar.metre.beats for bar in bars], PulseListener(moments, Constraints())
        free = replace(constraints, pickup_beats=None)
        section = placed_section(moments, bars, sizes, beats_s, listener, free, strict=True)
        exact = False
    section = section if section.bars[0].bpm else with_marks(section, None)
    return (section, exact) if _obeys(section, constraints) else None


def _keeps_to_bars(moments: Moments, timeline: Timeline, beats_s: Floats, *, exactly: bool) -> bool:
    beats = extended(moments.times_s, beats_s, np.arange(len(beats_s), dtype=float))
    agreement = np.cos(2 * np.pi * np.outer(PLAYED_DIVISIONS, beats)).mean(axis=1).max()
    if not exactly and agreement < max(LEAST_AGREEMENT, LEAST_EVIDENCE / np.sqrt(len(beats))):
        return False
    if (timeline.tempi, set(timeline.bars)) != BLANK_FILE:
        return True
    # Music at another tempo can fall on a blank file's grid by chance, so the bar network checks.
    first, last = (round(beat) for beat in beats[[0, -1]].tolist())
    own_s = beats_s[max(0, first - 1) : last + 2]
    return len(own_s) < 4 or judge_grid(accents_of(moments), own_s, Constraints()).rightness > 0


def _with_stated_tempi(bars: list[GridBar], timeline: Timeline) -> list[GridBar]:
    """A mark at each of a few changes. A tempo map that follows a player gets none here."""
    if len(timeline.tempi) > len(bars) / 2 + 1 and not timeline.is_score:
        return bars
    lines = accumulate((bar.metre.bar_quarters for bar in bars), initial=timeline.first_line)
    starts, tempi = np.array(timeline.tempi).T
    marked, last = [], None
    for bar, line in zip(bars, lines, strict=False):
        quarter_bpm = tempi[max(0, np.searchsorted(starts, float(line) + TICK_ERROR) - 1)]
        bpm = float(quarter_bpm / float(bar.metre.beat_quarters))
        marked.append(bar if round(quarter_bpm) == last else replace(bar, bpm=bpm))
        last = round(quarter_bpm)
    return marked


def _obeys(section: Section, constraints: Constraints) -> bool:
    first = section.bars[0]
    pickup = -section.positions[0] % first.metre.bar_quarters / first.metre.beat_quarters
    lines_s = section.beats_s[np.cumsum([0, *(bar.metre.beats for bar in section.bars)])]
    misses_s = abs(constraints.taps_s[:, None] - lines_s).min(axis=1)
    spanned = np.diff(abs(constraints.tapped_bars_s[..., None] - lines_s).argmin(axis=2))
    return bool(
        constraints.metre in (None, first.metre)
        and constraints.pickup_beats in (None, pickup)
        and abs(np.log((constraints.bpm or first.bpm or 1) / (first.bpm or 1))) < SAME_TEMPO
        and (misses_s < TAP_ERROR_S).all()
        and (spanned == 1).all()
    )
