"""Tidy a melody as a listener does: a scoop, consonant or fall belongs to the note beside it."""

from dataclasses import replace

import numpy as np

from scorify.core.performance import Note
from scorify.core.pitches import LOWEST_MIDI
from scorify.notes.spans import adjusted
from scorify.pitch.roll import PitchRoll

FRAGMENT_S = 0.2  # anything longer is a note
FRAGMENT_SHARE = 0.4  # and so is anything this long against the usual note
STEADY = 0.75  # a short note must hold its own pitch this surely
CLEAR_REPEAT = 0.8  # or, before the same pitch, be followed by an onset this clear
NEAR = 3  # semitones
TOUCHING_S = 0.05
FAINT = 0.45  # the velocity of an echo, a breath or another player, against the usual one


def without_fragments(notes: list[Note], roll: PitchRoll, sensitivity: float) -> list[Note]:
    if not notes:
        return notes
    lengths = np.array([note.offset_s - note.onset_s for note in notes])
    longest_s = min(FRAGMENT_S, FRAGMENT_SHARE * float(np.percentile(lengths, 65)))
    faint = adjusted(FAINT, sensitivity) * float(np.median([note.velocity for note in notes]))
    kept: list[Note] = []
    for index, note in enumerate(notes := list(notes)):
        following = notes[index + 1] if index + 1 < len(notes) else None
        short = note.offset_s - note.onset_s < longest_s
        unsteady = _steadiness(note, roll) < adjusted(STEADY, sensitivity)
        if (
            short
            and following
            and _touch(note, following)
            and (unsteady or _stutters(note, following, roll))
        ):
            if _onset(note, roll) > _onset(following, roll):
                notes[index + 1] = replace(following, onset_s=note.onset_s)
        elif short and kept and _touch(kept[-1], note) and unsteady:
            kept[-1] = replace(kept[-1], offset_s=note.offset_s)
        elif note.velocity > faint / 2 and not ((short or note.velocity < faint) and unsteady):
            kept.append(note)
    return kept


def _touch(first: Note, second: Note) -> bool:
    return second.onset_s - first.offset_s < TOUCHING_S and abs(first.midi - second.midi) <= NEAR


def _stutters(note: Note, following: Note, roll: PitchRoll) -> bool:
    return note.midi == following.midi and _onset(following, roll) < CLEAR_REPEAT


def _onset(note: Note, roll: PitchRoll) -> float:
    frame, pitch = round(note.onset_s / roll.hop_s), note.midi - LOWEST_MIDI
    return float(roll.onset[max(0, frame - 1) : frame + 2, max(0, pitch - 1) : pitch + 2].max())


def _steadiness(note: Note, roll: PitchRoll) -> float:
    first, stop = round(note.onset_s / roll.hop_s), round(note.offset_s / roll.hop_s)
    return float(np.percentile(roll.sustain[first : stop + 1, note.midi - LOWEST_MIDI], 65))
