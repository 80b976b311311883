"""What the drum and the bass networks hear around their own player."""

import argparse
import pickle
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from scorify.band.beats import hear_pulse
from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from scorify.core.audio import Audio, playing_level
from scorify.pitch.features import HOP_S
from training import harness
from training.bands.band import scraped
from training.bands.chart import BEATS, Chart, with_other_drummer
from training.beats.takes import Take, Takes, takes
from training.drums import kits, playing
from training.notes import effects, oddities
from training.notes.effects import at_level, overdriven
from training.notes.music import CLIP_S
from training.singer.mixes import random_cut
from training.singer.stems import VALIDATION_SEED, Cast, kept, kept_stems, open_cast

EXAMPLE_STEPS = 192
FRAMES = 3 * EXAMPLE_STEPS
VALIDATION_FILES = 2
VOICE_FILES = 4
DISTORTION_ODDS = 0.15
SCRAPE_ODDS = 0.25
SURELY_NO_DRUMS = 0.04


@dataclass(frozen=True)
class Stage:
    cast: Cast
    takes: Takes
    leads: list[Floats]  # singers and soloists, who keep no time with the band
    drums: kits.Drums
    drumless: list[Floats]  # real music, in which the beat network hears no drums

    def take(self, rng: Generator) -> Take:
        take = self.takes.bands[rng.integers(len(self.takes.bands))]
        return take._replace(chart=with_other_drummer(rng, take.chart, self.cast.grooves))

    def chords(self, rng: Generator, take: Take) -> Floats:
        """At a level of about 0 dB."""
        sound = take.chords.astype(np.float32)
        if rng.random() < DISTORTION_ODDS:
            sound = overdriven(rng, sound)
        elif rng.random() < SCRAPE_ODDS:
            eighths = np.flatnonzero(np.resize(rng.random(8) < 0.7, 2 * BEATS - 2))
            sound = scraped(rng, sound, take.chart.timed(np.c_[eighths, eighths] / 2)[:, 0])
        return at_level(effects.equalised(rng, sound), 0)

    def drummer(self, rng: Generator, chart: Chart) -> tuple[Floats, Floats]:
        """The sound at 0 dB, and its strokes as they are written."""
        hits = playing.as_written(chart.timed_hits())
        sound = playing.play(rng, self.drums, hits)
        if rng.random() < 0.6:
            responses = self.cast.studio.rooms.responses
            response = responses[rng.integers(len(responses))]
            sound = effects.with_response(sound, response, rng.uniform(-22, -2))
        if rng.random() < 0.5:
            sound = effects.compressed(rng, sound)
        if rng.random() < 0.2:
            sound = np.tanh(at_level(sound, rng.uniform(-16, -4)))
        return at_level(sound, 0), hits

    def any_of(self, rng: Generator, sounds: list[Floats]) -> Floats:
        """A clip of one of them at 0 dB, a little higher or lower."""
        sound = sounds[rng.integers(len(sounds))]
        cut = random_cut(rng, round(CLIP_S / HOP_S), len(sound) / RATE)
        return at_level(cut.of(sound), 0)

    def distraction(self, rng: Generator) -> Floats:
        """A sound that has strokes or low notes, but is no kit and no bass."""
        makers = (oddities.metronome, oddities.metronome, oddities.applause, oddities.noise)
        return at_level(makers[rng.integers(len(makers))](rng), 0)

    def recorded(self, rng: Generator, sound: Floats) -> tuple[Audio, float]:
        """With the level that the networks are told. A passage may be quieter than its song."""
        sound = at_level(sound, 0)
        sound += rng.standard_normal(len(sound), np.float32) * np.float32(2e-4)
        if rng.random() < 0.3:
            sound = effects.record(rng, sound, self.cast.studio.rooms)
        elif rng.random() < 0.5:
            sound = effects.compressed(rng, sound)
        audio = Audio(sound, RATE)
        return audio, playing_level(audio) * 10 ** (rng.uniform(-3, 8) / 20)

    def with_rng(self, rng: Generator) -> Cast:
        return replace(self.cast, studio=replace(self.cast.studio, rng=rng))


def gain(level_db: float) -> np.float32:
    return np.float32(10 ** (level_db / 20))


def arguments(description: str, *, steps: int) -> argparse.ArgumentParser:
    parser = harness.arguments(description, steps=steps, rate=0.008)
    parser.add_argument("--rooms", type=Path, required=True, help="holds impulses/ and noise/")
    parser.add_argument("--groove", type=Path, required=True, help="the Groove MIDI Dataset")
    parser.add_argument("--kits", type=Path, default=Path("/usr/share/hydrogen/data/drumkits"))
    parser.add_argument("--files", type=int, default=14, help="of rendered bands")
    return parser


def open_stage(args: argparse.Namespace, *, validation: bool) -> Stage:
    cast = open_cast(args.work, args.rooms, args.groove, validation=validation)
    first = VALIDATION_SEED if validation else 0
    drums = kits.load(cast.studio.patches, args.kits, validation=validation)
    drumless = _drumless(cast.recordings.music, args.work / f"drumless-{first}.pickle")
    stage = Stage(cast, Takes([], []), [], drums, drumless)
    for number in range(VALIDATION_FILES if validation else args.files):
        bands, others = kept(takes, cast, args.work / "takes", first + number)
        stage.takes.bands.extend(bands)
        stage.takes.others.extend(others)
    for number in range(1 if validation else VOICE_FILES):
        stems = kept_stems(cast, args.work / "stems", first + number)
        stage.leads.extend([song.lead.sound for song in stems.songs] + stems.solos)
    stage.leads.extend(voice.samples for voice in cast.recordings.singers)
    return stage


def _drumless(music: list[Floats], path: Path) -> list[Floats]:
    """They are model-labelled once, and kept."""
    if not path.exists():
        pulses = (hear_pulse(Audio(sound.astype(np.float32), RATE)) for sound in music)
        path.write_bytes(pickle.dumps([pulse.drums.mean() for pulse in pulses]))
    beliefs = pickle.loads(path.read_bytes())
    return [sound for sound, own in zip(music, beliefs, strict=True) if own < SURELY_NO_DRUMS]
