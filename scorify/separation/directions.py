"""Where two sources are, from the differences between two channels. No measured head is used.

A direction is a delay and a level difference that may grow with frequency. That covers a head, two
spaced microphones and a pan pot.
"""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from scorify.core.arrays import TINY, Bools, Complexes, Floats
from scorify.core.blocks import map_blocks

CELLS = 3000  # So many of the loudest time-frequency cells vote.
LOWEST_HZ = 100.0
HIGHEST_HZ = 5000.0
LONGEST_DELAY_S = 0.006  # This allows for microphones that are two metres apart.
HEAD_DELAY_S = 0.0009
DELAY_STEP_S = 0.00004
FLAT_LEVELS_DB = (-40, -18, -12, -8, -5, -2.5, 0, 2.5, 5, 8, 12, 18, 40)
SPACED_LEVELS_DB = (-12, -5, 0, 5, 12)
SHADOWS_DB_PER_MS = (10, 17, 26)
SHADOW_CORNER_HZ = 1000.0
TOLERANCE = 0.05  # A direction may leave this share of a cell's power unexplained.
SECOND_TOLERANCE = 0.3  # This wider tolerance is for cells that reverberation has moved.
# Two directions must differ by one of these.
LEAST_DELAY_S = 0.00013
LEAST_LEVEL_DB = 4.0
REFINEMENTS = 3
CANDIDATE_BLOCKS = 32


@dataclass(frozen=True)
class Direction:
    """Of the first channel against the second: positive means earlier and louder, so left."""

    delay_s: float
    level_db: float
    shadow_db: float = 0.0  # more level difference at high frequencies, as a head gives

    def steering(self, hz: Floats) -> Complexes:
        """(bins, 2): how a source here appears in the two channels, at unit length."""
        angle, phase = _angle_and_phase(
            np.array([[self.delay_s, self.level_db, self.shadow_db]]), hz
        )
        return np.stack([np.cos(angle[0]), np.sin(angle[0]) * np.exp(-1j * phase[0])], axis=-1)

    @property
    def leftness(self) -> float:
        """For ordering: a millisecond counts like 15 dB, as it does to the ear."""
        return self.level_db + self.shadow_db + 15000 * self.delay_s


def steering(directions: tuple[Direction, Direction], hz: Floats) -> Complexes:
    """(bins, channels, sources)"""
    return np.stack([direction.steering(hz) for direction in directions], axis=-1)


def locate(spectra: Complexes, hz: Floats) -> tuple[Direction, Direction]:
    """The left and right directions that best explain the loud cells of (frames, 2, bins)."""
    candidates = _candidates()
    judged = partial(_judged, *loud_cells(spectra, hz))
    blocks = map_blocks(
        judged, np.array_split(candidates, CANDIDATE_BLOCKS), "Locating the players"
    )
    unexplained, votes = map(np.vstack, zip(*blocks, strict=True))
    pair = [int(votes.sum(axis=1).argmax())] * 2
    for _ in range(REFINEMENTS):
        # One source can look like two close ones, so a partner must differ from it.
        distinct = _distinct(candidates, candidates[pair[1]])
        left_over = np.minimum(unexplained[pair[1]], SECOND_TOLERANCE) ** 2
        gains = np.maximum(votes - votes[pair[1]], 0) @ left_over
        pair = [pair[1], int((distinct * gains).argmax())]
    found = (Direction(*candidates[index].tolist()) for index in pair)
    right, left = sorted(found, key=lambda direction: direction.leftness)
    return left, right


def _distinct(candidates: Floats, direction: Floats) -> Bools:
    """By delay; or by level alone, if the microphones are in one spot."""
    undelayed = np.maximum(abs(candidates[:, 0]), abs(direction[0])) < LEAST_DELAY_S
    delays_s, levels_db, _ = abs(candidates - direction).T
    return np.asarray((delays_s > LEAST_DELAY_S) | (undelayed & (levels_db > LEAST_LEVEL_DB)))


@cache
def _candidates() -> Floats:
    """Rows of (delay_s, level_db, shadow_db)."""
    steps = round(LONGEST_DELAY_S / DELAY_STEP_S)
    rows = []
    for delay_s in np.arange(-steps, steps + 1) * DELAY_STEP_S:
        close = abs(delay_s) <= HEAD_DELAY_S
        rows += [(delay_s, level, 0.0) for level in (FLAT_LEVELS_DB if close else SPACED_LEVELS_DB)]
        rows += [(delay_s, 0, 1000 * delay_s * shadow) for shadow in SHADOWS_DB_PER_MS if close]
    return np.array(rows, np.float32)


def _angle_and_phase(rows: Floats, hz: Floats) -> tuple[Floats, Floats]:
    """Each (rows, bins). The angle's tangent is the second channel's size over the first's."""
    delay_s, level_db, shadow_db = rows.T[..., None]
    shadowed_share = hz / (hz + SHADOW_CORNER_HZ)
    difference_db = level_db + shadow_db * shadowed_share * 1.5
    size_ratio = np.exp(difference_db * np.float32(-np.log(10) / 20))
    # Low sounds take half as long again to go round a head (Kuhn 1977).
    longest_detour = np.where(shadow_db != 0, np.float32(0.5), np.float32(0))
    detour = 1 + longest_detour / (1 + (hz / SHADOW_CORNER_HZ) ** 2)
    phase = np.float32(2 * np.pi) * hz * delay_s * detour
    return np.arctan(size_ratio), phase


def loud_cells(spectra: Complexes, hz: Floats) -> tuple[Complexes, Floats]:
    """Spectral peaks spread over all frequencies, as unit vectors (cells, 2), and their hertz."""
    power = (abs(spectra) ** 2).sum(axis=1)
    bin_below = np.roll(power, 1, axis=1)
    bin_above = np.roll(power, -1, axis=1)
    is_peak = (power >= bin_below) & (power > bin_above)
    in_range = (hz > LOWEST_HZ) & (hz < HIGHEST_HZ)
    frames, bins = np.nonzero(is_peak & in_range)
    # Even marks along the running sum draw each peak by its odds, with nothing left to chance.
    odds = (power[frames, bins] * hz[bins]) ** 0.4
    marks = (np.arange(CELLS) + 0.5) / CELLS * odds.sum(dtype=float)
    chosen = np.searchsorted(np.cumsum(odds, dtype=float), marks)
    cells = spectra[frames[chosen], :, bins[chosen]]
    sizes = np.linalg.norm(cells, axis=1, keepdims=True)
    cells_hz = hz[bins[chosen]].astype(np.float32)
    return cells / (sizes + TINY), cells_hz


def _judged(cells: Complexes, hz: Floats, candidates: Floats) -> tuple[Floats, Floats]:
    """Each (candidates, cells): the share of the power that is unexplained, and the vote."""
    angle, phase = _angle_and_phase(candidates, hz)
    first, second = cells.T
    cross = first * second.conj()
    balance = abs(first) ** 2 - abs(second) ** 2
    level_likeness = np.cos(2 * angle) * balance
    phase_likeness = np.sin(2 * angle) * 2 * abs(cross) * np.cos(phase - np.angle(cross))
    # Their sum runs from -1 to 1, where the cell is just what the direction would give.
    unexplained = (1 - (level_likeness + phase_likeness)) / 2
    strict_votes = np.exp(-unexplained / TOLERANCE)
    lenient_votes = np.exp(-unexplained / SECOND_TOLERANCE) / 2
    return unexplained, strict_votes + lenient_votes
