import json

import numpy as np
import pytest
from helpers import RATE, TUNE, played, sound

import scorify
from scorify import Audio, ScorifyError


def drum_beat(bpm, seconds):
    """Kick and snare on the beats, and a hi-hat between them."""
    samples = np.zeros(round(seconds * RATE))
    rng = np.random.default_rng(0)
    t = np.arange(2400) / RATE
    kick = np.sin(2 * np.pi * 70 * t) * np.exp(-25 * t)
    noise = rng.normal(size=len(t)) * np.exp(-40 * t)
    for n, start_s in enumerate(np.arange(0.2, seconds - 0.2, 30 / bpm)):
        hit = 0.04 * np.diff(noise, prepend=0) if n % 2 else kick if n % 4 == 0 else 0.6 * noise
        samples[round(start_s * RATE) :][: len(t)] += hit
    return Audio(samples, RATE)


@pytest.mark.parametrize(("bpm", "seconds"), [(84, 20), (104, 4), (127, 20), (152, 12)])
def test_tempo_and_beats_of_drums(bpm, seconds):
    found = scorify.tempo(drum_beat(bpm, seconds))
    assert found.bpm == pytest.approx(bpm, abs=1)
    np.testing.assert_allclose(
        found.beats_s, 0.2 + np.arange(len(found.beats_s)) * 60 / bpm, atol=0.04
    )


@pytest.mark.parametrize("bpm", [62, 100, 141, 178])
def test_the_block_power_method(bpm):
    audio = sound(played("C4 E4 G4 E4 " * 8, bpm), decay=5)
    assert scorify.tempo(audio, method="power").bpm == pytest.approx(bpm, abs=4)


def test_json_for_a_melody(cli, tune_wav):
    found = json.loads(cli("tempo", tune_wav, "--json").out)
    assert found["bpm"] == pytest.approx(100, abs=1)
    assert found["beats_s"][0] == pytest.approx(played(TUNE)[0].onset_s, abs=0.04)


def test_a_steady_tone_has_no_tempo():
    with pytest.raises(ScorifyError, match="No beat"):
        scorify.tempo(Audio(np.sin(np.arange(4 * RATE) * 0.2), RATE))


def test_syncopated_chords_do_not_pull_the_beats_off():
    bars = ("C3+G3+E4", "A2+A3+C4", "F2+A3+F4", "G2+B3+D4") * 3
    text = " ".join(f"{chord}:3/2 {chord}:3/2 {chord}:1/2 {chord[3:]}:1/2" for chord in bars)
    found = scorify.tempo(sound(played(text, 116, touch=0.7), decay=4))
    assert found.bpm == pytest.approx(116, abs=1)
    np.testing.assert_allclose(found.beats_s[:40], 0.3 + np.arange(40) * 60 / 116, atol=0.04)
