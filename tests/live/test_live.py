import json
import signal
import subprocess
import sys
from functools import partial
from itertools import islice
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest
from helpers import RATE, TUNE, noisy, pitches, played, sound

import scorify
from scorify.live import inputs
from scorify.live.outputs import tuner_line
from scorify.live.tracker import LiveTracker

NOTES = played(TUNE, 160, touch=0.85)
WANTED = [note.midi for note in NOTES]


def track(audio, method, block):
    tracker, samples = LiveTracker(audio.rate_hz, method=method), audio.samples[:, 0]
    return [
        e for at in range(0, len(samples), block) for e in tracker.feed(samples[at : at + block])
    ] + tracker.finish()


@pytest.mark.parametrize("method", ["yin", "saa"])
@pytest.mark.parametrize("rate", [8000, 44100])
def test_notes_come_promptly_whatever_the_block_size(method, rate):
    audio = noisy(sound(NOTES, rate=rate, tuning_hz=440 * 2 ** (0.2 / 12)), 0.02)
    events = track(audio, method, 64)
    assert events == track(audio, method, 997) == track(audio, method, 10**6)
    assert [(e.kind, e.midi) for e in events] == [
        (kind, m) for m in WANTED for kind in ("on", "off")
    ]
    assert (
        0
        < np.median([e.time_s - n.onset_s for e, n in zip(events[::2], NOTES, strict=True)])
        <= 0.05
    )
    tuner = LiveTracker(rate, method=method)
    tuner.feed(audio.samples[: round((NOTES[0].onset_s + 0.25) * rate), 0])
    assert tuner.pitch == pytest.approx(67.2, abs=0.03)


def test_a_string_plucked_again_is_a_new_note():
    assert [
        e.kind for e in track(sound(played("E4 E4 E4", touch=1.05), decay=3), "yin", 512)
    ].count("on") == 3


def test_the_tuner_shows_note_and_cents():
    assert tuner_line(68.8).split() == ["A4", "······█···|··········", "-20", "cents"]


def test_ctrl_c_ends_the_note_and_writes_the_take(tmp_path):
    command = [
        sys.executable,
        "-m",
        "scorify",
        "live",
        "-",
        "--rate",
        str(RATE),
        "-o",
        tmp_path / "take.csv",
    ]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    # A shell makes its background jobs deaf to Ctrl-C, and children inherit that.
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, preexec_fn=hearing, **pipes) as child:
        samples = sound(NOTES).samples[: round((NOTES[-1].onset_s + 0.3) * RATE)]
        child.stdin.write((samples * 32767).astype("<i2").tobytes())
        child.stdin.flush()
        for _ in range(2 * len(NOTES) - 1):
            child.stdout.readline()
        child.send_signal(signal.SIGINT)
        assert json.loads(child.stdout.readline())["event"] == "off"
        assert child.wait(60) == 0
    assert pitches(scorify.transcribe(tmp_path / "take.csv")) == WANTED


def test_a_file_to_a_midi_port(cli, monkeypatch):
    port = MagicMock()
    monkeypatch.setattr("mido.get_output_names", lambda: ["Synth 1"])
    monkeypatch.setattr("mido.open_output", {"Synth 1": port}.get)
    scorify.write_audio(sound(NOTES[1:3]), "take.wav")
    assert cli("live", "take.wav", "--midi", "synth").status == 0
    sent = [(call.args[0].type, call.args[0].note) for call in port.send.call_args_list]
    assert sent == [("note_on", 67), ("note_off", 67), ("note_on", 69), ("note_off", 69)]
    assert "use one of Synth 1" in cli("live", "take.wav", "--midi", "organ").err


def test_a_microphone_that_fails_keeps_the_take(cli, monkeypatch):
    microphone = MagicMock(samplerate=float(RATE), **{"__exit__.return_value": False})
    microphone.read.side_effect = [(sound(NOTES).samples, False), OSError("unplugged")]
    module = SimpleNamespace(InputStream=lambda **_: microphone, PortAudioError=OSError)
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    ran = cli("live", "-o", "take.csv")
    assert (ran.status, "unplugged" in ran.err) == (1, True)
    assert pitches(scorify.transcribe("take.csv")) == WANTED


def test_without_a_microphone_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    ran = cli("live")
    assert (ran.status, "pip install sounddevice" in ran.err) == (1, True)


def test_sound_that_an_overflow_lost_becomes_silence(monkeypatch):
    block = np.ones((80, 1), np.float32)
    microphone = MagicMock(samplerate=16000.0, read_available=0)
    microphone.read.side_effect = [(block, False), (block, True)]
    module = SimpleNamespace(InputStream=lambda **_: microphone, PortAudioError=OSError)
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    clock = SimpleNamespace(monotonic=iter([0, 0.005, 0.51]).__next__)
    monkeypatch.setattr(inputs, "time", clock)
    with pytest.warns(scorify.ScorifyWarning, match="sound was lost"):
        blocks = list(islice(inputs.from_microphone(None).blocks, 3))
    assert [(len(block), block.any()) for block in blocks] == [
        (80, True),
        (8000, False),
        (80, True),
    ]


def test_microphones_of_one_name_are_listed_by_number(cli, monkeypatch):
    devices = [{"name": "Mic", "max_input_channels": count} for count in (1, 0, 2)]
    module = MagicMock(PortAudioError=OSError, query_devices=lambda: devices)
    module.InputStream.side_effect = ValueError("Multiple input devices found")
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    assert "0 (Mic), 2 (Mic)" in cli("live", "--device", "Mic").err
