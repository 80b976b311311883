"""A real Whisper model, the tiny one, on a song that a speech synthesiser sings."""

import socket
import subprocess

import numpy as np
import pytest
import soundfile
from helpers import RATE, program
from songs import mixed, strummed
from underlay import underlay

import scorify
from scorify.core.pitches import midi_to_hz, parse_note
from scorify.lyrics import speech_model
from scorify.project import words

# Each line is sung on one pitch, as a psalm is.
LINES = (("G3", "The morning sun is on the water,"), ("A3", "and we are sailing home today."))
INTRODUCTION_S = 6
VIBRATO_HZ = 5.5  # Without vibrato, the voice would be taken for an instrument.
VIBRATO_DEPTH = 0.025


def chanted(path, note, text):
    features = {
        "int_f0_target_mean": midi_to_hz(parse_note(note)),
        "int_f0_target_stddev": 4,
        "duration_stretch": 1.7,
    }
    flags = [word for name, value in features.items() for word in ("--setf", f"{name}={value}")]
    subprocess.run([program("flite"), "-voice", "slt", *flags, "-t", text, "-o", path], check=True)
    samples, rate_hz = soundfile.read(path)
    assert rate_hz == RATE
    times_s = np.arange(len(samples)) / RATE
    wavering_s = VIBRATO_DEPTH * np.sin(2 * np.pi * VIBRATO_HZ * times_s) / (2 * np.pi * VIBRATO_HZ)
    return np.interp(times_s + wavering_s, times_s, samples) / samples.std()


@pytest.fixture
def song(tmp_path):
    lines = [chanted(tmp_path / "line.wav", *line) for line in LINES]
    voice = np.concatenate([np.zeros(INTRODUCTION_S * RATE), *lines])
    scorify.write_audio(mixed(voice, 0.2 * strummed(["C2+G2+C4+E4"] * 3)), tmp_path / "song.wav")
    return tmp_path / "song.wav"


def sung_words(result):
    text = " ".join(word for word in underlay(result.score).split() if word != ".")
    return text.replace("- ", "").replace("+", " ")


def test_whisper_writes_the_words_and_the_project_keeps_them(song, monkeypatch):
    monkeypatch.setenv(speech_model.VARIABLE, "tiny")
    stages = []
    with pytest.warns(scorify.ScorifyWarning, match=r"downloads .*whisper-tiny, 151 MB"):
        result = scorify.transcribe(
            song, hear_lyrics=True, instrument="voice", progress=lambda *own: stages.append(own)
        )
    shares = [share for stage, share in stages if "151 MB" in stage]
    assert shares == sorted(shares) and shares[0] < 0.5 and shares[-1] == 1
    true_words = " ".join(text for _, text in LINES)
    bare = str.maketrans("", "", ",.!")
    assert sung_words(result).lower().translate(bare) == true_words.lower().translate(bare)
    assert "language en" in str(result)
    notes = result._manuscript.draft.notes.values()
    first_s = min(note.played[0].onset_s for _, note in notes if note.syllables)
    assert INTRODUCTION_S < first_s < INTRODUCTION_S + 0.7

    # From now on the model is there, so another hearing uses no network.
    (project,) = result.save(song.with_suffix(".scorify"))
    monkeypatch.setattr(socket.socket, "connect", None)
    assert "language de" in str(scorify.transcribe(project, language="de"))

    # And what the project holds needs no model, even for a new listening, and no recording.
    monkeypatch.delattr(words, "hear_words")
    assert sung_words(scorify.transcribe(project, tuning=441)) == sung_words(result)
    song.unlink()
    with pytest.warns(scorify.ScorifyWarning, match="was not found"):
        assert scorify.transcribe(project).score == result.score
        typed = true_words.replace("water", "harbour")
        assert sung_words(scorify.transcribe(project, lyrics=typed)) == typed
        assert sung_words(scorify.transcribe(project, hear_lyrics=False)) == ""


@pytest.mark.parametrize(
    ("packages", "model", "advice"),
    [(("no_such_package",), "tiny", "pip install"), ((), ".", "holds no Whisper model")],
)
def test_without_the_extra_or_the_model_one_sentence_says_what_to_do(
    cli, tune_wav, tmp_path, monkeypatch, packages, model, advice
):
    monkeypatch.setattr(speech_model, "PACKAGES", packages)
    monkeypatch.setenv(speech_model.VARIABLE, model)
    (tmp_path / "old.musicxml").write_text("kept")
    ran = cli("transcribe", tune_wav, "--hear-lyrics", "-o", "old.musicxml")
    assert (ran.status > 0, ran.err.count("\n"), advice in ran.err) == (True, 1, True)
    assert (tmp_path / "old.musicxml").read_text() == "kept"


def test_a_download_that_fails_leaves_no_half_model(monkeypatch):
    def refuse(*_, **__):
        raise ConnectionError

    monkeypatch.setattr("huggingface_hub.list_repo_files", refuse)
    monkeypatch.setenv(speech_model.VARIABLE, "base")
    with pytest.raises(scorify.ScorifyError, match="connect to the internet"):
        speech_model.model_folder()
    assert "downloads" in speech_model.what_hearing_needs()
