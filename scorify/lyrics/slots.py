"""The places at which a syllable can begin: each note, and each faint onset between notes."""

from bisect import bisect_right, insort
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from scorify.core.arrays import Floats
from scorify.core.performance import TIME_DECIMALS, Note
from scorify.notes.spans import peaks
from scorify.pitch.features import HOP_S
from scorify.singer.line import Line
from scorify.singer.notes import ONSET_FRAMES, SURE_ONSET_AREA

FAINTEST_ONSET = 0.015
SHORTEST_S = 0.09
FARTHEST_S = 1.0  # A missed note lies this near to one that was found.
LONGEST_MISSED_S = 0.3
LEAST_VOICED = 0.25
WIDEST_LEAP = 7  # Farther from its neighbour, the line has followed an instrument.
CONSONANT_S = 0.12  # A syllable's first consonants lie within this time before its note.


class Voice(NamedTuple):
    """What the singer's network heard, from `start_s` of the recording on."""

    line: Line
    start_s: float

    def frames(self, from_s: float, to_s: float) -> slice:
        last = len(self.line.voiced) - 1
        first = min(max(round((from_s - self.start_s) / HOP_S), 0), last)
        return slice(first, max(first + 1, round((to_s - self.start_s) / HOP_S)))


class Slot(NamedTuple):
    note: Note  # For a faint onset, it is the note that a syllable would begin there.
    before: Note | None  # the tune's last note before it
    is_faint: bool = False
    belief: float | None = None  # of the network, that a syllable begins here
    voicing: float | None = None  # the least just before it; it is low in a voiceless consonant


def slots_of(
    tune: Sequence[Note], voice: Voice | None, faint_s: Sequence[float] = ()
) -> list[Slot]:
    """In order of time. Of `faint_s`, an earlier item wins over a later one that is too near."""
    slots = [Slot(note, last) for note, last in zip(tune, (None, *tune), strict=False)]
    if voice is None:
        return slots
    slots += _faint_slots(tune, voice, faint_s)
    slots.sort(key=lambda slot: slot.note.onset_s)
    areas = uniform_filter1d(voice.line.syllable, ONSET_FRAMES) * ONSET_FRAMES / SURE_ONSET_AREA
    return [_with_evidence(slot, voice, areas) for slot in slots]


def _with_evidence(slot: Slot, voice: Voice, areas: Floats) -> Slot:
    onset_s = slot.note.onset_s
    belief = areas[voice.frames(onset_s - HOP_S, onset_s + 2 * HOP_S)].max()
    voicing = voice.line.voiced[voice.frames(onset_s - CONSONANT_S, onset_s + HOP_S)].min()
    return slot._replace(belief=float(belief), voicing=float(voicing))


def faint_onsets_s(voice: Voice) -> list[float]:
    """Every time at which the network gave an onset the least belief, the likeliest first."""
    strengths = np.maximum(voice.line.syllable, voice.line.onset)
    frames = np.flatnonzero(peaks(strengths, FAINTEST_ONSET, HOP_S))
    return (voice.start_s + HOP_S * frames[np.argsort(-strengths[frames], kind="stable")]).tolist()


def _faint_slots(tune: Sequence[Note], voice: Voice, times_s: Sequence[float]) -> Iterator[Slot]:
    onsets_s = [note.onset_s for note in tune]
    sung_midis = sorted({note.midi for note in tune})
    taken_s = list(onsets_s)
    for time_s in (round(own_s, TIME_DECIMALS) for own_s in times_s):
        if bisect_right(taken_s, time_s - SHORTEST_S) != bisect_right(taken_s, time_s + SHORTEST_S):
            continue
        index = bisect_right(onsets_s, time_s)
        before = tune[index - 1] if index else None
        after = tune[index] if index < len(tune) else None
        if note := _begun_at(time_s, before, after, voice):
            insort(taken_s, time_s)
            yield Slot(_on_a_sung_pitch(note, sung_midis), before, is_faint=True)


def _on_a_sung_pitch(note: Note, sung_midis: list[int]) -> Note:
    """So faint a note has a rough pitch, which is no reason for one that the tune never has."""
    return replace(note, midi=min(sung_midis, key=lambda midi: abs(midi - note.midi)))


def _begun_at(time_s: float, before: Note | None, after: Note | None, voice: Voice) -> Note | None:
    """The rest of the note that sounds there, or else a short note that was missed."""
    if before and before.offset_s - time_s >= SHORTEST_S:
        return replace(before, onset_s=time_s, id=0)
    since_s = time_s - before.offset_s if before else np.inf
    until_s = after.onset_s - time_s if after else np.inf
    neighbour = before if since_s < until_s else after
    frames = voice.frames(time_s, time_s + SHORTEST_S)
    voiced = float(voice.line.voiced[frames].mean())
    if neighbour is None or min(since_s, until_s) > FARTHEST_S or voiced < LEAST_VOICED:
        return None
    # The pitch is measured from the neighbour's, so that it shares the singer's tuning.
    neighbours = voice.line.midi[voice.frames(neighbour.onset_s, neighbour.offset_s)]
    leap = round(float(np.median(voice.line.midi[frames]) - np.median(neighbours)))
    midi = neighbour.midi + (leap if abs(leap) <= WIDEST_LEAP else 0)
    offset_s = round(time_s + min(LONGEST_MISSED_S, until_s), TIME_DECIMALS)
    return Note(time_s, offset_s, midi, neighbour.velocity, voiced)
