"""A stretch of a pitch roll as a note, and the thresholds that both decoders share."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import Bools, Floats, Ints, joined_ranges, peak_offset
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


def notes_of(roll: PitchRoll, stretches: list[tuple[int, int, int]]) -> list[Note]:
    """The note of each (column, start frame, stop frame), with its onset between frames."""
    if not stretches:
        return []
    pitch, start, stop = np.array(stretches).T
    last_frame = len(roll.onset) - 1
    neighbours = (start + np.arange(-1, 2)[:, None]).clip(0, last_frame)
    around = roll.onset[neighbours, pitch]  # (the frames before, at and after the start, notes)
    is_peak = (around.argmax(axis=0) == 1) & (start < last_frame)
    exact_start = start + np.where(is_peak, peak_offset(*around), 0)
    attack_stop = np.minimum(stop, start + 1 + round(ATTACK_S / roll.hop_s))
    sustain = _greatest(roll.sustain, pitch, start, stop)

    onsets_s = (exact_start * roll.hop_s).tolist()
    offsets_s = (stop * roll.hop_s).tolist()
    midis = (LOWEST_MIDI + pitch).tolist()
    levels_db = _greatest(roll.level_db, pitch, start, attack_stop).tolist()
    confidences = np.sqrt(around.max(axis=0) * sustain).tolist()
    rows = zip(onsets_s, offsets_s, midis, levels_db, confidences, strict=True)
    return [
        Note(onset_s, offset_s, midi, velocity(level_db), confidence=confidence)
        for onset_s, offset_s, midi, level_db, confidence in rows
    ]


def _greatest(table: Floats, pitch: Ints, start: Ints, stop: Ints) -> Floats:
    frames, firsts = joined_ranges(start, stop - start)
    return np.maximum.reduceat(table[frames, np.repeat(pitch, stop - start)], firsts)


def believed_starts(fits: Floats, gains: Floats) -> Ints:
    """Which of the possible starts begin a note, by the best path (Viterbi).

    `fits` is (starts, pitches): how well each pitch fits from that start to the next.
    A note keeps one pitch. To begin another brings that start's gain, which is negative for a
    faint onset, so only a real change of pitch makes up for it.
    """
    totals = fits[0]
    began = np.zeros(fits.shape[1], int)  # where the note on each pitch began
    earlier = [0]  # for each start, where the best note before it began
    for start in range(1, len(fits)):
        best = totals.argmax()
        earlier.append(began[best])
        anew = totals[best] + gains[start]
        began = np.where(anew > totals, start, began)
        totals = np.maximum(totals, anew) + fits[start]
    kept = [began[totals.argmax()]]
    while kept[-1] > 0:
        kept.append(earlier[kept[-1]])
    return np.array(kept[::-1])
