"""A faint note counts in a chord that is played again and again, and nowhere else."""

import numpy as np
import pytest

from scorify.core.pitches import LOWEST_MIDI, PITCH_COUNT
from scorify.notes.chords import chord_notes
from scorify.notes.repeats import with_repeated_chords
from scorify.pitch.roll import PitchRoll

FRAMES, STRUM = 25, {48: 0.95, 52: 0.95, 55: 0.95, 62: 0.95}


def heard(chords):
    """Each chord is {midi: the probability of its onset}."""
    onset, sustain = np.zeros((2, FRAMES * (len(chords) + 1), PITCH_COUNT), np.float32)
    for number, chord in enumerate(chords, 1):
        for midi, belief in chord.items():
            onset[number * FRAMES, midi - LOWEST_MIDI] = belief
            sustain[number * FRAMES :][:15, midi - LOWEST_MIDI] = 0.6 * (belief > 0)
    roll = with_repeated_chords(PitchRoll(onset, sustain, 0 * onset, 0.02))
    notes = chord_notes(roll, sensitivity=0.5)
    return [
        {note.midi for note in notes if round(note.onset_s / 0.02) == number * FRAMES}
        for number in range(1, len(chords) + 1)
    ]


@pytest.mark.parametrize(
    ("middle", "wanted"),
    [
        (STRUM | {62: 0.35}, {48, 52, 55, 62}),
        (STRUM | {62: 0.0}, {48, 52, 55}),
        (STRUM | {65: 0.35}, {48, 52, 55, 62}),
        ({53: 0.95, 57: 0.95, 62: 0.35}, {53, 57}),
    ],
)
def test_only_a_like_chords_own_faint_note_is_restored(middle, wanted):
    assert heard([STRUM, STRUM, middle, STRUM, STRUM])[2] == wanted


def test_single_notes_stay_as_they_are():
    assert heard([{60: 0.9}, {60: 0.35}, {60: 0.9}]) == [{60}, set(), {60}]
