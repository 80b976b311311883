"""The monophonic way: cut at onsets, then give each sound one pitch."""

from dataclasses import replace

import numpy as np

from scorify.core.audio import Audio, resample
from scorify.core.performance import Note
from scorify.core.pitches import HIGHEST_MIDI, LOWEST_MIDI, hz_to_midi
from scorify.notes.segments import Segment, segment_frames
from scorify.notes.spans import velocity
from scorify.pitch.frames import FrameMethod

LEAST_CLARITY = 0.7
LEAST_CONFIDENCE = 0.25
REPEAT_RISE_DB = 8.0  # The same pitch is a new note only if it is attacked again.
JOINED_S = 0.15
ATTACK_S = 0.13  # A shorter sound, just before a much longer and louder one, is only its attack.
ATTACK_DB = 3.0


def single_notes(
    audio: Audio, segments: list[Segment], method: FrameMethod, tuning_hz: float
) -> list[Note]:
    """The notes of one line, in order. `method` gives each segment a pitch, or none.

    Onset detectors fire too often, so a segment joins its neighbour if it is only an attack, or the
    same pitch with no new attack.
    """
    audio = resample(audio, method.rate_hz)
    notes: list[Note] = []
    for segment in segments:
        note = _named(audio, segment, method, tuning_hz)
        if note is None:
            continue
        if not notes or note.onset_s - notes[-1].offset_s > JOINED_S:
            notes.append(note)
        elif _is_attack_of(notes[-1], segment):
            notes[-1] = replace(note, onset_s=notes[-1].onset_s)
        elif note.midi == notes[-1].midi and not _is_attacked(segment):
            notes[-1] = replace(notes[-1], offset_s=note.offset_s)
        else:
            notes.append(note)
    return notes


def _is_attack_of(note: Note, following: Segment) -> bool:
    is_short = note.offset_s - note.onset_s < ATTACK_S
    return is_short and velocity(following.level_db - ATTACK_DB) > note.velocity


def _is_attacked(segment: Segment) -> bool:
    return segment.sharp or segment.rise_db > REPEAT_RISE_DB


def _named(audio: Audio, segment: Segment, method: FrameMethod, tuning_hz: float) -> Note | None:
    """By the vote of its frames; None if it has no clear pitch."""
    hz, clarity = method.estimate(segment_frames(audio, segment, method.window_s), audio.rate_hz)
    midi = hz_to_midi(hz, tuning_hz)
    agreeing = abs(midi - midi[:, None]) < 0.7  # wide enough for a vibrato
    voters = agreeing[(agreeing @ clarity).argmax()]
    pitch = round(float(np.median(midi[voters])))
    clear = float(clarity[voters].mean())
    confidence = clear * float(voters.mean())
    is_unclear = clear < LEAST_CLARITY or confidence < LEAST_CONFIDENCE
    if is_unclear or not LOWEST_MIDI <= pitch <= HIGHEST_MIDI:
        return None
    return Note(segment.start_s, segment.stop_s, pitch, velocity(segment.level_db), confidence)
