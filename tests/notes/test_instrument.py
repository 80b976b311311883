from dataclasses import replace

import numpy as np
import pytest
from helpers import SAMPLES, TUNE, pitches, played

import scorify
from scorify.arrangement.instruments import with_instruments
from scorify.arrangement.misheard import without_misheard
from scorify.core.performance import Part, Performance
from scorify.core.settings import Settings, updated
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


@pytest.mark.parametrize(
    ("text", "melody", "name"),
    [
        ("E2 E2 G2 E2 A2 E2 B2 A2", True, "guitar"),
        ("A1 A1 C2 D2 E2 G1 A1 E1", True, "bass"),
        ("A1+E2 A1 C2+G2 D2 E2 G1 A1 E1", False, "bass"),
        ("C4+E4+G4+C5 C4+F4+A4 D4+G4+B4", False, "ukulele"),
    ],
)
def test_a_plucked_sound_is_named_by_its_range(text, melody, name):
    votes = np.array([timbre == "guitar" for timbre in TIMBRES], float)
    assert recognise(votes, None, played(text), melody=melody) == name


def heard_as(text, **settings):
    """The pitches on the page, if these were heard in a recording."""
    notes = tuple(replace(note, id=n + 1) for n, note in enumerate(played(text)))
    settings = updated(Settings(), settings)
    named = with_instruments(Performance((Part(notes),)), settings)
    return [note.midi for note in without_misheard(named, settings).parts[0].notes]


def test_a_named_instrument_loses_the_notes_that_it_cannot_play():
    with pytest.warns(scorify.ScorifyWarning, match="2 note.*guitar's range, D2 to C6"):
        assert heard_as("E1+E2+B2 A1+A2+E3 D2+A2", instrument="guitar") == [40, 47, 45, 52, 38, 45]
    with pytest.warns(scorify.ScorifyWarning, match="1 note"):
        assert heard_as("A4 B4 " * 10 + "E3", instrument="violin")[-1] == 64


def test_a_tune_from_another_instrument_or_a_given_range_loses_nothing():
    assert heard_as("C3 E3 G3 C4", instrument="violin") == [48, 52, 55, 60]
    assert heard_as("E1+E2+B2", instrument="guitar", lowest="C1") == [28, 40, 47]
