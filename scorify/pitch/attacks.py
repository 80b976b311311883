"""Where each pitch is attacked, without learning. This is what keeps repeated notes apart."""

from functools import lru_cache

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, minimum_filter1d

from scorify.core.arrays import TINY, Floats
from scorify.core.pitches import PITCH_COUNT
from scorify.pitch.axis import PitchAxis
from scorify.pitch.salience import harmonic_cells

PARTIALS = 12
LEVEL_PARTIALS = 3
FLOOR = 1e-3  # of the playing level
NOISE_SHARE = 0.3  # An attack adds noise between the partials, and that counts against them.
SMOOTHING_S = 0.012
VALLEY_S = 0.28  # The rims of a dip may lie this far to each side.
VALLEY_DB = 4.5  # A dip this deep is as likely a new note as not.
TREMOLO_S = 0.3
TREMOLO_DB = 4.0  # Among other dips, it must be up to this much deeper.
JUMP_S = 0.05
JUMP_DB = 7.0  # A sudden rise by this is as likely a plucked or struck note as not.
LOOK_AHEAD_S = 0.1
SOUNDING = 0.5


def partials_and_level(magnitudes: Floats, axis: PitchAxis) -> tuple[Floats, Floats]:
    """Two measures in dB, each (frames, 88), from magnitudes on the pitch axis.

    The first is the mean of the partials' decibels. Vibrato sways single partials but hardly moves
    their mean, whereas a new attack lowers them all.
    """
    peaks = maximum_filter1d(magnitudes, axis.per_semitone, axis=1)
    partials = np.arange(1, PARTIALS + 1)
    on_partials = _comb(axis, tuple(partials))
    between_partials = _comb(axis, tuple(partials + 0.5))
    on_lowest_partials = _comb(axis, tuple(partials[:LEVEL_PARTIALS]))
    log_partials = np.log10(peaks + FLOOR) @ on_partials
    log_noise = NOISE_SHARE * np.log10(magnitudes + FLOOR / 10) @ between_partials
    power = peaks**2 @ on_lowest_partials * LEVEL_PARTIALS
    return 20 * (log_partials - log_noise), 10 * np.log10(power + TINY)


def attacks(partials_db: Floats, sustain: Floats, hop_s: float) -> Floats:
    """(frames, 88), 0 to 1: where a pitch begins to sound, dips and returns, or jumps."""
    partials_db = gaussian_filter1d(partials_db, SMOOTHING_S / hop_s, axis=0)
    rim_frames = max(1, round(VALLEY_S / hop_s))
    jump_frames = max(1, round(JUMP_S / hop_s))
    ahead_frames = max(1, round(LOOK_AHEAD_S / hop_s))
    sounding = sustain > SOUNDING
    # Only a pitch that sounds on both sides is being repeated.
    is_held = np.roll(sounding, ahead_frames, axis=0) & np.roll(sounding, -ahead_frames, axis=0)
    lowest_nearby_db = minimum_filter1d(partials_db, 2 * ahead_frames + 1, axis=0)
    is_bottom = is_held & (partials_db == lowest_nearby_db)

    rim_db = np.minimum(_greatest(partials_db, -rim_frames), _greatest(partials_db, rim_frames))
    valley_db = np.where(is_bottom, rim_db - partials_db, 0)
    rise_db = np.where(is_bottom, _greatest(partials_db, jump_frames) - partials_db, 0)
    needed_db = VALLEY_DB + np.minimum(_deepest_nearby(valley_db, hop_s), TREMOLO_DB)
    odds = np.maximum(valley_db / needed_db, rise_db / JUMP_DB) ** 4
    begins = sounding & ~np.roll(sounding, 1, axis=0) & ~is_held
    return np.asarray(np.where(begins, 1, odds / (1 + odds)), np.float32)


def _deepest_nearby(valley_db: Floats, hop_s: float) -> Floats:
    """The deepest other dip within one cycle of a tremolo."""
    reach = max(1, round(TREMOLO_S / hop_s))
    earlier = np.roll(valley_db, 1, axis=0)
    later = np.roll(valley_db, -1, axis=0)
    return np.maximum(_greatest(earlier, -reach), _greatest(later, reach))


def _greatest(values: Floats, reach: int) -> Floats:
    """The greatest value from each frame to `reach` frames later, or if negative earlier."""
    size = abs(reach) + 1
    origin = -(size // 2) if reach > 0 else (size - 1) // 2
    return np.asarray(maximum_filter1d(values, size, axis=0, origin=origin))


@lru_cache(maxsize=12)
def _comb(axis: PitchAxis, ratios: tuple[float, ...]) -> Floats:
    """(cells, 88): takes the mean over each pitch's multiples that lie on the axis."""
    own = np.arange(PITCH_COUNT) * axis.per_semitone + axis.per_semitone // 2
    cells = own + np.array([[harmonic_cells(axis, ratio)] for ratio in ratios])
    comb = (np.arange(axis.size)[:, None, None] == cells).sum(axis=1)
    return np.asarray(comb / np.maximum(comb.sum(axis=0), 1), np.float32)
