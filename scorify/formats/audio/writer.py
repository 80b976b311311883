"""Audio out: 24-bit WAV or FLAC. What is over full scale becomes a float WAV, so nothing clips."""

import io
from pathlib import Path

import soundfile

from scorify.core.audio import Audio
from scorify.core.errors import ScorifyError
from scorify.formats.files import Writer

CONTAINERS = {".wav": "WAV", ".flac": "FLAC"}
LARGEST_WAV_BYTES = 2**32 - 1024


def check_audio_name(path: Path) -> None:
    if path.suffix.lower() not in CONTAINERS:
        raise ScorifyError(f"Cannot write sound as {path.name}; end the name with .wav or .flac.")


def audio_writer(audio: Audio, path: Path) -> Writer:
    check_audio_name(path)
    return lambda file: file.write(encode_audio(audio, CONTAINERS[path.suffix.lower()]))


def encode_audio(audio: Audio, container: str, subtype: str = "PCM_24") -> memoryview:
    """In memory, because libsndfile does not pass on why a write failed."""
    buffer = io.BytesIO()
    samples = audio.samples
    peak = max(samples.max(initial=0), -samples.min(initial=0))
    if peak > 1 and container == "WAV":
        from scipy.io import wavfile  # libsndfile would stamp a float file with the time

        wavfile.write(buffer, audio.rate_hz, samples)
    else:
        huge = container == "WAV" and 3 * samples.size > LARGEST_WAV_BYTES
        scaled = samples / peak if peak > 1 else samples
        soundfile.write(
            buffer, scaled, audio.rate_hz, subtype, format="RF64" if huge else container
        )
    return buffer.getbuffer()
