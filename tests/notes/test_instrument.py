import pytest
from helpers import SAMPLES, pitches

import scorify


@pytest.mark.parametrize("name", ["ode-to-joy-violin", "ode-to-joy-bassoon", "minuet-piano"])
def test_the_samples_are_recognised(name):
    result = scorify.transcribe(SAMPLES / f"{name}.ogg")
    assert result.performance.parts[0].instrument == name.split("-")[-1]
    assert result.score.parts[0].name == name.split("-")[-1].capitalize()


def test_an_unclear_vote_gives_a_neutral_name_and_not_a_wrong_one():
    # A flute's lowest notes are much like an oboe's.
    assert scorify.transcribe(SAMPLES / "twinkle-flute.ogg").score.parts[0].name in (
        "Flute",
        "Part 1",
    )


def test_a_guess_neither_transposes_nor_removes(monkeypatch, tune_wav):
    plain = scorify.transcribe(tune_wav)
    monkeypatch.setattr("scorify.pipeline.recognise", lambda *_, **__: "clarinet")
    guessed = scorify.transcribe(tune_wav)
    assert (guessed.score.parts[0].name, guessed.score.parts[0].transposition) == ("Clarinet", 0)
    assert pitches(guessed) == pitches(plain)
