"""A synthetic singer, and a wind or string player of random timbre: harmonics under formants."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, lfilter, sosfilt

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from scorify.core.pitches import midi_to_hz
from training.notes.music import CLIP_S, log_uniform
from training.notes.sampler import CLIP_SAMPLES, wander

CONTROL_HZ = 250
TIMES = np.arange(round(CLIP_S * CONTROL_HZ)) / CONTROL_HZ
MOST_HARMONICS = 40
WIDE_VIBRATO_ODDS = 0.25
VOWELS = np.array(  # the first four formants of a, e, i, o, u and schwa, in Hz
    [
        (780, 1250, 2600, 3500),
        (480, 1950, 2600, 3500),
        (300, 2250, 3000, 3600),
        (500, 850, 2600, 3400),
        (330, 750, 2400, 3300),
        (520, 1400, 2500, 3400),
    ]
)
MURMURS = np.array([(250, 1100, 2300, 3300), (330, 1400, 2700, 3500), (300, 650, 2300, 3200)])
CONSONANTS = ("none", "dip", "stop", "voiced", "fricative")


@dataclass
class _Gestures:
    """Curves over TIMES."""

    midi: Floats
    gain: Floats
    formants_hz: Floats
    dullness: Floats
    hiss: Floats


def _span(start_s: float, stop_s: float) -> slice:
    return slice(max(0, round(start_s * CONTROL_HZ)), max(0, round(stop_s * CONTROL_HZ)))


def _samples(curve: Floats) -> Floats:
    ramp = np.arange(RATE // CONTROL_HZ, dtype=np.float32) * np.float32(CONTROL_HZ / RATE)
    curve = curve.astype(np.float32)
    return (curve[:, None] + np.diff(curve, append=curve[-1])[:, None] * ramp).ravel()


def _harmonics(midi: Floats, amplitudes: Floats) -> Floats:
    """`amplitudes` is (times, harmonics)."""
    hz = midi_to_hz(midi)
    phase = (2 * np.pi * (np.cumsum(_samples(hz), dtype=float) / RATE % 1)).astype(np.float32)
    sound = np.zeros(CLIP_SAMPLES, np.float32)
    for number, amplitude in enumerate(amplitudes.T, 1):
        audible = amplitude * (number * hz < 0.48 * RATE)
        if audible.any():
            sound += _samples(audible) * np.sin(number * phase + np.float32(number**2))
    return sound


def _noise(rng: Generator, low_hz: float, high_hz: float) -> Floats:
    band = butter(2, (low_hz, high_hz), "bandpass", fs=RATE, output="sos")
    noise = sosfilt(band, rng.standard_normal(CLIP_SAMPLES))
    return noise / noise.std()


def _sung_note(rng: Generator, into: _Gestures, row: Floats, vibrato: float, off: float) -> None:
    onset_s, offset_s, midi, loudness_db = row
    span, before = _span(onset_s, offset_s), _span(onset_s - 0.04, CLIP_S)
    times, length_s = TIMES[span] - onset_s, offset_s - onset_s
    if not len(times):
        return
    bend = np.zeros(len(times))
    if rng.random() < 0.55:
        scoop_s = min(log_uniform(rng, 0.02, 0.09), length_s / 5)
        bend += rng.uniform(-2.5, 0.8) * np.exp(-times / scoop_s)
    if rng.random() < 0.3:
        bend += rng.uniform(-2.5, 1) * np.exp((times - length_s) / min(0.04, length_s / 6))
    depth = vibrato * rng.uniform(0.4, 1.2) * np.minimum(1, times / rng.uniform(0.1, 0.6))
    bend += depth * np.sin(2 * np.pi * rng.uniform(4.5, 6.8) * times)
    bend += rng.normal(0, 0.25) * (times / length_s - 0.5)
    into.midi[before] = midi + np.clip(rng.normal(0, off), -0.48, 0.48)
    into.midi[before.start : span.start] += bend[0]
    into.midi[span] += bend
    into.midi[span.stop :] += bend[-1]
    fade = np.minimum(1, (length_s - times) / log_uniform(rng, 0.01, 0.2) + rng.uniform(0.2, 1))
    rise = np.minimum(1, times / log_uniform(rng, 0.01, 0.15) + rng.uniform(0.3, 1))
    into.gain[span] = (
        fade * rise * 10 ** ((loudness_db + rng.normal(-1, 4) * times / length_s) / 20)
    )


def _consonant(rng: Generator, into: _Gestures, kind: str, start_s: float, onset_s: float) -> None:
    """What comes just before the vowel. The note begins with the vowel."""
    span, loud = _span(start_s, onset_s), into.gain[_span(onset_s, onset_s + 0.1)].max(initial=0)
    if kind == "dip":
        into.gain[span] *= rng.uniform(0.05, 0.45)
    elif kind == "voiced":
        into.gain[span] = loud * rng.uniform(0.15, 0.7)
        into.formants_hz[span] = MURMURS[rng.integers(len(MURMURS))]
        into.dullness[span] = rng.uniform(0.5, 2)
        into.midi[span] -= rng.uniform(0, 1.5) * (rng.random() < 0.5)
    elif kind != "none":
        into.gain[span] *= rng.choice((0, 0, 0.06))
        burst = span if kind == "fricative" else _span(onset_s - rng.uniform(0.01, 0.04), onset_s)
        into.hiss[burst] = loud * log_uniform(rng, 0.02, 0.4)


def _gestures(rng: Generator, notes: Floats) -> _Gestures:
    """Shortens the notes to make room for consonants and breaths."""
    flat, odds = np.zeros(len(TIMES)), rng.dirichlet((0.7, 0.4, 1, 1.6, 1))
    into = _Gestures(
        flat + notes[0, 2], flat.copy(), VOWELS[[0] * len(flat)] * 1.0, *np.c_[flat, flat].T
    )
    vibrato, off, detached = (
        rng.choice((0, 0.1, 0.3, 0.5, 0.8)),
        rng.uniform(0.05, 0.35),
        rng.random(),
    )
    kinds = rng.choice(CONSONANTS, len(notes), p=odds).tolist()
    starts = notes[:, 0] - rng.uniform(0.04, 0.15, len(notes))
    for i in range(1, len(notes)):
        if kinds[i] == "none" and notes[i, 2] == notes[i - 1, 2]:
            kinds[i] = "dip"
        length_s = notes[i - 1, 1] - notes[i - 1, 0]
        starts[i] = max(starts[i], notes[i, 0] - 0.4 * (notes[i, 0] - notes[i - 1, 0]))
        if kinds[i] != "none" and rng.random() < detached**2:
            notes[i - 1, 1] -= length_s * rng.uniform(0.1, 0.45)
    for row, kind, start_s in zip(notes, kinds, starts, strict=True):
        _sung_note(rng, into, row, vibrato, off)
        if kind != "none" or rng.random() < 0.3:
            into.formants_hz[_span(row[0], CLIP_S)] = VOWELS[rng.integers(len(VOWELS))]
        if rng.random() < 0.2:  # a diphthong is no new note
            glide = _span(rng.uniform(row[0], row[1]), row[1])
            share = np.linspace(0, 1, len(TIMES[glide]))[:, None]
            vowel = VOWELS[rng.integers(len(VOWELS))]
            into.formants_hz[glide] += share * (vowel - into.formants_hz[glide])
        _consonant(rng, into, kind, start_s, row[0])
    spoken = np.flatnonzero(np.array(kinds[1:]) != "none")
    notes[spoken, 1] = np.minimum(notes[spoken, 1], starts[spoken + 1])
    return into


def _loosen(rng: Generator, curves: _Gestures, notes: Floats) -> None:
    """An untrained singer: slow scoops, overshoots, wavering, and consonants as loud as vowels."""
    scoop_odds, lead_s = rng.uniform(0.2, 0.9), rng.uniform(0, 0.06)
    for i, (onset_s, offset_s, midi, _) in enumerate(notes):
        leap = midi - notes[i - 1, 2] if i else 0
        width_s = min(rng.uniform(0.05, 0.16), (offset_s - onset_s) / 3)
        if rng.random() < scoop_odds:
            depth = np.clip(0.25 * leap, -1.5, 0.7) + rng.normal(-0.6, 0.8)
            curves.midi += depth * np.exp(
                -(((TIMES - onset_s - rng.uniform(-0.05, 0.03)) / width_s) ** 2)
            )
        if rng.random() < 0.3:
            curves.midi += rng.normal(0, 0.9) * np.exp(
                -(((TIMES - offset_s) / (0.6 * width_s)) ** 2)
            )
    # Between long notes, the voice has time to slide.
    slide_s = rng.uniform(0.008, np.clip(np.median(np.diff(notes[:, 0])) / 9, 0.03, 0.07))
    sliding = gaussian_filter1d(curves.midi, slide_s * CONTROL_HZ)
    curves.midi = np.interp(TIMES + lead_s, TIMES, sliding)
    curves.midi += rng.uniform(0.05, 0.2) * wander(rng, TIMES, 3)
    curves.gain *= np.where(curves.dullness > 0, rng.uniform(1, 2), 1)
    curves.gain *= np.exp(rng.uniform(0.05, 0.25) * wander(rng, TIMES, 5))
    curves.dullness += rng.uniform(0, 1) + rng.uniform(0, 0.3) * wander(rng, TIMES, 3)


def _curves(rng: Generator, notes: Floats, loose: bool) -> tuple[_Gestures, Floats]:
    """The gestures, and the pitch as the voice really follows them."""
    curves = _gestures(rng, notes)
    if loose:
        _loosen(rng, curves, notes)
    midi = gaussian_filter1d(curves.midi, rng.uniform(2, 9))
    midi += rng.uniform(0.03, 0.15) * wander(rng, TIMES, 7) + 0.05 * wander(rng, TIMES, 60)
    # This vibrato is added after the smoothing, which would take most of its depth away.
    if rng.random() < WIDE_VIBRATO_ODDS:
        since_s = TIMES - notes[(np.searchsorted(notes[:, 0], TIMES) - 1).clip(0), 0]
        cycles = np.cumsum(rng.uniform(4.5, 6.8) + 0.4 * wander(rng, TIMES, 2)) / CONTROL_HZ
        depth = rng.uniform(0.2, 1) * (since_s / rng.uniform(0.15, 0.6)).clip(0, 1)
        midi += depth * np.sin(2 * np.pi * cycles)
    return curves, midi


def sung_pitch(rng: Generator, notes: Floats, times_s: Floats, *, loose: bool) -> Floats:
    """MIDI numbers, with a singer's scoops, vibrato and mistakes."""
    return np.interp(times_s, TIMES, _curves(rng, notes.copy(), loose)[1])


def sing(rng: Generator, notes: Floats, *, loose: bool = False) -> tuple[Floats, Floats]:
    notes = notes.copy()
    curves, midi = _curves(rng, notes, loose)
    tract = np.interp(notes[:, 2].mean(), (48, 66), (1, 1.18)) * rng.uniform(0.88, 1.12, 4)
    formants = gaussian_filter1d(curves.formants_hz, rng.uniform(1.5, 5), axis=0) * tract
    numbers = np.arange(1, MOST_HARMONICS + 1)
    hz = (midi_to_hz(midi)[:, None] * numbers).astype(np.float32)
    amplitudes = numbers ** -rng.uniform(0.7, 2.2) * np.sqrt(1 + (hz / 1500) ** 4)
    for formant, width_hz in zip(formants.T, (90, 120, 180, 250), strict=True):
        ratio = hz / formant[:, None]
        amplitudes /= np.hypot(
            1 - ratio**2, hz * width_hz * rng.uniform(0.8, 2) / formant[:, None] ** 2
        )
    amplitudes /= (1 + hz / 500) ** gaussian_filter1d(curves.dullness, 2)[:, None]
    gain = gaussian_filter1d(curves.gain, rng.uniform(1, 3)) * np.exp(0.1 * wander(rng, TIMES, 12))
    amplitudes *= (gain / np.linalg.norm(amplitudes, axis=1) ** 0.8)[:, None]
    voiced = _harmonics(midi, amplitudes)
    voiced *= np.sqrt(np.mean(gain**2)) / voiced.std()
    breath = gain * log_uniform(rng, 0.004, 0.08)
    breath += (gain < 1e-3) * np.maximum(0, wander(rng, TIMES, 4) - 0.8) * rng.uniform(0, 0.1)
    hiss = _samples(gaussian_filter1d(curves.hiss, 1.5)) * _noise(rng, rng.uniform(1e3, 4e3), 7800)
    return voiced + hiss + _samples(breath) * _noise(rng, 500, rng.uniform(2000, 6000)), notes


def blow(rng: Generator, notes: Floats) -> tuple[Floats, Floats]:
    """One unbroken tone that moves from note to note, as on a wind or bowed instrument."""
    notes = notes.copy()
    midi, gain = np.full(len(TIMES), notes[0, 2]), np.zeros(len(TIMES))
    colour = np.zeros((len(TIMES), MOST_HARMONICS))
    tongue_odds, variety_db = rng.random(), rng.uniform(1, 6)
    for i, (onset_s, offset_s, pitch, loudness_db) in enumerate(notes):
        midi[_span(onset_s, CLIP_S)] = pitch + rng.normal(0, 0.08)
        gain[_span(onset_s, offset_s)] = 10 ** (loudness_db / 20)
        colour[_span(onset_s, CLIP_S)] = np.random.default_rng(int(pitch)).normal(
            size=MOST_HARMONICS
        )
        if i and (pitch == notes[i - 1, 2] or rng.random() < tongue_odds):
            dip_s = min(rng.uniform(0.025, 0.09), (onset_s - notes[i - 1, 0]) / 3)
            gain[_span(onset_s - dip_s, onset_s)] *= rng.uniform(0, 0.4)
    midi = gaussian_filter1d(midi, rng.uniform(0.5, 2.5)) + 0.03 * wander(rng, TIMES, 8)
    cycles = np.cumsum(rng.uniform(4.5, 6.5) + 0.4 * wander(rng, TIMES, 2)) / CONTROL_HZ
    wobble = np.sin(2 * np.pi * cycles) * abs(1 + 0.5 * wander(rng, TIMES, 1))
    midi += rng.choice((0, 0, 0.1, 0.25)) * wobble
    gain = lfilter([1], [1, -rng.uniform(0.4, 0.85)], gain) * np.exp(0.2 * wander(rng, TIMES, 2))
    gain *= 1 + rng.choice((0, 0, 0.2)) * wobble
    numbers = np.arange(1, MOST_HARMONICS + 1)
    octaves = np.log2(midi_to_hz(midi)[:, None] * numbers)
    body_db = np.interp(octaves, np.linspace(5, 13, 50), rng.normal(0, rng.uniform(1, 6), 50))
    peak = max(rng.uniform(8, 11), np.median(octaves[:, 0]) - 1)
    body_db += np.minimum(
        rng.uniform(0, 10) * (octaves - peak), rng.uniform(-20, -7) * (octaves - peak)
    )
    body_db += variety_db * gaussian_filter1d(rng.permutation(colour.T).T, 2, axis=0)
    body_db[:, 1:4:2] -= rng.uniform(10, 30) * (rng.random() < 0.3)  # a clarinet's hollow tone
    amplitudes = 10 ** (body_db / 20)
    sound = _harmonics(midi, amplitudes * (gain / np.linalg.norm(amplitudes, axis=1))[:, None])
    return sound + _samples(gain) * _noise(rng, 400, 6000) * log_uniform(rng, 0.002, 0.04), notes
