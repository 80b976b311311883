"""Train the tone network on rendered lines. Run it again to continue."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.signal import fftconvolve

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio
from scorify.core.performance import Note
from scorify.core.pitches import STANDARD_TUNING_HZ
from scorify.notes.tone_cues import TONE_CUE_COUNT, TONES, tone_cues
from training import harness, sequences
from training.notes import effects, music, oddities, sampler
from training.notes.clips import Studio, Track
from training.rendered import kept_clips, parsed_arguments
from training.sequences import Example, Labeller

# Tunes lie in these ranges of MIDI numbers. Most players keep to the lower part of an instrument.
USUAL_RANGES = {
    "violin": (55, 90),
    "viola": (48, 76),
    "cello": (36, 69),
    "double bass": (28, 55),
    "flute": (60, 93),
    "oboe": (59, 86),
    "clarinet": (50, 84),
    "saxophone": (42, 80),
    "bassoon": (34, 69),
    "trumpet": (54, 82),
    "brass": (34, 72),
    "reeds": (45, 88),
    "voice": (41, 79),
}
TUNE_RANGES = (9, 12, 16)  # semitones
BOWED = ("violin", "viola", "cello", "double bass")
# A player adds one of these depths of vibrato, in semitones, to that of the recorded notes.
BOWED_VIBRATOS, BLOWN_VIBRATOS = (0, 0.1, 0.2, 0.3), (0, 0, 0, 0.05, 0.15)
BODY_ODDS, BODY_S = 0.6, 0.04
COMPANY_ODDS, ELECTRONIC_ODDS = 0.25, 0.3
TIMING_ERROR_S = 0.015


def tone_network() -> Labeller:
    return Labeller(TONE_CUE_COUNT, [len(TONES)], width=96, layers=1, dropout=0.2)


def _played(studio: Studio, name: str) -> Track:
    rng, (lowest, highest) = studio.rng, USUAL_RANGES[name]
    width = rng.choice(TUNE_RANGES)
    low = np.clip(rng.integers(lowest - width // 2, highest - width // 2), lowest, highest - width)
    tune = music.melody(rng, low, low + width, music.log_uniform(rng, 0.13, 0.45))
    if name == "voice":
        return studio.sing(tune)
    if name == "reeds" and rng.random() < ELECTRONIC_ODDS:
        return Track(*oddities.electronic(rng, tune, 0), ())
    patch, vibratos = studio.patch(name), BOWED_VIBRATOS if name in BOWED else BLOWN_VIBRATOS
    tune = music.humanised(rng, tune, timing_s=0.01, loudness_db=2)
    sound, notes = sampler.play_sustained(rng, patch, tune, loose=studio.loose, vibratos=vibratos)
    has_other_body = name in BOWED and rng.random() < BODY_ODDS
    return Track(_in_other_body(rng, sound) if has_other_body else sound, notes, ())


def _in_other_body(rng: Generator, sound: Floats) -> Floats:
    """No two wooden bodies have the same resonances, and a vibrato moves partials across them."""
    times_s = np.arange(round(BODY_S * ANALYSIS_RATE_HZ)) / ANALYSIS_RATE_HZ
    ringing = rng.standard_normal(len(times_s)) * np.exp(-times_s / rng.uniform(0.002, 0.01))
    ringing *= rng.uniform(0.5, 1.5) / np.linalg.norm(ringing)
    return sound + fftconvolve(sound, ringing)[: len(sound)]


def _recorded(studio: Studio, line: Track) -> Floats:
    rng, sound = studio.rng, line.at_level(1).sound
    if rng.random() < COMPANY_ODDS:
        chords = music.accompaniment(rng, 40, 72, music.log_uniform(rng, 0.3, 0.6))
        other = (
            studio.strike(studio.keyboard(), chords)
            if rng.random() < 0.5
            else _played(studio, rng.choice(TONES[:-1]))
        )
        sound = sound + other.at_level(music.log_uniform(rng, 0.3, 1)).sound
    return effects.record(rng, sound.astype(np.float32), studio.rooms)


def _line_example(studio: Studio, rng: Generator) -> list[Example]:
    studio, tone = replace(studio, rng=rng, loose=rng.random() < 0.3), rng.integers(len(TONES))
    if len((line := _played(studio, TONES[tone])).notes) < sequences.LENGTHS[0]:
        return []
    audio = Audio(_recorded(studio, line), ANALYSIS_RATE_HZ)
    times_s = line.notes[:, :2] + rng.normal(0, TIMING_ERROR_S, (len(line.notes), 1))
    notes = [Note(*own, int(midi)) for own, midi in zip(times_s, line.notes[:, 2], strict=True)]
    return [(tone_cues(audio, notes, STANDARD_TUNING_HZ), np.full((len(notes), 1), tone))]


def _draw(examples: list[list[Example]], rng: Generator) -> list[Example]:
    return examples[rng.integers(len(examples))]


def main() -> None:
    args = parsed_arguments(__doc__, steps=3500)
    harness.seed(args.seed)
    draws = [partial(_draw, kept_clips(_line_example, args, validation=v)) for v in (False, True)]
    sequences.train(tone_network(), args, draws, weights=[1.0], batch_steps=1024, reuse=2)


if __name__ == "__main__":
    main()
