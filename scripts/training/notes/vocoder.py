"""Real voices for training: as they were recorded, or with their words put onto a new melody."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyworld
import soxr
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d, median_filter

from scorify.core.arrays import Bools, Floats, runs
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from scorify.core.pitches import hz_to_midi, midi_to_hz
from training.notes import singer
from training.notes.music import CLIP_S, log_uniform
from training.notes.sampler import CLIP_SAMPLES, add_sound, wander
from training.notes.voices import FFT_SIZE, FRAME_S, Utterance

TIMES = np.arange(round(CLIP_S / FRAME_S)) * FRAME_S
LONGEST_CONSONANTS_S, MOST_CONSONANT_SHARE = 0.17, 0.4
CODA_S, VIBRATO_CYCLE_S = 0.06, 0.19
COLOUR_BANDS = 9
FLAT_TALK_ODDS, TRAINED_VOICE_ODDS, RESTLESS_ODDS = 0.45, 0.3, 0.7
NASAL_FRAMES = 6
SHORTEST_NASAL_NOTE_S = 0.25


class Sung(NamedTuple):
    sound: Floats
    notes: Floats
    f0_hz: Floats  # for each of TIMES; it is 0 where there is no voice
    begins_syllable: Bools  # for each note


def fitted(sound: Floats) -> Floats:
    track = np.zeros(CLIP_SAMPLES, np.float32)
    add_sound(track, 0, sound)
    return track / (track.std() + 1e-9)


def synthesised(f0_hz: Floats, log_envelope: Floats, noise: Floats, formants: float) -> Floats:
    """`formants` is the ratio by which the vocal tract's resonances move up."""
    bins = (np.arange(log_envelope.shape[1]) / formants).round().astype(int)
    envelope = np.exp(log_envelope.take(bins, axis=1, mode="clip"), dtype=float)
    aperiodicity = pyworld.decode_aperiodicity(np.ascontiguousarray(noise), RATE, FFT_SIZE)
    return fitted(pyworld.synthesize(f0_hz, envelope, aperiodicity, RATE, 1000 * FRAME_S))


def recorded(
    rng: Generator, voice: Utterance, start_s: float, *, vocoded: bool = False
) -> tuple[Floats, float, int]:
    """The voice at another pitch: the sound, how much longer it became, and the semitones."""
    if not vocoded and rng.random() < 0.55:
        shift = int(rng.integers(-3, 5))
        samples = voice.samples[round(start_s * RATE) :].astype(np.float32)
        return fitted(soxr.resample(samples, 2 ** (shift / 12), 1)), 2 ** (-shift / 12), shift
    low_voice = np.median(voice.f0_hz[voice.f0_hz > 0]) < 190
    shift = int(rng.integers(-3, 14) if low_voice else rng.integers(-13, 3))
    if voice.notes is not None:  # The singer is a tenor, and must stand in for basses too.
        shift = int(rng.integers(-16, 14))
    stretch = log_uniform(rng, 0.8, 1.35)
    frames = ((start_s + TIMES / stretch) / FRAME_S).round().astype(int)
    frames = frames[frames < len(voice.f0_hz)]
    tables = voice.f0_hz[frames] * 2 ** (shift / 12), voice.log_envelope[frames]
    formants = 2 ** (shift / 50) * rng.uniform(0.95, 1.05)
    return synthesised(*tables, voice.aperiodicity[frames], formants), stretch, shift


def sung_phrase(rng: Generator, voice: Utterance) -> tuple[Floats, Floats]:
    start_s = max(0, voice.notes[0, 0] - rng.uniform(0.1, 1))
    sound, stretch, shift = recorded(rng, voice, start_s)
    times_s = (voice.notes[:, :2] - start_s) * stretch
    notes = np.c_[times_s, voice.notes[:, 2] + shift, np.zeros(len(times_s))]
    return sound, notes[notes[:, 0] < CLIP_S]


def talk(rng: Generator, voice: Utterance) -> tuple[Floats, Floats]:
    """The sound, and a row for each short stretch of its pitch."""
    # The speakers are announcers, and most people talk on fewer pitches than they do.
    if flat := rng.random() < FLAT_TALK_ODDS:
        usual_hz = np.median(voice.f0_hz[voice.f0_hz > 0])
        voice = replace(voice, f0_hz=usual_hz * (voice.f0_hz / usual_hz) ** rng.uniform(0.2, 0.7))
    sound, stretch, shift = recorded(rng, voice, 0, vocoded=flat)
    midi = np.where(voice.f0_hz > 0, hz_to_midi(voice.f0_hz.clip(1)).round() + shift, 0)
    rows = [
        (first * FRAME_S * stretch, stop * FRAME_S * stretch, pitch, 0)
        for pitch in np.unique(midi[midi > 0])
        for first, stop in runs(midi == pitch)
    ]
    return sound, np.array(rows)


def _syllables(rng: Generator, notes: Floats) -> list[slice]:
    """The notes that share each vowel. A repeated pitch or a rest always brings a new one."""
    slurred = (np.diff(notes[:, 2]) != 0) & (notes[1:, 0] - notes[:-1, 1] < 0.03)
    slurred &= rng.random(len(slurred)) < rng.choice((0, 0.15, 0.45))
    return [slice(*pair) for pair in pairwise([0, *(1 + np.flatnonzero(~slurred)), len(notes)])]


def _word_timing(
    rng: Generator, voice: Utterance, notes: Floats, syllables: list[slice], nasal_odds: float
) -> tuple[Floats, Floats]:
    """For each frame, the speaker's frame (NaN in a rest), and whether it is a vowel.

    Vowels begin with their notes and are stretched; consonants keep their speed and come early.
    The notes are shortened to make room for them. With `nasal_odds`, a voiced sound after the
    vowel is held too, as singers hold a final "n".
    """
    source, is_vowel = np.full(len(TIMES), np.nan), np.zeros(len(TIMES), bool)
    number = rng.integers(len(voice.vowels))
    for index, span in enumerate(syllables):
        number = (number + 1) % len(voice.vowels)
        first, stop = voice.vowels[number]
        gap_s = (first - voice.vowels[number - 1, 1]) * FRAME_S if number else LONGEST_CONSONANTS_S
        onset_s, end_s = notes[span.start, 0], notes[span.stop - 1, 1]
        lead_s = np.clip(gap_s, 0.04, LONGEST_CONSONANTS_S)
        if index:
            before = notes[span.start - 1]
            lead_s = min(lead_s, MOST_CONSONANT_SHARE * (onset_s - before[0]))
            before[1] = min(before[1], onset_s - lead_s / 2)
        held = (onset_s - lead_s < TIMES) & (end_s + CODA_S > TIMES)
        times_s = (
            onset_s - lead_s,
            onset_s,
            onset_s + 0.03,
            max(onset_s + 0.04, end_s),
            end_s + CODA_S,
        )
        frames = first - lead_s / FRAME_S, first, first + 2, stop - 1, stop + CODA_S / FRAME_S
        source[held] = np.interp(TIMES[held], times_s, frames)
        ends_voiced = voice.f0_hz[stop : stop + NASAL_FRAMES].all()
        if ends_voiced and end_s - onset_s > SHORTEST_NASAL_NOTE_S and rng.random() < nasal_odds:
            closing_s = onset_s + (end_s - onset_s) * rng.uniform(0.35, 0.75)
            times_s = (*times_s[:3], closing_s, closing_s + 0.06, end_s + CODA_S)
            frames = (*frames[:4], stop + NASAL_FRAMES - 2, stop + NASAL_FRAMES)
            source[held] = np.interp(TIMES[held], times_s, frames)
        is_vowel[held] = ((onset_s <= TIMES) & (end_s > TIMES))[held]
    return source.clip(0, len(voice.f0_hz) - 2), is_vowel


def _projection(rng: Generator, bins: int) -> Floats:
    """A trained voice has a weak fundamental and a singer's formant (Sundberg 1974)."""
    hz = np.linspace(0, RATE / 2, bins)
    formant = np.exp(-0.5 * ((hz - rng.uniform(2400, 3200)) / 400) ** 2)
    gain_db = rng.uniform(4, 18) * formant - rng.uniform(4, 20) * np.exp(-((hz / 280) ** 2))
    return (gain_db / 4.34).astype(np.float32)


def _restlessness(rng: Generator, midi: Floats, bins: int) -> Floats:
    """(frames, bins) to add to a log envelope. A stretched vowel is stiller than any real one.

    The level rises and falls with the vibrato, and the colour wanders. Neither begins a note.
    """
    vibrato = (midi - median_filter(midi, round(VIBRATO_CYCLE_S / FRAME_S))).clip(-1, 1)
    level = rng.normal(0, 0.9) * vibrato + rng.uniform(0, 0.3) * wander(rng, TIMES, 9)
    bands = np.array([wander(rng, TIMES, rng.uniform(1.5, 9)) for _ in range(COLOUR_BANDS)])
    places = np.sqrt(np.linspace(0, 1, bins)) * (COLOUR_BANDS - 1)
    shapes = (1 - abs(places - np.arange(COLOUR_BANDS)[:, None])).clip(0)
    return (level[:, None] + rng.uniform(0.1, 0.9) * bands.T @ shapes).astype(np.float32)


def sing_words(
    rng: Generator,
    voice: Utterance,
    notes: Floats,
    *,
    loose: bool,
    nasal_odds: float = 0.0,
    bend: Floats | float = 0.0,
) -> Sung:
    """`bend` is added to the pitch at each of TIMES, in semitones."""
    midi, notes = singer.sung_pitch(rng, notes, TIMES, loose=loose) + bend, notes.copy()
    syllables = _syllables(rng, notes)
    source, is_vowel = _word_timing(rng, voice, notes, syllables, nasal_odds)
    silent, source = np.isnan(source), np.nan_to_num(source)
    frames, share = source.astype(int), (source % 1).astype(np.float32)[:, None]
    envelope = voice.log_envelope[frames] * (1 - share) + voice.log_envelope[frames + 1] * share
    # A singer holds each vowel at an even level, where a speaker lets it fade.
    level = np.log(np.exp(envelope).sum(axis=1))
    wanted = np.interp(TIMES, notes[:, 0], notes[:, 3]) / 4.34 + 0.4 * wander(rng, TIMES, 3)
    gain = np.interp(TIMES, TIMES[is_vowel], (wanted - rng.uniform(0.6, 1) * level)[is_vowel])
    envelope += gaussian_filter1d(gain, 2)[:, None] - gaussian_filter1d(25.0 * silent, 1)[:, None]
    if rng.random() < TRAINED_VOICE_ODDS:
        envelope += _projection(rng, envelope.shape[1])
    if rng.random() < RESTLESS_ODDS:
        envelope += _restlessness(rng, midi, envelope.shape[1])
    noise = voice.aperiodicity[frames]
    noise[is_vowel] = np.minimum(noise[is_vowel], rng.uniform(-22, -6))
    f0_hz = midi_to_hz(midi) * (is_vowel | (voice.f0_hz[frames] > 0))
    spoken_midi = hz_to_midi(np.median(voice.f0_hz[voice.f0_hz > 0]))
    formants = 2 ** (np.clip(notes[:, 2].mean() - spoken_midi - 5, -14, 12) / 60)
    sound = synthesised(f0_hz, envelope, noise, formants * rng.uniform(0.92, 1.08))
    begins_syllable = np.isin(np.arange(len(notes)), [span.start for span in syllables])
    return Sung(sound, notes, np.where(silent, 0, f0_hz), begins_syllable)
