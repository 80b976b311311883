import numpy as np
import pytest
from helpers import SAMPLES, TUNE, known_fault, pitches, played

import scorify
from scorify.notes.instrument import recognise
from scorify.pitch.timbres import TIMBRES


@pytest.mark.parametrize(
    ("shares", "name"),
    [
        ({"flute": 0.8, "oboe": 0.2}, "flute"),
        ({"flute": 0.4, "oboe": 0.35, "violin": 0.25}, None),
        ({"voice": 0.5, "violin": 0.4, "cello": 0.1}, "violin"),
        ({"cello": 0.45, "violin": 0.35, "oboe": 0.2}, "violin"),
        ({"voice": 0.9, "violin": 0.1}, "voice"),
    ],
)
def test_only_a_clear_vote_names_an_instrument(shares, name):
    votes = np.array([shares.get(timbre, 0.0) for timbre in TIMBRES])
    assert recognise(votes, played(TUNE), melody=True) == name


@pytest.mark.parametrize(
    "sample",
    [
        "ode-to-joy-violin",
        "minuet-piano",
        "ode-to-joy-bassoon",
        pytest.param("twinkle-flute", marks=known_fault("Flutes are often unnamed.")),
    ],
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
