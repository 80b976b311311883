"""What is not music stays off the page, and what is music stays on it."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import RATE, SAMPLES, known_fault, pitches, played, sound

import scorify
from scorify import Audio, ScorifyError, lineup
from scorify.core.audio import resample
from scorify.core.performance import Note
from scorify.notes.melody import melody_notes
from scorify.notes.players import Player
from scorify.pitch.roll import PitchRoll


@pytest.mark.parametrize(
    ("hz", "beep_s"),
    [
        (880, 0.06),
        (1760, 0.05),
        pytest.param(1760, 0.1, marks=known_fault("A long beep is a note.")),
    ],
)
def test_a_metronome_that_counts_in_is_left_out(hz, beep_s):
    flute = resample(scorify.read_audio(SAMPLES / "twinkle-flute.ogg"), RATE).samples[: 6 * RATE, 0]
    times_s = np.arange(RATE // 2) / RATE
    beep = 2 * flute.std() * np.sin(2 * np.pi * hz * times_s) * (times_s < beep_s)
    result = scorify.transcribe(Audio(np.r_[np.tile(beep, 4), flute], RATE))
    assert pitches(result)[:4] == [60, 60, 67, 67]


def test_a_voice_before_a_piano_is_left_out():
    words = [replace(note, offset_s=note.onset_s + 0.25) for note in played("D3 D3 C#3 C3")]
    voice = sound(words, rolloff=1.6, bend=lambda t: 1.2 - 12 * t + 0.4 * np.sin(70 * t)).samples
    piano = resample(scorify.read_audio(SAMPLES / "minuet-piano.ogg"), RATE).samples[: 6 * RATE]
    with pytest.warns(UserWarning, match=r"Talk was left out \(0\.\d to 2\.\d s\)"):
        result = scorify.transcribe(Audio(np.vstack([voice, piano]), RATE))
    assert result.performance.parts[0].notes[0].onset_s > len(voice) / RATE
    assert len(result.performance.parts) == 1


def test_one_ringing_drum_is_no_score_but_one_note_in_silence_is(monkeypatch):
    lone = sound([Note(3, 3.4, 45)])
    assert pitches(scorify.transcribe(lone)) == [45]
    monkeypatch.setattr(lineup, "find_players", lambda *_: [Player([Note(3, 3.4, 45)], None, True)])
    beats = np.random.default_rng(0).normal(size=8 * RATE) * np.tile(
        np.exp(-np.arange(RATE // 2) / 2000), 16
    )
    with pytest.raises(ScorifyError, match="No notes"):
        scorify.transcribe(Audio(beats, RATE))


@pytest.mark.parametrize(("dipping", "count"), [(range(8), 8), ([3], 9)], ids=["hall", "dry"])
def test_a_dip_is_a_repeated_note_unless_a_hall_puts_one_in_every_note(dipping, count):
    onset, sustain, level_db = np.zeros((3, 400, 88), np.float32)
    for number in range(8):
        first, pitch = 50 * number, 40 + 2 * number
        onset[first + 1, pitch], sustain[first + 1 : first + 48, pitch] = 1, 1
        level_db[first + 23 : first + 26, pitch] = -12 * (number in dipping)
    onset[175, 46] = 0.5
    assert len(melody_notes(PitchRoll(onset, sustain, level_db, 0.02), sensitivity=0.5)) == count


def test_short_chords_between_the_beats_are_not_taken_for_a_melody():
    bass = played("C3:2 G2:2 " * 4, 96)
    chords = played(
        "r:1/2 G3+C4+E4:1/2 r:1/2 G3+C4+E4:1/2 r:1/2 B3+D4+F4:1/2 r:1/2 B3+D4+F4:1/2 " * 4,
        96,
        touch=0.4,
    )
    assert len(pitches(scorify.transcribe(sound(bass + chords, decay=2)))) > 0.85 * len(
        bass + chords
    )
