"""Cut the singer's line into notes, and name each with the pitch that was meant."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import logit

from scorify.core.arrays import TINY, Bools, Floats, Ints, runs
from scorify.core.performance import Note
from scorify.core.pitches import STANDARD_TUNING_HZ, hz_to_midi
from scorify.core.viterbi import IMPOSSIBLE
from scorify.notes.intonation import intended_pitches
from scorify.notes.spans import ATTACK_S, adjusted, believed_starts, peaks, velocity
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing
from scorify.singer.backing import played_classes
from scorify.singer.line import BENDS, Line
from scorify.singer.strays import in_register

SOUNDING = 0.5
ONSET_FRAMES = 5
SURE_ONSET_AREA = 2.7  # The network learned to give an onset so much, over those frames.
CLEAR_ONSET = 0.45  # An onset that is believed this much begins a note, even on the same pitch.
FAINT_ONSET = 0.04  # A peak of this height may begin one, if the pitch changes there.
PITCH_WEIGHT = 0.25  # Neighbouring frames repeat each other's evidence.
LEAST_BELIEF = 0.004
HELD_SEMITONES = 0.75
HELD_VOICED = 0.5  # of the note's own mean
LONGEST_TAIL_S = 0.3
GAP_WEIGHT = 0.3  # A note goes on after a gap if it is then held for this share of the gap's time.
PITCH_STEP = 0.125  # semitones
SHORTEST_S = 0.06
SHORTEST_UNANNOUNCED_S = 0.12  # This is for a note with no clear onset.


class Sung(NamedTuple):
    """A note that has no name yet."""

    onset_s: float
    offset_s: float
    fine_midi: float
    level_db: float
    confidence: float


def sung_notes(
    line: Line, backing: Hearing | None, *, tuning_hz: float, sensitivity: float
) -> list[Note]:
    """The notes of the lead singer, in order. An accompaniment helps to name them."""
    found = without_strays(cut(line, sensitivity))
    if not found:
        return []
    sharpness = hz_to_midi(tuning_hz) - hz_to_midi(STANDARD_TUNING_HZ)
    fine_midi = np.array([sung.fine_midi for sung in found]) - sharpness
    times_s = np.array([(sung.onset_s, sung.offset_s) for sung in found])
    played = played_classes(backing, times_s) if backing else None
    names = intended_pitches(fine_midi, np.diff(times_s)[:, 0], played)
    return [
        Note(sung.onset_s, sung.offset_s, midi, velocity(sung.level_db), sung.confidence)
        for sung, midi in zip(found, names, strict=True)
    ]


def without_strays(found: list[Sung]) -> list[Sung]:
    if not found:
        return []
    table = np.array(found)
    shifts, are_kept = in_register(table[:, :2], table[:, 2], table[:, -1])
    return [
        sung._replace(fine_midi=sung.fine_midi + shift)
        for sung, shift, is_kept in zip(found, shifts.tolist(), are_kept, strict=True)
        if is_kept
    ]


def cut(line: Line, sensitivity: float) -> list[Sung]:
    """Each unbroken stretch of singing is cut at its onsets, as far as they are believed."""
    gains = _onset_gains(line, sensitivity)
    found = []
    for first, stop in runs(_is_sounding(line, gains > 0, sensitivity)):
        found += _notes_of_stretch(line, gains, first, stop)
    next_onsets_s = [sung.onset_s for sung in found[1:]] + [np.inf]
    return [_while_held(line, *pair) for pair in zip(found, next_onsets_s, strict=False)]


def _notes_of_stretch(line: Line, gains: Floats, first: int, stop: int) -> list[Sung]:
    """The notes of the unbroken singing between two frames, without those that are too short."""
    possible_onsets = first + np.flatnonzero(gains[first:stop] > IMPOSSIBLE)
    starts = np.union1d(first, possible_onsets)
    pitches, fits = _pitch_fits(line, slice(first, stop), starts - first)
    kept = believed_starts(fits, gains[starts])
    note_frames = pairwise([*starts[kept].tolist(), stop])
    note_pitches = pitches[np.add.reduceat(fits, kept).argmax(axis=1)].tolist()
    found = []
    for (start, end), fine_midi in zip(note_frames, note_pitches, strict=True):
        is_announced = gains[start : start + 2].max() > 0
        shortest_s = SHORTEST_S if is_announced else SHORTEST_UNANNOUNCED_S
        voiced_s = line.voiced[start:end].sum() * HOP_S
        if voiced_s >= shortest_s:
            found.append(_sung(line, start, end, fine_midi))
    return found


def _onset_gains(line: Line, sensitivity: float) -> Floats:
    """For each frame, the log odds that a note begins there, against those of a clear onset."""
    # An onset whose time is in doubt makes a low and wide peak, so the area under it counts.
    belief = uniform_filter1d(line.onset, ONSET_FRAMES) * ONSET_FRAMES / SURE_ONSET_AREA
    is_peak = peaks(line.onset, FAINT_ONSET, HOP_S)
    gains = logit(belief.clip(0.01, 0.99)) - logit(adjusted(CLEAR_ONSET, sensitivity))
    return np.where(is_peak, gains, IMPOSSIBLE)


def _is_sounding(line: Line, is_onset: Bools, sensitivity: float) -> Bools:
    """The first frames of a note are in doubt as long as its exact start is, so they count too."""
    just_begun = is_onset | np.r_[False, is_onset[:-1]]
    return (line.in_note > adjusted(SOUNDING, sensitivity)) | just_begun


def _pitch_fits(line: Line, stretch: slice, starts: Ints) -> tuple[Floats, Floats]:
    """Some fine pitches, and as (starts, pitches) how well each fits from one start to the next.

    Each frame votes with all of its bends, so the steady ones outvote a scoop or a fall.
    """
    midi, bends = line.midi[stretch], line.bends[stretch]
    pitches = np.arange(midi.min() + BENDS[0], midi.max() + BENDS[-1], PITCH_STEP)
    # The bends get a zero at each end, which stands for every pitch beyond them.
    padded = np.pad(bends.astype(np.float32), ((0, 0), (1, 2)))
    bend_columns = 1 + np.arange(len(BENDS))
    needed_bends = pitches - midi[:, None]
    columns = np.interp(needed_bends, BENDS, bend_columns, left=0, right=len(BENDS) + 1)
    column_below = columns.astype(int)
    below = np.take_along_axis(padded, column_below, axis=1)
    above = np.take_along_axis(padded, column_below + 1, axis=1)
    beliefs = below + (columns % 1) * (above - below)
    votes = line.voiced[stretch, None] * np.log(beliefs + LEAST_BELIEF)
    return pitches, PITCH_WEIGHT * np.add.reduceat(votes, starts)


def _sung(line: Line, start: int, stop: int, fine_midi: float) -> Sung:
    around = np.arange(max(0, start - 1), min(start + 2, stop))
    onset_s = HOP_S * float(np.average(around, weights=line.onset[around] ** 2 + TINY))
    level_db = float(line.level_db[start : min(stop, start + round(ATTACK_S / HOP_S))].max())
    confidence = float(line.voiced[start:stop].mean())
    return Sung(onset_s, stop * HOP_S, fine_midi, level_db, confidence)


def _while_held(line: Line, sung: Sung, next_onset_s: float) -> Sung:
    """A note lasts while the voice holds its pitch: through a final "n", but not through a fall."""
    first = round(sung.onset_s / HOP_S)
    stop = round(min(next_onset_s, sung.offset_s + LONGEST_TAIL_S) / HOP_S)
    is_near = abs(line.midi[first:stop] - sung.fine_midi) < HELD_SEMITONES
    is_held = is_near & (line.voiced[first:stop] > HELD_VOICED * sung.confidence)
    held_frames = int(np.cumsum(np.r_[0, np.where(is_held, 1, -GAP_WEIGHT)]).argmax())
    offset_s = max((first + held_frames) * HOP_S, (sung.onset_s + sung.offset_s) / 2)
    return sung._replace(offset_s=min(offset_s, next_onset_s))
