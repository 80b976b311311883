"""A clean lead voice with its labels: as it was recorded, or singing another tune."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import soxr
from numpy.random import Generator

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from scorify.core.pitches import hz_to_midi
from training.notes import music, sampler, singer, vocoder
from training.notes.banks import Patch
from training.notes.music import CLIP_S, log_uniform
from training.notes.vocoder import TIMES
from training.notes.voices import FRAME_S, Utterance
from training.singer import manners
from training.singer.labels import labelled_f0_hz

LOWEST_CENTRE_MIDI = 44
HIGHEST_CENTRE_MIDI = 77
ONE_SYLLABLE_ODDS = 0.17  # as in "du du du"
DETACHED_ODDS = 0.22
NASAL_ODDS = 0.3
SLIDING_ODDS = 0.65
FLAT_TALK_ODDS = 0.4
HARMONY_SEMITONES = (-12, -5, -4, -3, 0, 3, 4, 5, 7, 12)


class Lead(NamedTuple):
    sound: Floats
    f0_hz: Floats  # for each of TIMES; it is 0 where there is no voice
    notes: Floats | None = None  # rows of (onset_s, offset_s, midi), where they are known
    syllables_s: Floats | None = None  # the onsets that begin a syllable, where they are known
    is_talk: bool = False
    harmony: Floats | None = None  # a second voice on the same words, which is not to be followed


def usual_midi(voice: Utterance) -> float:
    return float(hz_to_midi(np.median(voice.f0_hz[voice.f0_hz > 0])))


def _frames(rng: Generator, voice: Utterance, stretch: float) -> Floats:
    """Which of the voice's frames each of TIMES plays, from a random start."""
    spare_s = len(voice.f0_hz) * FRAME_S - CLIP_S / stretch
    return ((rng.uniform(0, max(0, spare_s)) + TIMES / stretch) / FRAME_S).round().astype(int)


def _labelled(
    voice: Utterance, sound: Floats, frames: Floats, stretch: float, shift: float
) -> Lead:
    f0_hz = np.append(voice.f0_hz, 0).take(frames, mode="clip") * 2 ** (shift / 12)
    if voice.notes is None:
        return Lead(sound, f0_hz)
    times_s = (voice.notes[:, :2] - frames[0] * FRAME_S) * stretch
    return Lead(sound, f0_hz, np.c_[times_s, voice.notes[:, 2] + shift])


def resampled(rng: Generator, voice: Utterance) -> Lead:
    """The recording itself, played faster or slower, as if by a smaller or a larger person."""
    shift = rng.uniform(-5, 5)
    stretch = 2 ** (-shift / 12)
    frames = _frames(rng, voice, stretch)
    samples = voice.samples[round(frames[0] * FRAME_S * RATE) :][: round(CLIP_S / stretch * RATE)]
    sound = vocoder.fitted(soxr.resample(samples.astype(np.float32), 1, stretch))
    lead = _labelled(voice, sound, frames, stretch, shift)
    if rng.random() < 0.75:
        return lead
    interval = rng.choice(HARMONY_SEMITONES) + rng.normal(0, 0.15)
    return lead._replace(harmony=_vocoded(rng, voice, frames, shift + interval))


def _vocoded(rng: Generator, voice: Utterance, frames: Floats, shift: float) -> Floats:
    frames = frames[frames < len(voice.f0_hz)]
    f0_hz = voice.f0_hz[frames] * 2 ** (shift / 12)
    formants = 2 ** (shift / 60) * rng.uniform(0.92, 1.1)
    noise = voice.aperiodicity[frames]
    return vocoder.synthesised(f0_hz, voice.log_envelope[frames], noise, formants)


def transposed(rng: Generator, voice: Utterance) -> Lead:
    """A real phrase in any range and at any pace."""
    shift = rng.uniform(LOWEST_CENTRE_MIDI, HIGHEST_CENTRE_MIDI) - usual_midi(voice)
    stretch = log_uniform(rng, 0.65, 1.5)
    frames = _frames(rng, voice, stretch)
    return _labelled(voice, _vocoded(rng, voice, frames, shift), frames, stretch, shift)


def talk(rng: Generator, voice: Utterance) -> Lead:
    if rng.random() > FLAT_TALK_ODDS:
        return resampled(rng, voice)._replace(is_talk=True, harmony=None)
    # The speakers are announcers and actors, and most people talk on fewer pitches than they do.
    usual_hz = np.median(voice.f0_hz[voice.f0_hz > 0])
    voice = replace(voice, f0_hz=usual_hz * (voice.f0_hz / usual_hz) ** rng.uniform(0.4, 1))
    shift = rng.uniform(42, 62) - usual_midi(voice)
    stretch = log_uniform(rng, 0.8, 1.35)
    frames = _frames(rng, voice, stretch)
    lead = _labelled(voice, _vocoded(rng, voice, frames, shift), frames, stretch, shift)
    return lead._replace(is_talk=True)


def singable(rng: Generator, tune: Floats) -> Floats:
    """One line in a singer's range, joined up or detached, and not quite in time."""
    tune = music.as_line(tune)
    if not len(tune):
        raise ValueError("The passage has no tune.")
    centre = rng.uniform(LOWEST_CENTRE_MIDI + 4, HIGHEST_CENTRE_MIDI - 2)
    tune[:, 2] += 12 * round((centre - tune[:, 2].mean()) / 12)
    tune = music.into_range(rng, tune, 37, 86)
    is_joined = tune[1:, 0] - tune[:-1, 1] < rng.uniform(0.1, 0.5)
    tune[:-1, 1] = np.where(is_joined, tune[1:, 0], tune[:-1, 1])
    tune[:, 3] = 0
    tune = music.humanised(rng, tune, timing_s=0.02, loudness_db=rng.uniform(1, 3.5))
    if rng.random() < DETACHED_ODDS:
        longest_s = log_uniform(rng, 0.2, 0.6)
        lengths_s = np.minimum(tune[:, 1] - tune[:, 0], longest_s) * rng.uniform(0.3, 0.7)
        tune[:, 1] = tune[:, 0] + lengths_s.clip(0.07)
    return tune[tune[:, 0] < CLIP_S - 0.1]


def with_words(rng: Generator, voice: Utterance, tune: Floats) -> Lead:
    """The voice's own syllables, put onto the tune by the vocoder."""
    if rng.random() < ONE_SYLLABLE_ODDS:
        voice = replace(voice, vowels=voice.vowels[[rng.integers(len(voice.vowels))]])
    is_sliding = rng.random() < SLIDING_ODDS
    loose = rng.random() < (0.35 if is_sliding else 0.7)
    bend = manners.slides(rng, tune) if is_sliding else 0.0
    sung = vocoder.sing_words(rng, voice, tune, loose=loose, nasal_odds=NASAL_ODDS, bend=bend)
    lead = Lead(sung.sound, sung.f0_hz, sung.notes[:, :3], sung.notes[sung.begins_syllable, 0])
    if rng.random() < 0.8:
        return lead
    second = tune.copy()
    second[:, 2] += rng.choice(HARMONY_SEMITONES)
    return lead._replace(harmony=vocoder.sing_words(rng, voice, second, loose=loose).sound)


def _model_labelled(sound: Floats, notes: Floats) -> Lead:
    return Lead(sound, labelled_f0_hz(sound), notes[:, :3])


def by_formants(rng: Generator, tune: Floats) -> Lead:
    return _model_labelled(*singer.sing(rng, tune, loose=rng.random() < 0.7))


def by_samples(rng: Generator, patch: Patch, tune: Floats) -> Lead:
    """On single notes that a real person sang or hummed."""
    tune = music.into_range(rng, tune, patch.midi.min() - 3, patch.midi.max() + 3)
    return _model_labelled(*sampler.play_sustained(rng, patch, tune, loose=True))
