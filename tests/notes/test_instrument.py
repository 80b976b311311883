import numpy as np
import pytest
from helpers import SAMPLES, TUNE, pitches, played

import scorify
from scorify.notes.instrument import recognise
from scorify.notes.tone_cues import TONES
from scorify.pitch.timbres import TIMBRES


@pytest.mark.parametrize(
    ("timbres", "tones", "name"),
    [
        ({"oboe": 0.6, "cello": 0.4}, {"flute": 0.8, "oboe": 0.2}, "flute"),
        ({"flute": 1.0}, {"flute": 0.4, "oboe": 0.35, "violin": 0.25}, None),
        ({"brass": 1.0}, {"brass": 1.0}, None),
        ({"violin": 0.4, "trumpet": 0.3, "cello": 0.3}, {"saxophone": 0.9}, "violin"),
        ({"voice": 0.5, "violin": 0.4}, {"viola": 0.45, "violin": 0.35, "oboe": 0.2}, "violin"),
        ({"voice": 0.9, "violin": 0.1}, {"flute": 1.0}, "voice"),
    ],
)
def test_only_a_clear_vote_names_an_instrument(timbres, tones, name):
    votes = np.array([timbres.get(timbre, 0.0) for timbre in TIMBRES])
    shares = np.array([tones.get(tone, 0.0) for tone in TONES])
    assert recognise(votes, lambda: shares, played(TUNE), melody=True) == name


@pytest.mark.parametrize(
    "sample",
    ["ode-to-joy-violin", "minuet-piano", "ode-to-joy-bassoon", "twinkle-flute", "study-guitar"],
)
def test_a_solo_is_one_part_with_its_name(sample):
    name = sample.rpartition("-")[2]
    (part,) = scorify.transcribe(SAMPLES / f"{sample}.ogg").score.parts
    assert (part.name, len(part.staves)) == (name.capitalize(), 2 if name == "piano" else 1)


def test_a_guess_neither_transposes_nor_removes(monkeypatch, tune_wav):
    plain = scorify.transcribe(tune_wav)
    monkeypatch.setattr("scorify.notes.players.recognise", lambda *_, **__: "clarinet")
    guessed = scorify.transcribe(tune_wav)
    assert (guessed.score.parts[0].name, guessed.score.parts[0].transposition) == ("Clarinet", 0)
    assert pitches(guessed) == pitches(plain)
