import pytest
from helpers import SAMPLES, pitches

import scorify


@pytest.mark.parametrize("name", ["violin", "bassoon"])
def test_a_clear_instrument_names_its_part(name):
    result = scorify.transcribe(SAMPLES / f"ode-to-joy-{name}.ogg")
    assert result.performance.parts[0].instrument == name
    assert result.score.parts[0].name == name.capitalize()


@pytest.mark.parametrize("name", ["twinkle-flute", "minuet-piano"])
def test_an_unclear_vote_gives_a_neutral_name_and_not_a_wrong_one(name):
    # A flute's lowest notes are much like an oboe's, and a piano's middle like a guitar's.
    (part,) = scorify.transcribe(SAMPLES / f"{name}.ogg").score.parts
    assert part.name in (name.split("-")[1].capitalize(), "Part 1")
    assert len(part.staves) == (2 if "piano" in name else 1)


def test_a_guess_neither_transposes_nor_removes(monkeypatch, tune_wav):
    plain = scorify.transcribe(tune_wav)
    monkeypatch.setattr("scorify.pipeline.recognise", lambda *_, **__: "clarinet")
    guessed = scorify.transcribe(tune_wav)
    assert (guessed.score.parts[0].name, guessed.score.parts[0].transposition) == ("Clarinet", 0)
    assert pitches(guessed) == pitches(plain)
