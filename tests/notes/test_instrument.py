import pytest
from helpers import SAMPLES, known_fault, pitches

import scorify

WINDS = ["ode-to-joy-bassoon", "twinkle-flute"]


@pytest.mark.parametrize("sample", WINDS)
def test_a_doubtful_instrument_gets_no_wrong_name(sample):
    (part,) = scorify.transcribe(SAMPLES / f"{sample}.ogg").score.parts
    assert part.name in ("Part 1", sample.rpartition("-")[2].capitalize())


@pytest.mark.parametrize(
    "sample",
    [
        "ode-to-joy-violin",
        "minuet-piano",
        *(pytest.param(wind, marks=known_fault("Winds are often unnamed.")) for wind in WINDS),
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
