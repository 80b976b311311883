"""A stretch of a pitch roll as a note, and the thresholds that both decoders share."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import Bools, Floats, peak_offset
from scorify.core.performance import Note
from scorify.core.pitches import LOWEST_MIDI
from scorify.pitch.roll import PitchRoll

ATTACK_S = 0.15  # Loudness is read within this time of the onset.
PEAK_SPACING_S = 0.05
VELOCITY_AT_PLAYING_LEVEL = 90
DB_PER_VELOCITY_DECADE = 40  # General MIDI's curve


def adjusted(threshold: float, sensitivity: float) -> float:
    """A probability threshold, lowered by a sensitivity over 0.5 and raised by one under it."""
    odds = threshold / (1 - threshold) * 30 ** (0.5 - sensitivity)
    return float(odds / (1 + odds))


def peaks(values: Floats, threshold: float, hop_s: float) -> Bools:
    """Along the first axis: the greatest values around, where they pass the threshold."""
    around = maximum_filter1d(values, 2 * max(1, round(PEAK_SPACING_S / hop_s)) + 1, axis=0)
    rising = np.diff(values, axis=0, prepend=np.zeros_like(values[:1])) > 0
    return np.asarray((values >= around) & (values > threshold) & rising)


def velocity(level_db: float) -> int:
    exact = VELOCITY_AT_PLAYING_LEVEL * 10 ** (level_db / DB_PER_VELOCITY_DECADE)
    return min(max(round(exact), 1), 127)


def note_of(roll: PitchRoll, pitch: int, start: int, stop: int) -> Note:
    """The note in frames `start` to `stop` of column `pitch`, with its onset between frames."""
    around = roll.onset[max(0, start - 1) : start + 2, pitch]
    is_peak = len(around) == 3 and around.argmax() == 1
    exact = start + float(peak_offset(*around)) if is_peak else start
    attack = slice(start, min(stop, start + 1 + round(ATTACK_S / roll.hop_s)))
    confidence = np.sqrt(around.max() * roll.sustain[start:stop, pitch].max())
    return Note(
        onset_s=exact * roll.hop_s,
        offset_s=stop * roll.hop_s,
        midi=LOWEST_MIDI + pitch,
        velocity=velocity(float(roll.level_db[attack, pitch].max())),
        confidence=float(confidence),
    )
