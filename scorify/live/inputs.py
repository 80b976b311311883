"""Where live samples come from. Each input gives its rate and its blocks of one channel."""

import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.audio import mono
from scorify.core.errors import ScorifyError, warn
from scorify.formats.audio.reader import read_audio

BLOCK_S = 0.005
PIPE_BYTES = 4096
FULL_SCALE = 32768
INSTEAD = "or give a file, or - for raw samples on standard input."


class Stream(NamedTuple):
    rate_hz: int
    blocks: Iterator[Floats]


def from_file(path: Path) -> Stream:
    """At playing speed."""
    audio = mono(read_audio(path))

    def blocks() -> Iterator[Floats]:
        size = round(BLOCK_S * audio.rate_hz)
        began = time.monotonic()
        for start in range(0, len(audio.samples), size):
            time.sleep(max(0.0, began + (start + size) / audio.rate_hz - time.monotonic()))
            yield audio.samples[start : start + size, 0]

    return Stream(audio.rate_hz, blocks())


def from_standard_input(rate_hz: int) -> Stream:
    """One channel of signed 16-bit little-endian samples."""

    def blocks() -> Iterator[Floats]:
        waiting = b""
        while arrived := os.read(sys.stdin.fileno(), PIPE_BYTES):
            waiting += arrived
            whole = len(waiting) // 2
            yield np.frombuffer(waiting, "<i2", whole) / np.float32(FULL_SCALE)
            waiting = waiting[2 * whole :]

    return Stream(rate_hz, blocks())


def from_microphone(device: str | None) -> Stream:
    """`device` is a name or a number. Without one, the system's own microphone is used."""
    sounddevice = _sounddevice()
    try:
        chosen = int(device) if device and device.isdecimal() else device
        microphone = sounddevice.InputStream(
            device=chosen, channels=1, dtype="float32", latency="low"
        )
    except (sounddevice.PortAudioError, ValueError):
        names = (
            ", ".join(  # Windows lists one microphone several times, so only its number is unique.
                f"{number} ({found['name']})"
                for number, found in enumerate(sounddevice.query_devices())
                if found["max_input_channels"]
            )
        )
        remedy = f"choose one of {names} with --device" if names else "plug one in"
        raise ScorifyError(f"No microphone could be opened; {remedy}, {INSTEAD}") from None

    def blocks() -> Iterator[Floats]:
        try:
            with microphone:
                yield from _in_time(microphone)
        except sounddevice.PortAudioError as error:
            raise ScorifyError(f"The microphone stopped ({error}); check its cable.") from None

    return Stream(round(microphone.samplerate), blocks())


def _in_time(microphone: Any) -> Iterator[Floats]:
    """Sound that an overflow lost becomes silence, so that later notes keep their times."""
    rate_hz = microphone.samplerate
    size = round(BLOCK_S * microphone.samplerate)
    recorded_s = time.monotonic()
    warned = False
    while True:
        block, overflowed = microphone.read(size)
        # This is when the block's last sample was recorded, whatever has arrived since.
        before_s = recorded_s
        recorded_s = time.monotonic() - microphone.read_available / rate_hz
        if overflowed:
            if not warned:
                warn(
                    "The computer fell behind the microphone, and some sound was lost; close "
                    "other programs."
                )
            warned = True
            yield np.zeros(max(1, round((recorded_s - before_s) * rate_hz) - size), np.float32)
        yield block[:, 0]


def _sounddevice() -> Any:
    try:
        import sounddevice
    except ImportError:
        raise ScorifyError(
            f"A microphone needs sounddevice; run `pip install sounddevice`, {INSTEAD}"
        ) from None
    except OSError:
        raise ScorifyError(
            f"A microphone needs PortAudio; install it (on Debian, libportaudio2), {INSTEAD}"
        ) from None
    return sounddevice
