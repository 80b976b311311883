import os
import subprocess
import sys

import av
import numpy as np
import pytest
import soundfile
from helpers import RATE, TUNE, pitches, played, sound

import scorify
from scorify import Audio, ScorifyError, ScorifyWarning
from scorify.core.audio import resample

NOTES = played(TUNE)
WANTED = [note.midi for note in NOTES]
TAKE = sound(NOTES)


def check_tune(path, **settings):
    (part,) = scorify.transcribe(path, method="yin", **settings).performance.parts
    assert [note.midi for note in part.notes] == WANTED
    assert part.notes[-1].onset_s == pytest.approx(NOTES[-1].onset_s, abs=0.03)


def encode(path, container, codec, *, picture=False):
    with av.open(str(path), "w", container) as file:
        video = file.add_stream("mpeg4", 1, width=32, height=32) if picture else None
        stream = file.add_stream(codec, 48000, layout="mono")
        frame = av.AudioFrame.from_ndarray(resample(TAKE, 48000).samples.T.copy(), "flt", "mono")
        frame.rate, frame.pts = 48000, 0
        if video:
            file.mux([*video.encode(av.VideoFrame(32, 32, "yuv420p")), *video.encode(None)])
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return path


@pytest.mark.parametrize(
    ("container", "subtype", "rate", "channels"),
    [
        ("WAV", "PCM_U8", 8000, 1),
        ("WAV", "ULAW", 8000, 1),
        ("WAV", "IMA_ADPCM", 22050, 1),
        ("WAV", "DOUBLE", 44100, 2),
        ("WAVEX", "PCM_24", 48000, 10),
        ("RF64", "PCM_32", 192000, 1),
        ("W64", "PCM_16", 11025, 1),
        ("AIFF", "PCM_24", 96000, 2),
        ("CAF", "ALAC_16", 44100, 1),
        ("FLAC", "PCM_16", 35467, 6),
        ("OGG", "VORBIS", 44100, 1),
        ("OGG", "OPUS", 48000, 2),
        ("MP3", "MPEG_LAYER_III", 44100, 2),
    ],
)
def test_formats_are_known_by_content(tmp_path, recwarn, container, subtype, rate, channels):
    with soundfile.SoundFile(
        path := tmp_path / "录音 & <1>.txt", "w", rate, channels, subtype, format=container
    ) as file:
        for block in np.array_split(resample(TAKE, rate).samples.repeat(channels, axis=1), 20):
            file.write(block)
    check_tune(path)
    assert not recwarn.list


@pytest.mark.parametrize(
    ("container", "codec", "picture"),
    [("ipod", "aac", False), ("mp4", "aac", True), ("matroska", "flac", True)],
)
def test_memos_and_videos(tmp_path, recwarn, container, codec, picture):
    check_tune(encode(tmp_path / "take.wav", container, codec, picture=picture))
    assert not recwarn.list


@pytest.mark.parametrize(
    "change",
    [lambda x: x * 1e-4, lambda x: x * 9, lambda x: (x * 4).clip(-1, 1), lambda x: x * 0.05 + 0.5],
    ids=["quiet", "over full scale", "clipped", "DC offset"],
)
def test_levels(tmp_path, change):
    # Clipping at a low rate would fold partials down into tones that no recorder makes.
    take = resample(TAKE, 48000)
    soundfile.write(path := tmp_path / "take.wav", change(take.samples), take.rate_hz, "FLOAT")
    assert pitches(scorify.transcribe(path)) == WANTED


@pytest.mark.parametrize(("riff", "data"), [(0, 0), (36, 0), (2**32 - 1, 2**32 - 1)])
def test_a_header_that_was_never_finalised(tmp_path, riff, data):
    soundfile.write(path := tmp_path / "take.wav", TAKE.samples, RATE, "PCM_16")
    content = path.read_bytes()
    path.write_bytes(
        b"RIFF"
        + riff.to_bytes(4, "little")
        + content[8:40]
        + data.to_bytes(4, "little")
        + content[44:]
    )
    check_tune(path)


@pytest.mark.parametrize("container", ["WAV", "AIFF", "RF64", "FLAC", "OGG", "MP3"])
def test_a_truncated_file_is_read_as_far_as_it_goes(tmp_path, container):
    soundfile.write(path := tmp_path / "take", TAKE.samples, RATE, format=container)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 6 // 10])
    with pytest.warns(ScorifyWarning, match="cut short"):
        assert pitches(scorify.transcribe(path))[:4] == WANTED[:4]


def test_samples_that_are_not_numbers(tmp_path):
    samples = TAKE.samples.copy()
    samples[[100, 200, 300], 0] = np.nan, np.inf, 1e30
    soundfile.write(path := tmp_path / "take.wav", samples, RATE, "FLOAT")
    with pytest.warns(ScorifyWarning, match="3 samples"):
        check_tune(path)
    assert pitches(scorify.transcribe(Audio(samples, RATE))) == WANTED


def test_standard_input_even_with_its_index_at_the_end(tmp_path):
    words = "transcribe - -o notes.csv --stems ."
    command = [sys.executable, "-m", "scorify", *words.split()]
    subprocess.run(
        command,
        input=encode(tmp_path / "memo", "ipod", "aac").read_bytes(),
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    assert pitches(scorify.transcribe(tmp_path / "notes.csv")) == WANTED


def test_a_passage_keeps_the_recordings_times(tune_wav):
    notes = scorify.transcribe(tune_wav, start=1.47, end="0:03.87").performance.parts[0].notes
    assert [note.midi for note in notes] == WANTED[2:5]
    assert notes[1].onset_s == pytest.approx(NOTES[3].onset_s, abs=0.02)
    with pytest.raises(ScorifyError, match="earlier start"):
        scorify.transcribe(tune_wav, start=60)


def test_more_than_four_hours_is_refused_unless_a_passage_is_picked(tmp_path):
    soundfile.write(path := tmp_path / "take.wav", TAKE.samples, RATE, "PCM_16")
    size = 5 * 3600 * RATE * 2
    with path.open("r+b") as file:
        for place, value in ((4, size + 36), (40, size)):
            file.seek(place)
            file.write(value.to_bytes(4, "little"))
    os.truncate(path, size + 44)
    with pytest.raises(ScorifyError, match="longer than 4 hours"):
        scorify.transcribe(path)
    check_tune(path, end=12)


def test_a_playlist_does_not_open_other_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scorify.write_audio(TAKE, "private.wav")
    (tmp_path / "list.wav").write_text("ffconcat version 1.0\nfile private.wav\n")
    with pytest.raises(ScorifyError, match="not a recording"):
        scorify.read_audio("list.wav")


def test_what_is_over_full_scale_is_written_unclipped(tmp_path):
    scorify.write_audio(Audio(TAKE.samples * 4, RATE), path := tmp_path / "loud.wav")
    np.testing.assert_array_equal(scorify.read_audio(path).samples, TAKE.samples * 4)
