"""Sounds whose partials look like further notes: an overdriven guitar and an organ."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import BASS, RATE, TUNE, played, sound
from scipy.signal import butter, sosfilt

import scorify
from scorify import Audio
from scorify.core.audio import playing_level, resample
from scorify.pitch.everyday import fitting_model

RIFF = "E2+B2 E2+B2 G2+D3 A2+E3 E2+B2 E2+B2 C3+G3 B2+F#3 " * 2
HYMN = "C3+E4+G4 F3+C4+A4 G3+D4+B4 A2+E4+C5 F3+D4+A4 G2+D4+B4 C3+E4+G4:2"


def moved(notes, semitones):
    return [replace(note, midi=note.midi + semitones) for note in notes]


def overdriven(notes):
    strings = sound(notes, rate=4 * RATE, rolloff=1.4, decay=1.5).samples[:, 0]
    clipped = np.tanh(8 * strings / strings.std() + 0.2)
    loudspeaker = butter(2, (80, 4000), "bandpass", fs=4 * RATE, output="sos")
    return resample(Audio(0.3 * sosfilt(loudspeaker, clipped), 4 * RATE), RATE)


def organ(notes):
    """Stops of eight, four and two feet, and a twelfth."""
    stops = [sound(moved(notes, semitones), rolloff=2.2).samples for semitones in (0, 12, 19, 24)]
    return Audio(0.3 * np.tensordot((1, 0.8, 0.5, 0.5), stops, 1), RATE)


def onset_f(audio, notes):
    found = [note for part in scorify.transcribe(audio).performance.parts for note in part.notes]
    right = sum(
        any(own.midi == note.midi and abs(own.onset_s - note.onset_s) < 0.1 for own in found)
        for note in notes
    )
    return 2 * right / (len(found) + len(notes))


@pytest.mark.parametrize("semitones", [0, 3])
def test_a_power_chord_through_an_amplifier_seldom_gets_a_false_low_octave(semitones):
    notes = moved(played(RIFF, 110), semitones)
    (part,) = scorify.transcribe(overdriven(notes)).performance.parts
    lowest = min(note.midi for note in notes)
    assert sum(note.midi < lowest for note in part.notes) <= 2
    assert part.instrument == "guitar"


@pytest.mark.parametrize("semitones", [0, -2])
def test_an_organ_s_upper_stops_are_no_notes(semitones):
    notes = moved(played(HYMN, 70), semitones)
    assert onset_f(organ(notes), notes) > 0.85


def test_plain_playing_stays_with_the_usual_network():
    audio = sound(played(TUNE) + played(BASS), decay=2)
    assert fitting_model(audio, level=playing_level(audio), tuning_hz=440) == "notes"
