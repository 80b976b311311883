"""A part for each player, and one part for one player."""

from difflib import SequenceMatcher
from functools import cache
from itertools import groupby

import numpy as np
import pytest
from helpers import RATE, SAMPLES, known_fault, pitches, played, sound
from scipy.signal import fftconvolve

import scorify
from scorify import Audio, ScorifyWarning
from scorify.core.audio import mono, resample
from scorify.formats.registry import read_performance
from scorify.notes.lines import split_lines

SECONDS = 12


@cache
def sample(name):
    samples = mono(resample(scorify.read_audio(SAMPLES / f"{name}.ogg"), RATE)).samples[
        : SECONDS * RATE, 0
    ]
    return samples / samples.std() / 20


def likeness(found, name, part=0):
    true = [note.midi for note in read_performance(SAMPLES / f"{name}.musicxml").parts[part].notes]
    return SequenceMatcher(None, found, true[: len(found)], autojunk=False).ratio()


def test_two_melody_instruments_in_one_channel_get_a_part_each_and_share_a_stem(tmp_path):
    result = scorify.transcribe(
        Audio(sample("ode-to-joy-violin") + sample("ode-to-joy-bassoon"), RATE)
    )
    assert len(result.performance.parts) == 2
    assert min(likeness(pitches(result, n), "ode-to-joy", n) for n in (0, 1)) > 0.85
    with pytest.warns(ScorifyWarning, match="no sound of their own"):
        assert len(result.save(stems=tmp_path)) == 1


def over_a_piano(**settings):
    both = Audio(sample("ode-to-joy-violin") + 0.7 * sample("minuet-piano"), RATE)
    return scorify.transcribe(both, time="4/4", **settings)


def test_a_tune_over_a_piano_gives_two_parts_unless_one_is_asked_for():
    result = over_a_piano()
    assert [part.instrument for part in result.performance.parts] == ["violin", "piano"]
    steps = [midi for midi, _ in groupby(pitches(result))]
    assert steps == [64, 65, 67, 65, 64, 62, 60, 62, 64, 62, 64, 65, 67]
    assert len(over_a_piano(parts=1).performance.parts) == 1


@known_fault("A piano hides some repeated notes of the tune.")
def test_a_tune_over_a_piano_keeps_its_repeated_notes():
    assert likeness(pitches(over_a_piano()), "ode-to-joy") > 0.85


def test_a_swaying_player_in_a_hall_is_one_part():
    rng, times_s = np.random.default_rng(0), np.arange(SECONDS * RATE) / RATE
    dry, channels = sample("ode-to-joy-violin"), []
    for side in (1, -1):
        hall = rng.normal(0, 0.03, 2 * RATE) * np.exp(-4 * times_s[: 2 * RATE])
        hall[20 + 15 * side] += 1
        channels.append(fftconvolve(dry * (1 + 0.5 * side * np.sin(times_s)), hall)[: len(dry)])
    assert len(scorify.transcribe(Audio(np.transpose(channels), RATE)).performance.parts) == 1


def test_a_piano_panned_by_pitch_is_one_part():
    spectrum = np.fft.rfft(sample("minuet-piano"))
    low = np.fft.rfftfreq(SECONDS * RATE, 1 / RATE) < 290
    channels = [np.fft.irfft(spectrum * np.where(low == side, 1, 0.2)) for side in (True, False)]
    assert len(scorify.transcribe(Audio(np.transpose(channels), RATE)).performance.parts) == 1


def test_four_lines_are_followed_through_rests_and_passing_notes():
    texts = (
        "E5 E5 F5 G5 G5 F5 E5 D5 C5:2",
        "G4 G4 A4 r C5 A4:1/2 B4:1/2 G4 G4 G4:2",
        "C4 C4 C4 E4 E4 D4 C4 B3 E4:2",
        "C3 r F3 C3:1/2 D3:1/2 E3 F3 G3 G2 C3:2",
    )
    lines = [played(text, jitter_s=0.015, seed=seed) for seed, text in enumerate(texts)]
    notes = sorted(note for line in lines for note in line)
    found = split_lines(notes, np.ones((len(notes), 1)), 4)
    assert [[n.midi for n in line] for line in found] == [[n.midi for n in line] for line in lines]


def test_a_short_tune_over_a_held_bass_loses_no_note():
    tune = played("E5 G5 C6 G5 F5 D5 B4 D5 " * 2, 110, touch=0.2)
    bass = played("C3:4 G2:4 " * 2, 110)
    result = scorify.transcribe(sound(tune + bass, decay=1.5, rolloff=1.5))
    found = sorted(note for part in result.performance.parts for note in part.notes)
    assert [note.midi for note in found if note.midi > 70] == [note.midi for note in tune]
