import numpy as np
from helpers import RATE, TUNE, noisy, pitches, played, sound

import scorify
from scorify import Audio

NOTES = played(TUNE)
CLEAN = sound(NOTES)


def drums():
    samples, rng = np.zeros(len(CLEAN.samples)), np.random.default_rng(0)
    for start in range(RATE // 2, len(samples) - 800, RATE * 3 // 10):
        samples[start : start + 800] = rng.normal(size=800) * np.exp(-np.arange(800) / 150)
    return samples[:, None]


def test_hpss_parts_add_up_and_hold_what_they_say():
    mixed = np.hstack([CLEAN.samples + drums(), CLEAN.samples - drums() + 0.1])
    stems = scorify.separate(Audio(mixed, RATE), method="hpss")
    np.testing.assert_allclose(sum(stem.samples for stem in stems.values()), mixed, atol=1e-5)
    for name, truth in (("harmonic", CLEAN.samples), ("percussive", drums())):
        assert np.corrcoef(stems[name].samples[:, 0], truth[:, 0])[0, 1] > 0.85


def test_removing_drums_saves_the_tune():
    song, wanted = Audio(CLEAN.samples + drums(), RATE), [note.midi for note in NOTES]
    assert pitches(scorify.transcribe(song, method="yin")) != wanted
    assert pitches(scorify.transcribe(song, method="yin", remove_drums=True)) == wanted


def test_denoising_saves_the_tune():
    hissing, wanted = noisy(CLEAN, 0.9), [note.midi for note in NOTES]
    assert pitches(scorify.transcribe(hissing, method="yin", denoise=True)) == wanted
