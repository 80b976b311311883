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
LEAST_COST = 0.1  # A change at a clear onset needs only this share of that.
REST_COST = 0.3  # So does falling silent.
SNAP_S = 0.09  # A change of pitch and an onset that are this close are one event.
SHORTEST_S = 0.05
SHORTEST_UNANNOUNCED_S = 0.13  # A shorter pitch without an onset is a scoop or a fall.
FAINT_ONSET = 0.12
OVERTONE_COST = 0.2
LOUDNESS_PULL = 0.02  # Of two pitches that both sound, the quieter loses this for each dB.


class _Stretch(NamedTuple):
    start: int
    stop: int
    pitch: int
    struck: bool  # it begins at a clear onset


def melody_notes(roll: PitchRoll, *, sensitivity: float) -> list[Note]:
    """The notes of one line, in order and never overlapping, in the roll's own seconds.

    The likeliest path through the pitches is cut at onsets and changes of pitch. One path cannot
    take an overtone or an echo for a second note. `sensitivity`, from 0 to 1, moves every
    threshold.
    """
    path = _likeliest_path(roll, adjusted(SOUNDING, sensitivity))
    onset = _onset_along(roll, path)
    struck = np.flatnonzero(peaks(onset, adjusted(ONSET, sensitivity), roll.hop_s))
    stretches: list[_Stretch] = []
    for stretch in _stretches(path, struck, roll.hop_s):
        if stretches and _is_drift(stretches[-1], stretch, onset):
            stretches[-1] = stretches[-1]._replace(stop=stretch.stop)
        else:
            stretches.append(stretch)
    kept = []
    for stretch in stretches:
        shortest_s = SHORTEST_S if stretch.struck else SHORTEST_UNANNOUNCED_S
        if (stretch.stop - stretch.start) * roll.hop_s >= shortest_s:
            kept.append((stretch.pitch, stretch.start, stretch.stop))
    return tidied(notes_of(roll, kept), roll, sensitivity)


def _likeliest_path(roll: PitchRoll, sounding: float) -> Ints:
    """The pitch of each frame, or REST (Viterbi). Entering a pitch is cheap at its onset."""
    if roll.has_overtones:
        gains = roll.sustain - np.float32(OVERTONE_COST) * overtones(roll)
    else:
        gains = roll.sustain - LOUDNESS_PULL * under_loudest_db(roll)
    costs = (1 - 2 * roll.onset).clip(LEAST_COST)
    last_column = (0, 0), (0, 1)  # It is the state of resting.
    gains = np.pad(gains, last_column, constant_values=sounding)
    costs = np.pad(costs, last_column, constant_values=REST_COST) * (CHANGE_S / roll.hop_s)
    frame_count, state_count = gains.shape

    # Any state is entered from the best one, so a frame needs no table of moves.
    totals = np.zeros(state_count)
    leaders = np.empty(frame_count, int)
    stayed = np.empty(gains.shape, bool)
    for frame, (gain, cost) in enumerate(zip(gains, costs, strict=True)):
        leaders[frame] = totals.argmax()
        entering = totals[leaders[frame]] - cost
        stayed[frame] = totals >= entering
        totals = np.maximum(totals, entering) + gain

    path = np.empty(frame_count, int)
    state = int(totals.argmax())
    for frame in reversed(range(frame_count)):
        path[frame] = state
        state = state if stayed[frame, state] else leaders[frame]
    return np.where(path == state_count - 1, REST, path)


def _onset_along(roll: PitchRoll, path: Ints) -> Floats:
    """For each frame, the onset probability of the pitches that the line is about to take."""
    frames = np.arange(len(path))
    greatest = np.zeros(len(path), np.float32)
    for step in range(1, round(SNAP_S / roll.hop_s) + 2):
        coming = path[np.minimum(frames + step, len(path) - 1)]
        greatest = np.maximum(greatest, np.where(coming == REST, 0, roll.onset[frames, coming]))
    return greatest


def _stretches(path: Ints, struck: Ints, hop_s: float) -> Iterator[_Stretch]:
    """The line cut at each onset and each change of pitch that has no onset near it."""
    snap = round(SNAP_S / hop_s)
    changes = np.flatnonzero(np.diff(path, prepend=REST))
    near_onset = np.zeros(len(path), bool)
    near_onset[struck] = True
    near_onset = maximum_filter1d(near_onset, 2 * snap + 1)
    struck_frames = set(struck.tolist())
    cuts = np.union1d(struck, changes[~near_onset[changes] | (path[changes] == REST)])
    for start, stop in pairwise([*cuts.tolist(), len(path)]):
        sounds = path[start:stop] != REST
        if not sounds.any():
            continue
        pitch = int(np.bincount(path[start:stop][sounds]).argmax())
        if start in struck_frames:
            yield _Stretch(start, stop, pitch, struck=True)
        else:  # A note that sounds just before its onset must not claim the rest before it.
            yield _Stretch(start + int(sounds.argmax()), stop, pitch, struck=False)


def _is_drift(note: _Stretch, following: _Stretch, onset: Floats) -> bool:
    """A pitch between two semitones may pass from one to the other, with no trace of an onset."""
    is_beside = note.stop == following.start and abs(note.pitch - following.pitch) == 1
    return note.struck and is_beside and onset[following.start] < FAINT_ONSET
