"""Train the bass network. Run it again to continue. It shares the beat network's prepared data."""

from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.signal import butter, sosfilt

from scorify.band.bass_features import BASS_SEMITONES, LOWEST_BASS_MIDI, bass_features
from scorify.core.arrays import Floats, Ints
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from scorify.core.pitches import STANDARD_TUNING_HZ
from scorify.pitch.features import HOP_S
from training import harness, sequences
from training.bands.stage import EXAMPLE_STEPS, FRAMES, Stage, arguments, gain, open_stage
from training.bass import playing
from training.bass.model import BassNetwork
from training.notes.effects import at_level
from training.sequences import Example
from training.singer.mixes import Cut

PITCH, SOUNDS, BEGINS, FIRST_PITCH = range(4)
HEAD_WEIGHTS = (1.0, 1.0, 3.0, 0.3)
NOT_JUDGED = -1
NO_BASS_ODDS = 0.22
REAL_BACKING_ODDS = 0.2
DRUMS_ODDS = 0.72
VOICE_ODDS = 0.55
PHONE_ODDS = 0.2
BASS_DB = (-11, 5)  # against the chords


def targets_of(notes: Floats) -> Ints:
    """(FRAMES, heads), from rows of (onset_s, offset_s, midi). An onset marks two steps."""
    targets = np.tile((NOT_JUDGED, 0, 0, NOT_JUDGED), (FRAMES + 2, 1))
    for onset_s, offset_s, midi in notes[:, :3]:
        steps = slice(round(onset_s / HOP_S), round(offset_s / HOP_S))
        targets[steps, [PITCH, FIRST_PITCH]] = np.clip(
            midi - LOWEST_BASS_MIDI, 0, BASS_SEMITONES - 1
        )
        targets[steps, SOUNDS] = 1
        targets[int(onset_s / HOP_S) :][:2, BEGINS] = 1
    return targets[:FRAMES]


def _above(sound: Floats, corner_hz: float, order: int) -> Floats:
    return at_level(sosfilt(butter(order, corner_hz, "highpass", fs=RATE, output="sos"), sound), 0)


def mix(stage: Stage, rng: Generator) -> tuple[Floats, Floats]:
    """The sound, and the bassist's notes."""
    take, notes = stage.take(rng), np.empty((0, 4))
    has_bass = rng.random() > NO_BASS_ODDS
    is_band = has_bass or rng.random() < 0.4
    sound = stage.chords(rng, take) if is_band else stage.any_of(rng, stage.takes.others)
    if has_bass and rng.random() < REAL_BACKING_ODDS:  # Its own bass is filtered out.
        music = stage.any_of(rng, stage.cast.recordings.music)
        sound = _above(music, rng.uniform(220, 400), 6)
    if has_bass:
        bass, notes = playing.play(stage.with_rng(rng).studio, playing.line(rng, take.chart))
        sound = sound * (rng.random() < 0.93) + bass * gain(rng.uniform(*BASS_DB))
    if is_band and rng.random() < DRUMS_ODDS:
        is_alone = not has_bass and rng.random() < 0.25
        drums = stage.drummer(rng, take.chart)[0] * gain(rng.uniform(-9, 5))
        sound = drums if is_alone else sound + drums
    if rng.random() < VOICE_ODDS:
        sound = sound + stage.any_of(rng, stage.leads) * gain(rng.uniform(-5, 7))
    if rng.random() < PHONE_ODDS:  # A phone cannot record the lowest partials.
        sound = _above(sound, rng.uniform(90, 260), rng.integers(2, 5))
    return sound, notes


def draw(stage: Stage, rng: Generator) -> list[Example]:
    sound, notes = mix(stage, rng)
    semitones = rng.uniform(-2.5, 0.7)
    speed = 2 ** (semitones / 12)
    audio, level = stage.recorded(rng, Cut(0, speed, FRAMES).of(sound))
    notes = np.c_[notes[:, :2] / speed, notes[:, 2] + round(semitones)]
    # The bass may be tuned a little apart from the band, whose tuning is the one that is known.
    detuning = semitones - round(semitones) + rng.normal(0, 0.1)
    tuning_hz = STANDARD_TUNING_HZ * 2 ** (detuning / 12)
    features = bass_features(audio, range(FRAMES), level=level, tuning_hz=tuning_hz)
    count = FRAMES // EXAMPLE_STEPS
    return list(zip(np.split(features, count), np.split(targets_of(notes), count), strict=True))


def main() -> None:
    parser = arguments(__doc__, steps=3500)
    parser.set_defaults(decay_steps=1500)
    args = parser.parse_args()
    harness.seed(args.seed)
    draws = [partial(draw, open_stage(args, validation=own)) for own in (False, True)]
    sequences.train(
        BassNetwork(), args, draws, weights=HEAD_WEIGHTS, batch_steps=1152, reuse=3, held_out=60
    )


if __name__ == "__main__":
    main()
