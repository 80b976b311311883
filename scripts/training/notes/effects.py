"""What lies between an instrument and a file: a room, a microphone, noise and a codec."""

import io
from dataclasses import dataclass
from pathlib import Path

import av
import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy import fft
from scipy.signal import ShortTimeFFT, butter, fftconvolve, lfilter, sosfilt

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.notes.music import log_uniform

ONE_VALIDATION_FILE_IN = 6
VOICE_NOTE_ODDS = 0.07
MEMO_RATE_HZ = 48000
LONGEST_RESPONSE_S, DIRECT_S = 3.0, 0.004


@dataclass(frozen=True)
class Rooms:
    responses: list[Floats]  # Each begins at its direct sound.
    noises: list[Floats]
    open_piano: Floats  # This is the response of a piano's strings with the pedal down.


def read_mono(path: Path) -> Floats:
    samples, rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
    return soxr.resample(samples[:, 0], rate_hz, RATE)


def load_rooms(folder: Path, *, validation: bool) -> Rooms:
    def share(pattern: str) -> list[Floats]:
        numbered = enumerate(sorted(folder.glob(pattern)))
        return [
            read_mono(p) for n, p in numbered if (n % ONE_VALIDATION_FILE_IN == 0) == validation
        ]

    def from_direct(response: Floats) -> Floats:
        first = np.argmax(abs(response) > 0.3 * abs(response).max())
        return response[first:][: round(LONGEST_RESPONSE_S * RATE)]

    piano = from_direct(read_mono(folder / "impulses/inside-piano.flac"))
    return Rooms(list(map(from_direct, share("impulses/*.flac"))), share("noise/*.ogg"), piano)


def at_level(sound: Floats, level_db: float) -> Floats:
    return (sound * (10 ** (level_db / 20) / (sound.std() + 1e-9))).astype(np.float32)


def overdriven(rng: Generator, sound: Floats) -> Floats:
    """Through an amplifier and its loudspeaker. The strings are distorted together."""
    tightened = sosfilt(
        butter(1, log_uniform(rng, 30, 700), "highpass", fs=RATE, output="sos"), sound
    )
    # At the analysis rate the new partials would fold back, so the clipping is done at twice that.
    oversampled = soxr.resample(at_level(tightened, rng.uniform(5, 32)), 1, 2, "LQ")
    clipped = soxr.resample(np.tanh(oversampled + rng.uniform(0, 0.4)), 2, 1, "LQ")
    band_hz = (rng.uniform(40, 150), rng.uniform(2500, 5500))
    return sosfilt(butter(2, band_hz, "bandpass", fs=RATE, output="sos"), clipped)


def with_response(sound: Floats, response: Floats, echo_db: float) -> Floats:
    """The direct sound, and a measured response's tail at this level against it."""
    tail = response.copy()
    tail[: round(DIRECT_S * RATE)] = 0
    echo = fftconvolve(sound, tail)[: len(sound)]
    return sound + echo * np.float32(10 ** (echo_db / 20) * sound.std() / (echo.std() + 1e-9))


def compressed(rng: Generator, sound: Floats) -> Floats:
    """As through a compressor, which makes a plucked note hold its level almost like a tone."""
    release = np.exp(-1 / (log_uniform(rng, 0.04, 0.3) * RATE))
    envelope = np.sqrt(lfilter([1 - release], [1, -release], sound**2))
    threshold = sound.std() * log_uniform(rng, 0.1, 0.7) + 1e-9
    gain = np.maximum(envelope / threshold, 1) ** -rng.uniform(0.4, 0.85)
    return (sound * gain).astype(np.float32)


def ambience(rng: Generator, rooms: Rooms, size: int) -> Floats:
    noise = rooms.noises[rng.integers(len(rooms.noises))]
    noise = np.resize(np.roll(noise, rng.integers(len(noise))), size)
    return noise / noise.std()


def _as_old_record(rng: Generator, sound: Floats) -> Floats:
    crackle = rng.standard_normal(len(sound)) * (0.02 + (rng.random(len(sound)) < 0.002))
    band = butter(
        3, (rng.uniform(90, 220), rng.uniform(3000, 5500)), "bandpass", fs=RATE, output="sos"
    )
    return sosfilt(band, sound + crackle * rng.uniform(0.2, 1.5))


def reverberated(rng: Generator, sound: Floats) -> Floats:
    decay_s = log_uniform(rng, 0.2, 3.0)
    times = np.arange(round(decay_s * RATE)) / RATE
    low = lfilter([0.3], [1, -0.8], rng.standard_normal(len(times))) * 10 ** (-3 * times / decay_s)
    tail = low + 0.5 * rng.standard_normal(len(times)) * 10 ** (-6 * times / decay_s)
    tail[: rng.integers(30, 300)] = 0
    tail[rng.integers(30, 900, 6)] += rng.normal(0, 5, 6)
    tail *= 10 ** (rng.uniform(-20, 5) / 20) / np.linalg.norm(tail)
    tail[0] = 1
    return fftconvolve(sound, tail.astype(np.float32))[: len(sound)]


def random_gains(rng: Generator, hz: Floats) -> Floats:
    """The bumps and the slope of an equaliser."""
    hz = np.maximum(hz, 1)
    knots = np.linspace(4.5, 13, rng.integers(5, 24))
    gain_db = np.interp(np.log2(hz), knots, rng.normal(0, rng.uniform(1, 5), len(knots)))
    return 10 ** ((gain_db + rng.uniform(-3, 2) * np.log2(hz / 500).clip(-2)) / 20)


def equalised(rng: Generator, sound: Floats) -> Floats:
    hz = np.maximum(fft.rfftfreq(len(sound), 1 / RATE), 1)
    gain = random_gains(rng, hz)
    gain /= np.hypot(1, (log_uniform(rng, 20, 250) / hz) ** 2)
    if rng.random() < 0.15:
        gain /= np.hypot(1, (hz / rng.uniform(3400, 7000)) ** 16)
    return fft.irfft(fft.rfft(sound) * gain.astype(np.float32), len(sound))


def _background(rng: Generator, size: int) -> Floats:
    noise = lfilter([1], [1, -rng.choice((0, 0.8, 0.95, 0.99))], rng.standard_normal(size))
    noise *= 10 ** (rng.uniform(-65, -20) / 20) / noise.std()
    if rng.random() < 0.15:
        phase = (2 * np.pi * rng.choice((50, 60)) * np.arange(size) / RATE).astype(np.float32)
        hum = sum(rng.random() ** 2 * np.sin(number * phase) for number in range(1, 6))
        noise += hum * 10 ** (rng.uniform(-55, -28) / 20)
    for start in rng.integers(0, size, rng.choice((0, 0, 3, 25))):  # knocks, keys, a tapping foot
        decay = np.exp(-np.arange(min(3000, size - start)) / log_uniform(rng, 20, 600))
        knock = lfilter([1], [1, -rng.choice((0, 0.9, 0.99))], rng.standard_normal(len(decay)))
        noise[start : start + len(decay)] += (
            knock * decay / abs(knock).max() * log_uniform(rng, 0.05, 2)
        )
    return noise


def through_codec(rng: Generator, sound: Floats) -> Floats:
    buffer, peak = io.BytesIO(), 1.1 * abs(sound).max()
    codec = rng.choice(("OGG", "MP3"))
    soundfile.write(
        buffer, sound / peak, RATE, format=codec, compression_level=rng.uniform(0.6, 0.98)
    )
    buffer.seek(0)
    return peak * soundfile.read(buffer, dtype="float32")[0][: len(sound)]


def as_memo(rng: Generator, sound: Floats) -> Floats:
    """Through AAC, as a phone stores it. Its errors come in bursts, like soft attacks."""
    buffer, peak = io.BytesIO(), 1.1 * abs(sound).max()
    samples = soxr.resample(sound / peak, RATE, MEMO_RATE_HZ).astype(np.float32)
    frame = av.AudioFrame.from_ndarray(samples[None], "flt", "mono")
    frame.rate, frame.pts = MEMO_RATE_HZ, 0
    with av.open(buffer, "w", "ipod") as file:
        stream = file.add_stream("aac", MEMO_RATE_HZ, layout="mono")
        stream.bit_rate = round(log_uniform(rng, 24_000, 128_000))
        file.mux([*stream.encode(frame), *stream.encode(None)])
    buffer.seek(0)
    with av.open(buffer) as file:
        decoded = np.concatenate([block.to_ndarray()[0] for block in file.decode(audio=0)])
    return peak * soxr.resample(decoded, MEMO_RATE_HZ, RATE)[: len(sound)]


def as_voice_note(rng: Generator, sound: Floats) -> Floats:
    """Through a phone's noise suppression, which takes a steady tone for noise, and its codec."""
    transform = ShortTimeFFT.from_window("hann", RATE, 512, 384)
    spectra = transform.stft(sound)
    memory = np.exp(-transform.delta_t / log_uniform(rng, 0.25, 1.5))
    steady = lfilter([1 - memory], [1, -memory], abs(spectra))
    gain = 1 - rng.uniform(0.5, 1.3) * steady / (abs(spectra) + 1e-9)
    sound = transform.istft(spectra * gain.clip(log_uniform(rng, 0.04, 0.3)), k1=len(sound))
    band_hz = (rng.uniform(80, 320), rng.uniform(3300, 7500))
    sound = sosfilt(butter(3, band_hz, "bandpass", fs=RATE, output="sos"), sound)
    return through_codec(rng, compressed(rng, sound) if rng.random() < 0.6 else sound)


def record(rng: Generator, sound: Floats, rooms: Rooms) -> Floats:
    if rng.random() < 0.55:
        response = rooms.responses[rng.integers(len(rooms.responses))]
        sound = with_response(sound, response, rng.uniform(-20, 7))
    elif rng.random() < 0.65:
        sound = reverberated(rng, sound)
    sound = equalised(rng, sound)
    sound = sound / sound.std() + _background(rng, len(sound))
    if rng.random() < 0.3:
        sound += ambience(rng, rooms, len(sound)) * 10 ** (rng.uniform(-42, -14) / 20)
    if rng.random() < VOICE_NOTE_ODDS:
        return as_voice_note(rng, sound).astype(np.float32)
    if rng.random() < 0.07:
        sound = _as_old_record(rng, sound)
    if rng.random() < 0.08:
        ceiling = rng.uniform(2.5, 6)
        sound = ceiling * np.tanh(sound / ceiling)
    return (through_codec(rng, sound) if rng.random() < 0.15 else sound).astype(np.float32)
