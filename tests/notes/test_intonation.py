"""A singer's notes get the names that the singer meant."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import pitches, played, sound

import scorify
from scorify.notes.intonation import intended_pitches, renamed

TUNE = np.array([60, 62, 64, 65, 67, 65, 64, 62, 60, 64, 67, 69, 71, 72, 67, 64, 65, 62, 60])


@pytest.mark.parametrize("tonic", [0, 3, 6])
@pytest.mark.parametrize(("length_s", "name"), [(0.15, 67), (1.0, 68)])
def test_the_key_decides_a_short_note_and_the_pitch_a_long_one(tonic, length_s, name):
    fine, lengths_s = TUNE + float(tonic), np.full(len(TUNE), 0.5)
    fine[4], lengths_s[4] = 67.7 + tonic, length_s
    assert intended_pitches(fine, lengths_s) == [*TUNE[:4] + tonic, name + tonic, *TUNE[5:] + tonic]


def test_a_singer_who_sinks_stays_in_the_key():
    tune = np.tile(TUNE, 2)
    fine = tune - np.linspace(0, 0.7, len(tune))
    assert intended_pitches(fine, np.full(len(tune), 0.5)) == tune.tolist()


def test_an_instrument_in_tune_keeps_its_quick_chromatic_notes():
    notes = played("C5 E5 G5 C5 " * 3 + "C5:1/8 C#5:1/8 D5:1/8 D#5:1/8 E5:1/8 F#5:1/8 G5:2")
    audio = sound(notes, bend=lambda times_s: 0.1 + 0 * times_s)
    assert renamed(notes, audio, 440, sung=False) == notes
    assert renamed(notes, audio, 440, sung=True) != notes


@pytest.mark.parametrize("sunk", [1.0, 1.6])
def test_a_singer_who_sinks_by_a_semitone_or_more_stays_in_the_key(sunk):
    tune = np.tile(TUNE, 3)
    fine = tune - np.linspace(0, sunk, len(tune))
    assert intended_pitches(fine, np.full(len(tune), 0.5)) == tune.tolist()


@pytest.mark.parametrize("semitones", [1, 2])
def test_a_singer_who_steps_up_changes_the_key(semitones):
    tune = np.r_[TUNE, TUNE + semitones]
    fine = tune + np.random.default_rng(0).normal(0, 0.15, len(tune))
    assert intended_pitches(fine, np.full(len(tune), 0.5)) == tune.tolist()


def test_a_whistler_who_sinks_stays_in_the_key():
    notes = played("C6 D6 E6 F6 G6 F6 E6 D6 C6 E6 G6 E6 " * 2)
    drifts = np.linspace(0, -1, len(notes))
    whistled = [replace(n, midi=n.midi + drift) for n, drift in zip(notes, drifts, strict=True)]
    result = scorify.transcribe(sound(whistled, rolloff=6), tuning=440)
    assert pitches(result) == [note.midi for note in notes]
