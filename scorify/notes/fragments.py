"""Tidy a melody as a listener does: a scoop, consonant or fall belongs to the note beside it."""

from collections import deque
from dataclasses import replace

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.performance import Note
from scorify.core.pitches import LOWEST_MIDI
from scorify.notes.spans import adjusted
from scorify.pitch.roll import PitchRoll

FRAGMENT_S = 0.22  # Anything longer is a note.
FRAGMENT_SHARE = 0.4  # So is anything longer than this share of the usual note.
STEADY = 0.8  # A short or faint note must hold its own pitch this surely.
NEAR = 3  # semitones
TOUCHING_S = 0.05
# Under these shares of the usual velocity lie echoes, breaths and other players.
FAINT = 0.45  # for an unsteady note
INAUDIBLE = 0.22
REPEAT = 0.7  # The same pitch is a new note with this much evidence.
DIP_DB = 15.0  # A dip this deep counts as much as a certain onset.
LEAST_RISE_DB = 1.0
WAVERING_PERCENTILE = 90
RIM_S = 0.2
BOTTOM_S = 0.06
SWELL_S = 0.3
SWELL_DB = 12.0  # A note is heard from this near its early peak.
LATEST_START_S = 0.08


def tidied(notes: list[Note], roll: PitchRoll, sensitivity: float) -> list[Note]:
    """The notes of one line, without fragments and false repeats, from their heard starts."""
    if not notes:
        return notes
    notes = _without_fragments(notes, roll, sensitivity)
    wavering_db = _wavering_db(notes, roll)
    notes = _without_false_repeats(notes, roll, adjusted(REPEAT, sensitivity), wavering_db)
    return [_after_swell(note, roll) for note in notes]


def _without_fragments(notes: list[Note], roll: PitchRoll, sensitivity: float) -> list[Note]:
    """A short and unsteady note joins a neighbour that it touches, or goes. A faint one goes."""
    usual_s = float(np.percentile([note.offset_s - note.onset_s for note in notes], 65))
    shortest_s = min(FRAGMENT_S, FRAGMENT_SHARE * usual_s)
    usual_velocity = float(np.median([note.velocity for note in notes]))
    coming = deque(notes)
    kept: list[Note] = []
    while coming:
        note = coming.popleft()
        is_steady = _steadiness(note, roll) >= adjusted(STEADY, sensitivity)
        if is_steady or note.offset_s - note.onset_s >= shortest_s:
            least_share = adjusted(INAUDIBLE if is_steady else FAINT, sensitivity)
            if note.velocity >= least_share * usual_velocity:
                kept.append(note)
        elif coming and _touch(note, coming[0]):
            if _onset(note, roll) > _onset(coming[0], roll):
                coming[0] = replace(coming[0], onset_s=note.onset_s)
        elif kept and _touch(kept[-1], note):
            kept[-1] = replace(kept[-1], offset_s=note.offset_s)
    return kept


def _without_false_repeats(
    notes: list[Note], roll: PitchRoll, needed: float, wavering_db: float
) -> list[Note]:
    """A change of vowel or of bow pressure can look like an onset, but the sound does not dip."""
    kept = notes[:1]
    for note in notes[1:]:
        same = note.midi == kept[-1].midi and _touch(kept[-1], note)
        if same and not _is_repeat(kept[-1], note, roll, needed, wavering_db):
            kept[-1] = replace(kept[-1], offset_s=note.offset_s)
        else:
            kept.append(note)
    return kept


def _wavering_db(notes: list[Note], roll: PitchRoll) -> float:
    """How deep a dip the notes have within them. A hall makes deep ones, which mean nothing."""
    dips_db = [0.0]
    for note in (note for note in notes if note.offset_s - note.onset_s > 2 * RIM_S):
        frames = _frames(note.onset_s, note.offset_s - BOTTOM_S, roll)
        levels = roll.level_db[frames, note.midi - LOWEST_MIDI]
        rims = np.minimum(np.maximum.accumulate(levels), np.maximum.accumulate(levels[::-1])[::-1])
        dips_db.append(float((rims - levels).max()))
    return float(np.percentile(dips_db, WAVERING_PERCENTILE))


def _is_repeat(
    first: Note, second: Note, roll: PitchRoll, needed: float, wavering_db: float
) -> bool:
    """Whether two notes of one pitch have enough of an onset, or of a dip, between them."""

    def levels_db(start_s: float, stop_s: float) -> Floats:
        return roll.level_db[_frames(start_s, stop_s, roll), second.midi - LOWEST_MIDI]

    join_s = second.onset_s
    before_db = levels_db(max(first.onset_s, join_s - RIM_S), join_s).max()
    bottom_db = levels_db(join_s - BOTTOM_S, join_s + BOTTOM_S).min()
    after_db = levels_db(join_s, join_s + RIM_S).max()
    is_first_short = join_s - first.onset_s < FRAGMENT_S
    if is_first_short and after_db > before_db + SWELL_DB / 2:
        return False  # The first is only the start of a swell.
    if after_db - bottom_db < LEAST_RISE_DB:
        return False  # Nothing was played there; it is a click, or a codec's fault.
    rim_db = min(before_db, after_db)
    dip_db = max(0, rim_db - bottom_db - wavering_db)
    evidence = _onset(second, roll) + dip_db / DIP_DB
    return bool(evidence >= needed)


def _after_swell(note: Note, roll: PitchRoll) -> Note:
    """A bowed or blown note that swells in is heard to start a little later than it does."""
    span = _frames(note.onset_s, min(note.offset_s, note.onset_s + SWELL_S), roll)
    levels = roll.level_db[span, note.midi - LOWEST_MIDI]
    rising_s = (int(np.argmax(levels > levels.max() - SWELL_DB)) - 1) * roll.hop_s
    return replace(note, onset_s=note.onset_s + min(max(0, rising_s), LATEST_START_S))


def _frames(start_s: float, stop_s: float, roll: PitchRoll) -> slice:
    """Never empty."""
    first = int(np.clip(round(start_s / roll.hop_s), 0, len(roll.onset) - 1))
    return slice(first, max(first, round(stop_s / roll.hop_s)) + 1)


def _touch(first: Note, second: Note) -> bool:
    """Whether the second follows the first at once, and near in pitch."""
    return second.onset_s - first.offset_s < TOUCHING_S and abs(first.midi - second.midi) <= NEAR


def _onset(note: Note, roll: PitchRoll) -> float:
    """The greatest onset probability within a frame and a semitone of the note's start."""
    span = _frames(note.onset_s - roll.hop_s, note.onset_s + roll.hop_s, roll)
    pitch = note.midi - LOWEST_MIDI
    return float(roll.onset[span, max(0, pitch - 1) : pitch + 2].max())


def _steadiness(note: Note, roll: PitchRoll) -> float:
    """How surely the note's own pitch sounds, in the better part of its frames."""
    sustain = roll.sustain[_frames(note.onset_s, note.offset_s, roll), note.midi - LOWEST_MIDI]
    return float(np.percentile(sustain, 65))
