"""The bass line of a band. docs/model.md describes the network."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from scorify.band.bass_features import LONG, LOWEST_BASS_MIDI, bass_features
from scorify.band.steps import beliefs_of_steps
from scorify.core.arrays import Floats, runs
from scorify.core.audio import Audio, playing_level
from scorify.core.performance import Note
from scorify.notes.spans import believed_starts, peaks
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing

SOUNDING = 0.5
CLEAR_ONSET = 0.45  # An onset that is believed this much begins a note, even on the same pitch.
FAINT_ONSET = 0.02  # A peak of this height may begin one, if the pitch changes there.
PITCH_WEIGHT = 0.35  # Neighbouring steps repeat each other's evidence.
LEAST_BELIEF = 0.005
SHORTEST_STEPS = 4
SURELY_SOUNDING = 0.9
OVERTONE_SEMITONES = (12, 19, 24)
BASS_TIMBRE = 0.3


class BassLine(NamedTuple):
    """What the bass network says of each step."""

    pitch: Floats  # (steps, semitones), if a note sounds
    sounds: Floats
    begins: Floats

    @property
    def sure_s(self) -> float:
        """For how long a bass surely sounds."""
        return HOP_S * int(np.count_nonzero(self.sounds > SURELY_SOUNDING))


def hear_bass(audio: Audio, tuning_hz: float) -> BassLine:
    """Run the network over one channel at the analysis rate."""
    level = playing_level(audio)
    pitch, sounds, begins, _ = beliefs_of_steps(
        "bass",
        lambda span: bass_features(audio, span, level=level, tuning_hz=tuning_hz),
        LONG.count(audio),
        "Listening to the bass",
    )
    return BassLine(pitch, sounds[:, 1], begins[:, 1])


def bass_notes(line: BassLine) -> list[Note]:
    """Each unbroken stretch of sound is cut at its onsets, as far as they are believed."""
    gains = logit(line.begins.clip(0.01, 0.99)) - logit(CLEAR_ONSET)
    may_begin = peaks(line.begins, FAINT_ONSET, HOP_S)
    votes = PITCH_WEIGHT * line.sounds[:, None] * np.log(line.pitch + LEAST_BELIEF)
    notes = []
    for first, last in runs(line.sounds > SOUNDING):
        # The first steps may hold the peak of the stretch's own onset.
        later = first + 2 + np.flatnonzero(may_begin[first + 2 : last])
        starts = np.r_[first, later]
        fits = np.add.reduceat(votes[first:last], starts - first)
        kept = believed_starts(fits, gains[starts])
        steps = pairwise([*starts[kept].tolist(), last])
        for (start, stop), fit in zip(steps, np.add.reduceat(fits, kept), strict=True):
            if stop - start >= SHORTEST_STEPS:
                notes.append(_note(line, start, stop, int(fit.argmax())))
    return notes


def _note(line: BassLine, start: int, stop: int, semitone: int) -> Note:
    beliefs = line.sounds[start:stop] * line.pitch[start:stop, semitone]
    confidence = round(float(np.sqrt(np.median(beliefs))), 3)
    return Note(start * HOP_S, stop * HOP_S, LOWEST_BASS_MIDI + semitone, confidence=confidence)


def without_bass(hearing: Hearing, notes: Sequence[Note]) -> Hearing:
    """Without what lies on the bass's pitch or under it, and without the bass's own overtones."""
    onsets_s, midi = np.array([(note.onset_s, note.midi) for note in notes]).T
    latest = (np.searchsorted(onsets_s, HOP_S * (hearing.frames + 2)) - 1).clip(0)
    offsets_s = np.array([note.offset_s for note in notes])
    is_during = HOP_S * (hearing.frames - SHORTEST_STEPS) < offsets_s[latest]
    is_during &= HOP_S * (hearing.frames + 2) >= onsets_s[latest]
    intervals = hearing.midi - midi[latest]
    has_timbre = hearing.timbre("bass") > BASS_TIMBRE
    is_bass = (intervals <= 0) | (has_timbre & np.isin(intervals, OVERTONE_SEMITONES))
    return hearing.only(~(is_during & is_bass))
