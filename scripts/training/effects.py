"""What lies between an instrument and a file: a room, a microphone, noise and a codec."""

import io

import numpy as np
import soundfile
from numpy.random import Generator
from scipy import fft
from scipy.signal import fftconvolve, lfilter

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.music import log_uniform


def reverberate(rng: Generator, sound: Floats) -> Floats:
    decay_s = log_uniform(rng, 0.2, 2.2)
    times = np.arange(round(decay_s * RATE)) / RATE
    low = lfilter([0.3], [1, -0.8], rng.standard_normal(len(times))) * 10 ** (-3 * times / decay_s)
    tail = low + 0.5 * rng.standard_normal(len(times)) * 10 ** (-6 * times / decay_s)
    tail[: rng.integers(30, 300)] = 0
    tail[rng.integers(30, 900, 6)] += rng.normal(0, 5, 6)
    tail *= 10 ** (rng.uniform(-20, 1) / 20) / np.linalg.norm(tail)
    tail[0] = 1
    return fftconvolve(sound, tail.astype(np.float32))[: len(sound)]


def _equalise(rng: Generator, sound: Floats) -> Floats:
    hz = np.maximum(fft.rfftfreq(len(sound), 1 / RATE), 1)
    knots = np.linspace(4.5, 13, rng.integers(5, 24))
    gain_db = np.interp(np.log2(hz), knots, rng.normal(0, rng.uniform(1, 5), len(knots)))
    gain = 10 ** ((gain_db + rng.uniform(-3, 2) * np.log2(hz / 500).clip(-2)) / 20)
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


def _through_codec(rng: Generator, sound: Floats) -> Floats:
    buffer, peak = io.BytesIO(), 1.1 * abs(sound).max()
    codec = rng.choice(("OGG", "MP3"))
    soundfile.write(
        buffer, sound / peak, RATE, format=codec, compression_level=rng.uniform(0.6, 0.98)
    )
    buffer.seek(0)
    return peak * soundfile.read(buffer, dtype="float32")[0][: len(sound)]


def record(rng: Generator, sound: Floats) -> Floats:
    if rng.random() < 0.8:
        sound = reverberate(rng, sound)
    sound = _equalise(rng, sound)
    sound = sound / sound.std() + _background(rng, len(sound))
    if rng.random() < 0.08:
        ceiling = rng.uniform(2.5, 6)
        sound = ceiling * np.tanh(sound / ceiling)
    return (_through_codec(rng, sound) if rng.random() < 0.2 else sound).astype(np.float32)
