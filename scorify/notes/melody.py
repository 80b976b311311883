"""Notes from a pitch roll of one line: never two at once, and cut where a listener would."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import Floats, Ints
from scorify.core.performance import Note
from scorify.notes.fragments import tidied
from scorify.notes.spans import adjusted, notes_of, peaks
from scorify.notes.texture import overtones, under_loudest_db
from scorify.pitch.roll import PitchRoll

REST = -1
SOUNDING = 0.35
ONSET = 0.33
CHANGE_S = 0.05  # A change of pitch needs this much clear sound to support it.
# A change at a clear onset, and falling silent, need only these shares of that.
LEAST_COST, REST_COST = 0.1, 0.3
NEIGHBOUR_SHARE = 0.6
OWN_SHARE = 0.1  # However sure its neighbour is, a pitch's own probability decides this much.
SNAP_S = 0.09  # A change of pitch and an onset that are this close are one event.
SHORTEST_S = 0.05
SHORTEST_UNANNOUNCED_S = 0.13  # A shorter pitch without an onset is a scoop or a fall.
SHORTEST_DRIFT_S = 0.3  # A shorter move to the next semitone is poor intonation.
FAINT_ONSET = 0.12
LOUDNESS_PULL = 0.02  # Of two pitches that both sound, the quieter loses this for each dB.
OVERTONE_COST = 0.2


class _Stretch(NamedTuple):
    start: int
    stop: int
    pitch: int
    struck: bool  # it begins at a clear onset
    onset: float  # the greatest onset probability near its start


def melody_notes(roll: PitchRoll, *, sensitivity: float, sung: bool = False) -> list[Note]:
    """The notes of one line, in order and never overlapping, in the roll's own seconds.

    The likeliest path through the pitches is cut at onsets and changes of pitch. One path cannot
    take an overtone or an echo for a second note. `sensitivity`, from 0 to 1, moves every
    threshold. A `sung` line is also cut at its syllables.
    """
    path = _likeliest_path(roll, adjusted(SOUNDING, sensitivity))
    onset = _onset_along(roll, path)
    struck = np.flatnonzero(peaks(onset, adjusted(ONSET, sensitivity), roll.hop_s))
    notes: list[_Stretch] = []
    for stretch in _stretches(path, onset, struck, roll.hop_s):
        if notes and _continues(notes[-1], stretch, roll.hop_s):
            pitch = _main_pitch(path[notes[-1].start : stretch.stop])
            notes[-1] = notes[-1]._replace(stop=stretch.stop, pitch=pitch)
        else:
            notes.append(stretch)
    kept = [
        (note.pitch, note.start, note.stop)
        for note in notes
        if (note.stop - note.start) * roll.hop_s
        >= (SHORTEST_S if note.struck else SHORTEST_UNANNOUNCED_S)
    ]
    return tidied(notes_of(roll, kept), roll, sensitivity, sung=sung)


def _with_neighbours(values: Floats) -> Floats:
    """A singer between two semitones shares the probability between them."""
    padded = np.pad(values, ((0, 0), (1, 1)))
    return values + NEIGHBOUR_SHARE * np.maximum(padded[:, :-2], padded[:, 2:])


def _worth(roll: PitchRoll) -> Floats:
    """What it gains the line to be on each pitch in each frame."""
    worth = np.minimum(_with_neighbours(roll.sustain), 1 - OWN_SHARE * (1 - roll.sustain))
    if roll.has_overtones:
        return worth - np.float32(OVERTONE_COST) * overtones(roll)
    return worth - LOUDNESS_PULL * under_loudest_db(roll)


def _likeliest_path(roll: PitchRoll, sounding: float) -> Ints:
    """The pitch of each frame, or REST (Viterbi). Entering a pitch is cheap at its onset."""
    rest_column = (0, 0), (0, 1)
    gains = np.pad(_worth(roll), rest_column, constant_values=sounding)
    costs = np.pad((1 - 2 * roll.onset).clip(LEAST_COST), rest_column, constant_values=REST_COST)
    costs *= CHANGE_S / roll.hop_s
    totals, stayed = np.zeros(gains.shape[1]), np.empty(gains.shape, bool)
    leaders = np.empty(len(gains), int)
    for frame, (gain, cost) in enumerate(zip(gains, costs, strict=True)):
        leaders[frame] = leader = totals.argmax()
        entering = totals[leader] - cost
        stayed[frame] = totals >= entering
        totals = np.maximum(totals, entering) + gain
    path, state = np.empty(len(gains), int), int(totals.argmax())
    for frame in reversed(range(len(gains))):
        path[frame] = state
        state = state if stayed[frame, state] else leaders[frame]
    return np.where(path == gains.shape[1] - 1, REST, path)


def _onset_along(roll: PitchRoll, path: Ints) -> Floats:
    """For each frame, the onset probability of the pitches that the line is about to take."""
    onset, frames = _with_neighbours(roll.onset), np.arange(len(path))
    ahead = [
        path[np.minimum(frames + step, len(path) - 1)]
        for step in range(1, round(SNAP_S / roll.hop_s) + 2)
    ]
    return np.asarray(np.max([onset[frames, pitch] * (pitch != REST) for pitch in ahead], axis=0))


def _stretches(path: Ints, onset: Floats, struck: Ints, hop_s: float) -> Iterator[_Stretch]:
    """The line cut at each onset and each change of pitch that has no onset near it."""
    snap = round(SNAP_S / hop_s)
    changes = np.flatnonzero(np.diff(path, prepend=REST))
    near_onset = np.zeros(len(path), bool)
    near_onset[struck] = True
    near_onset = maximum_filter1d(near_onset, 2 * snap + 1)
    clear = set(struck.tolist())
    cuts = np.union1d(struck, changes[~near_onset[changes] | (path[changes] == REST)])
    for start, stop in pairwise([*cuts.tolist(), len(path)]):
        if (sounds := path[start:stop] != REST).any():
            # A note that sounds just before its onset must not claim the rest before it.
            start += 0 if start in clear else int(sounds.argmax())
            strength = float(onset[max(0, start - snap) : start + snap + 1].max())
            yield _Stretch(start, stop, _main_pitch(path[start:stop]), start in clear, strength)


def _main_pitch(path: Ints) -> int:
    return int(np.bincount(path[path != REST]).argmax())


def _continues(note: _Stretch, following: _Stretch, hop_s: float) -> bool:
    """Whether a stretch is the rest of a note: after a scoop or a gap, or a fall or a drift."""
    if following.struck or (following.start - note.stop) * hop_s > SNAP_S:
        return False
    shorter_s = min(note.stop - note.start, following.stop - following.start) * hop_s
    drifts = abs(note.pitch - following.pitch) == 1 and following.onset < FAINT_ONSET
    needed_s = SHORTEST_DRIFT_S if drifts else SHORTEST_UNANNOUNCED_S
    return note.pitch == following.pitch or shorter_s < needed_s
