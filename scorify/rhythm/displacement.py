"""Taps hold for the whole piece, even where the networks hear its bar lines elsewhere.

Some composers put the bass, or a figure's longest note, just after the beat. The networks then
obey the taps for a few bars, and slip back to their own opinion. But they are wrong by the same
amount throughout, so their reading is right once it is moved onto the taps.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from scorify.core.grid import beat_positions, extended
from scorify.core.timeline import GridBar
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.moments import Moments
from scorify.rhythm.section import Section, read_section, trimmed

FEWEST_TAPPED_BARS = 2
NEARBY_STEPS = 4
STEP_ERROR_S, STEP_ERROR = 0.03, 0.12  # The second is a share of the step.
DEGREES_OF_FREEDOM = 3


def read_with_taps(moments: Moments, constraints: Constraints) -> Section:
    """As `read_section`. A slip shows in the timing, so the steadier of both readings is taken."""
    section = read_section(moments, constraints)
    if len(constraints.tapped_bars_s) < FEWEST_TAPPED_BARS or constraints.pickup_beats is not None:
        return section
    bpm = 60 / float(np.median(np.diff(section.beats_s)))
    untapped = replace(constraints, tap_runs=(), metre=section.bars[0].metre, bpm=bpm)
    if not (moved := _onto_taps(read_section(moments, untapped), moments, constraints)):
        return section
    return min(section, moved, key=lambda own: _unsteadiness(own, moments))


def _onto_taps(section: Section, moments: Moments, constraints: Constraints) -> Section | None:
    """None unless all taps fall on one place in its bars, and that is not their beginning."""
    metre = section.bars[0].metre
    step = metre.beat_quarters / (3 if metre.compound else 2)
    quarters, times_s = beat_positions(tuple(section.bars)), section.beats_s
    steps = (extended(constraints.taps_s, times_s, quarters) / float(step)).round().astype(int)
    delays = {-int(own) * step % metre.bar_quarters for own in steps}
    if len(delays) > 1 or not (delay := delays.pop()) or section.bars[0].words:
        return None
    bars = [GridBar(metre)] * (len(section.bars) + 1)
    beats_s = extended(beat_positions(tuple(bars)) - float(delay), quarters, times_s)
    positions = [position + delay for position in section.positions]
    return trimmed(Section(bars, beats_s, positions, section.fermatas))


def _unsteadiness(section: Section, moments: Moments) -> float:
    """How far the steps from moment to moment lie from their written lengths, by Student's t."""
    quarters, firsts = np.unique(np.array(section.positions, float), return_index=True)
    steps, steps_s = np.diff(quarters), np.diff(moments.times_s[firsts])
    quarter_s = gaussian_filter1d(steps_s, NEARBY_STEPS) / gaussian_filter1d(steps, NEARBY_STEPS)
    surprise = (steps_s - steps * quarter_s) / np.hypot(STEP_ERROR_S, STEP_ERROR * steps_s)
    return float(np.log1p(surprise**2 / DEGREES_OF_FREEDOM).sum())
