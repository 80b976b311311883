"""Taps hold for the whole piece, even where the networks hear its bar lines elsewhere.

They tell what a bar of this piece looks like, and that helps to find the others. Some composers put
the bass, or a figure's longest note, just after the beat. The networks are then wrong by the same
amount throughout, so their reading is right once it is moved onto the taps.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from scorify.core.arrays import Floats
from scorify.core.grid import beat_positions, extended
from scorify.core.timeline import GridBar
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.likeness import Likeness, likeness_to
from scorify.rhythm.moments import Moments
from scorify.rhythm.section import Section, read_section, trimmed

EARLY_S = 0.1  # A bar's first note may come this long before its tap.
FEWEST_TAPPED_BARS = 2
NEARBY_STEPS = 4
STEP_ERROR_S = 0.03
STEP_ERROR = 0.12  # as a share of the step
DEGREES_OF_FREEDOM = 3
STEADIER = 0.5  # A reading is out if another has less than this share of its unsteadiness.
LIKENESS_WEIGHT = 0.1  # Neighbouring moments repeat each other's evidence.
DOUBT = 2.0  # Another reading must cost this much less than the guided one.


def read_with_taps(moments: Moments, constraints: Constraints) -> Section:
    """As `read_section`, with the best of three readings.

    A reading that has slipped shows it twice: its timing is unsteady where it slips, and its
    later bars are unlike the tapped ones.
    """
    plain = read_section(moments, constraints)
    if len(constraints.tapped_bars_s) < FEWEST_TAPPED_BARS or len(moments) < FEWEST_TAPPED_BARS:
        return plain
    likeness = _likeness(plain, moments, constraints)
    if likeness is None:
        return plain
    guided = read_section(moments, replace(constraints, likeness=likeness))
    readings = list(filter(None, (guided, plain, _moved_onto_taps(plain, moments, constraints))))
    unsteadiness = np.array([_unsteadiness(own, moments) for own in readings])
    evidence = np.array([likeness.evidence_for(_places_in_bars(own)) for own in readings])
    costs = unsteadiness - LIKENESS_WEIGHT * evidence
    costs[1:] += DOUBT
    costs[STEADIER * unsteadiness > unsteadiness.min()] = np.inf
    return readings[costs.argmin()]


def _likeness(plain: Section, moments: Moments, constraints: Constraints) -> Likeness | None:
    """The `plain` reading places the notes of the tapped bars, if they have any."""
    starts_s, ends_s = constraints.tapped_bars_s.T - EARLY_S
    times_s = moments.times_s[:, None]
    tapped = np.flatnonzero(((starts_s < times_s) & (times_s < ends_s)).any(axis=1))
    if not len(tapped):
        return None
    bar_s = float(np.median(ends_s - starts_s))
    return likeness_to(moments, tapped, _places_in_bars(plain)[tapped], bar_s)


def _places_in_bars(section: Section) -> Floats:
    """How far into its bar each moment lies, as a share of the bar."""
    lines = np.cumsum([0, *(float(bar.metre.bar_quarters) for bar in section.bars)])
    bars = np.interp(np.array(section.positions, float), lines, np.arange(len(lines)))
    return bars % 1


def _moved_onto_taps(plain: Section, moments: Moments, constraints: Constraints) -> Section | None:
    """The reading without taps, if all of them fall on one place within its bars."""
    if constraints.pickup_beats is not None:
        return None
    bpm = 60 / float(np.median(np.diff(plain.beats_s)))
    metre = plain.bars[0].metre
    section = read_section(moments, replace(constraints, tap_runs=(), metre=metre, bpm=bpm))
    step = metre.beat_quarters / (3 if metre.compound else 2)
    quarters = beat_positions(tuple(section.bars))
    times_s = section.beats_s
    tapped_steps = (extended(constraints.taps_s, times_s, quarters) / float(step)).round()
    delays = {-int(steps) * step % metre.bar_quarters for steps in tapped_steps}
    is_swung = bool(section.bars[0].words)
    if len(delays) > 1 or delays == {0} or is_swung:
        return None
    delay = delays.pop()
    bars = [GridBar(metre)] * (len(section.bars) + 1)
    beats_s = extended(beat_positions(tuple(bars)) - float(delay), quarters, times_s)
    positions = [position + delay for position in section.positions]
    return trimmed(Section(bars, beats_s, positions, section.fermatas))


def _unsteadiness(section: Section, moments: Moments) -> float:
    """How far the steps from moment to moment lie from their written lengths, by Student's t."""
    quarters, firsts = np.unique(np.array(section.positions, float), return_index=True)
    steps = np.diff(quarters)
    steps_s = np.diff(moments.times_s[firsts])
    quarter_s = gaussian_filter1d(steps_s, NEARBY_STEPS) / gaussian_filter1d(steps, NEARBY_STEPS)
    surprise = (steps_s - steps * quarter_s) / np.hypot(STEP_ERROR_S, STEP_ERROR * steps_s)
    return float(np.log1p(surprise**2 / DEGREES_OF_FREEDOM).sum())
