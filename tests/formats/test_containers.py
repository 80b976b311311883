"""Recordings whose containers say more than one thing: tracks, lengths and timestamps."""

import io
import subprocess
from fractions import Fraction

import av
import numpy as np
import pytest
from av.stream import Disposition

import scorify
from scorify import ScorifyWarning
from scorify.formats.audio import reader

RATE, FRAME = 48000, 960


def tone(seconds, hz=440):
    return (0.3 * np.sin(2 * np.pi * hz * np.arange(round(seconds * RATE)) / RATE)).astype(
        np.float32
    )


def encode(container, stream, samples, gap_s=0):
    """The gap comes after the first second."""
    for start in range(0, len(samples), FRAME):
        frame = av.AudioFrame.from_ndarray(samples[None, start : start + FRAME], "flt", "mono")
        frame.rate, frame.time_base = RATE, Fraction(1, RATE)
        frame.pts = start + round(gap_s * RATE) * (start >= RATE)
        container.mux(stream.encode(frame))
    container.mux(stream.encode())


def pitch_hz(audio):
    return abs(np.fft.rfft(audio.samples[:RATE, 0])).argmax()


def test_the_default_track_is_read(tmp_path):
    with av.open(path := str(tmp_path / "two.mkv"), "w") as container:
        streams = [container.add_stream("pcm_f32le", RATE, layout="mono") for _ in range(2)]
        streams[1].disposition = Disposition.default
        for stream, hz in zip(streams, (300, 500), strict=True):
            encode(container, stream, tone(1, hz))
    assert pitch_hz(scorify.read_audio(path)) == 500


@pytest.mark.filterwarnings("error")
def test_a_longer_track_does_not_make_the_sound_look_cut_short(tmp_path):
    with av.open(path := str(tmp_path / "two.mkv"), "w") as container:
        streams = [container.add_stream("pcm_f32le", RATE, layout="mono") for _ in range(2)]
        for stream, seconds in zip(streams, (1, 3), strict=True):
            encode(container, stream, tone(seconds))
    assert scorify.read_audio(path).duration_s == 1


@pytest.mark.parametrize("extension", ["wav", "mkv"])
def test_a_tag_in_an_old_encoding_is_no_obstacle(tmp_path, extension):
    with av.open(str(path := tmp_path / f"tagged.{extension}"), "w") as container:
        stream = container.add_stream("pcm_f32le", RATE, layout="mono")
        container.metadata["title"] = stream.metadata["title"] = "Cafe noir"
        encode(container, stream, tone(1))
    assert b"Cafe noir" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"Cafe noir", "Café noir".encode("latin-1")))
    assert pitch_hz(scorify.read_audio(path)) == 440


def test_a_gap_in_the_timestamps_is_silence(tmp_path):
    with av.open(path := str(tmp_path / "gap.mkv"), "w") as container:
        encode(container, container.add_stream("pcm_f32le", RATE, layout="mono"), tone(2), 0.7)
    with pytest.warns(ScorifyWarning, match="gaps of 0.7 s"):
        audio = scorify.read_audio(path)
    assert audio.duration_s == pytest.approx(2.7, abs=0.002)
    assert not audio.samples[round(1.01 * RATE) : round(1.69 * RATE)].any()


def test_a_guessed_length_refuses_nothing(tmp_path, monkeypatch):
    noise = np.random.default_rng(0).normal(0, 0.1, 3 * RATE).astype(np.float32)
    with av.open(path := str(tmp_path / "raw.aac"), "w", format="adts") as container:
        stream = container.add_stream("aac", RATE, layout="mono", bit_rate=256_000)
        encode(container, stream, np.r_[np.zeros(6 * RATE, np.float32), noise])
    monkeypatch.setattr(reader, "LONGEST_S", 20)
    with av.open(path) as container:
        assert container.duration / av.time_base > 20
    assert scorify.read_audio(path).duration_s == pytest.approx(9, abs=0.1)


def test_a_pipe_that_claims_to_be_seekable_is_still_copied(tune_wav, monkeypatch):
    class WindowsPipe(io.BufferedReader):
        def seekable(self):
            return True

    with subprocess.Popen(["cat", tune_wav], stdout=subprocess.PIPE, bufsize=0) as writer:
        whole = scorify.read_audio(tune_wav)
        monkeypatch.setattr(reader, "open_input", lambda _: WindowsPipe(writer.stdout))
        np.testing.assert_array_equal(scorify.read_audio("pipe").samples, whole.samples)
