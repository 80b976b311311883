"""Train the beat network. Run it again to continue. It shares the singer's prepared data."""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from scorify.band.beats import BAR_SIZES, DOWNBEAT_PLACES
from scorify.band.features import FEATURE_COUNT, STEP_S, beat_features
from scorify.band.tracking import FASTEST_BPM, PHASES, SLOWEST_BPM
from scorify.core.arrays import Floats, Ints
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from scorify.core.audio import Audio, playing_level
from scorify.pitch.features import HOP_S
from training import harness, sequences
from training.bands.band import BASS_ODDS, at_level, drummer, overdriven, scraped
from training.bands.chart import BEATS, Chart, with_other_drummer
from training.bands.drums import KICK, SNARE
from training.beats.labelled import PASSAGE_S, Passage, kept_passages
from training.beats.takes import Takes, takes
from training.notes import effects
from training.sequences import Example, Labeller
from training.singer.mixes import Cut, random_cut
from training.singer.stems import VALIDATION_SEED, Cast, kept, kept_stems, open_cast

STEPS = 264
FRAMES = round(STEPS * STEP_S / HOP_S)
TEMPI = 24
# The product uses only the first three heads. The others teach the network what to listen for.
PHASE, PLACE, DRUMS, TEMPO, KICKS, SNARES = range(6)
HEADS = (PHASES, sum(BAR_SIZES), 2, TEMPI, 2, 2)
STROKE_KEYS = {KICKS: (KICK,), SNARES: (SNARE, 40)}
LOUD_VELOCITY = 50
REAL_ODDS = 0.35
HEAD_WEIGHTS = (1.0, 0.7, 0.5, 0.3, 1.0, 1.0)
NOT_JUDGED = -1
OTHER_ODDS = 0.15
SCRAPE_ODDS = 0.25
DISTORTION_ODDS = 0.2
NO_DRUMS_ODDS = 0.2
DRUMS_ALONE_ODDS = 0.06
VOICE_ODDS = 0.55
VOICE_FILES = 4
VALIDATION_FILES = 2


def beat_network() -> Labeller:
    return Labeller(FEATURE_COUNT, HEADS, width=96, layers=3, dropout=0.05)


def _beat_targets(beats_s: Floats | None, bar_quarters: int | None, cut: Cut) -> Ints:
    """(steps, HEADS), with the phase, the place and the tempo as far as they are known."""
    targets = np.full((STEPS, len(HEADS)), NOT_JUDGED)
    if beats_s is None:
        return targets
    beats = np.interp(cut.times_s[:: FRAMES // STEPS], beats_s, np.arange(len(beats_s)))
    bpm = 60 * cut.speed / np.median(np.diff(beats_s))
    targets[:, PHASE] = (beats * PHASES).round() % PHASES
    targets[:, TEMPO] = np.searchsorted(np.geomspace(SLOWEST_BPM, FASTEST_BPM, TEMPI - 1), bpm)
    if bar_quarters:
        targets[:, PLACE] = DOWNBEAT_PLACES[BAR_SIZES.index(bar_quarters)] + beats % bar_quarters
    return targets


def targets_of(chart: Chart, cut: Cut, *, has_drums: bool) -> Ints:
    targets = _beat_targets(chart.beats_s, chart.bar_quarters, cut)
    targets[:, DRUMS] = has_drums
    times_s, hits = cut.times_s[:: FRAMES // STEPS], chart.timed_hits()
    for head, keys in STROKE_KEYS.items():
        struck_s = hits[np.isin(hits[:, 1], keys) & (hits[:, 2] > LOUD_VELOCITY) & has_drums, 0]
        targets[:, head] = (abs(times_s[:, None] - struck_s) < STEP_S / 2).any(axis=1)
    return targets


@dataclass(frozen=True)
class Stage:
    cast: Cast
    takes: Takes
    leads: list[Floats]  # singers and soloists, who keep no time with the band
    passages: list[Passage]

    def _band(self, rng: Generator, cut: Cut) -> tuple[Floats, Ints]:
        chart, chords, bass = self.takes.bands[rng.integers(len(self.takes.bands))]
        sound = chords.astype(np.float32) * 10 ** (rng.normal(0, 3) / 20)
        if rng.random() < BASS_ODDS:
            sound += bass
        if rng.random() < DISTORTION_ODDS:  # A wall of guitars has no attacks, and hides the drums.
            sound = at_level(overdriven(rng, sound), 20 * np.log10(sound.std()) + rng.uniform(0, 6))
        elif rng.random() < SCRAPE_ODDS:
            eighths = np.flatnonzero(np.resize(rng.random(8) < 0.7, 2 * BEATS - 2))
            strokes_s = chart.timed(np.c_[eighths, eighths] / 2)[:, 0]
            sound = scraped(rng, sound, strokes_s) * sound.std()
        has_drums = rng.random() > NO_DRUMS_ODDS
        if has_drums:
            if rng.random() < 0.75:
                chart = with_other_drummer(rng, chart, self.cast.grooves)
            drums = drummer(replace(self.cast.studio, rng=rng), chart)
            if rng.random() < 0.4:
                drums = effects.reverberated(rng, drums)
            sound = drums if rng.random() < DRUMS_ALONE_ODDS else sound + drums
        return cut.of(sound), targets_of(chart, cut, has_drums=has_drums)

    def _real(self, rng: Generator) -> tuple[Floats, Ints]:
        passage = self.passages[rng.integers(len(self.passages))]
        cut = random_cut(rng, FRAMES, PASSAGE_S)
        targets = _beat_targets(passage.beats_s, passage.bar_quarters, cut)
        targets[:, DRUMS] = NOT_JUDGED if passage.has_drums is None else passage.has_drums
        return effects.equalised(rng, cut.of(passage.sound)), targets

    def _other(self, rng: Generator, cut: Cut) -> tuple[Floats, Ints]:
        sounds = self.takes.others if rng.random() < 0.8 else self.leads
        targets = _beat_targets(None, None, cut)
        targets[:, [DRUMS, KICKS, SNARES]] = 0
        return cut.of(sounds[rng.integers(len(sounds))]), targets

    def mix(self, rng: Generator) -> tuple[Floats, Ints]:
        scene = self._other if rng.random() < OTHER_ODDS else self._band
        if self.passages and rng.random() < REAL_ODDS:
            sound, targets = self._real(rng)
        else:
            sound, targets = scene(rng, random_cut(rng, FRAMES))
        sound = at_level(sound, 0)
        if rng.random() < VOICE_ODDS:
            lead = self.leads[rng.integers(len(self.leads))]
            sound += random_cut(rng, FRAMES).of(lead) * 10 ** (rng.uniform(-6, 6) / 20)
        sound += rng.standard_normal(len(sound), np.float32) * np.float32(2e-4)
        if rng.random() < 0.3:
            sound = effects.record(rng, sound, self.cast.studio.rooms)
        elif rng.random() < 0.5:
            sound = effects.compressed(rng, sound)
        return sound, targets

    def draw(self, rng: Generator) -> list[Example]:
        sound, targets = self.mix(rng)
        audio = Audio(sound, RATE)
        level = playing_level(audio) * 10 ** (rng.uniform(-3, 9) / 20)
        return [(beat_features(audio, range(STEPS), level=level), targets)]


def open_stage(args: argparse.Namespace, *, validation: bool) -> Stage:
    cast = open_cast(args.work, args.rooms, args.groove, validation=validation)
    first = VALIDATION_SEED if validation else 0
    stage = Stage(cast, Takes([], []), [], [])
    if args.real:
        path = args.work / f"beat-labels-{first}.pickle"
        stage.passages.extend(kept_passages(cast.recordings.music, path))
    for number in range(VALIDATION_FILES if validation else args.files):
        bands, others = kept(takes, cast, args.work / "takes", first + number)
        stage.takes.bands.extend(bands)
        stage.takes.others.extend(others)
    for number in range(VALIDATION_FILES if validation else VOICE_FILES):
        stems = kept_stems(cast, args.work / "stems", first + number)
        stage.leads.extend([song.lead.sound for song in stems.songs] + stems.solos)
    return stage


def main() -> None:
    parser = harness.arguments(__doc__, steps=6000, rate=0.01)
    parser.add_argument("--rooms", type=Path, required=True, help="holds impulses/ and noise/")
    parser.add_argument("--groove", type=Path, required=True, help="the Groove MIDI Dataset")
    parser.add_argument("--files", type=int, default=20, help="of rendered bands")
    parser.add_argument("--real", action="store_true", help="add music that the model labels")
    args = parser.parse_args()
    harness.seed(args.seed)
    draws = [open_stage(args, validation=validation).draw for validation in (False, True)]
    sequences.train(
        beat_network(), args, draws, weights=HEAD_WEIGHTS, batch_steps=3072, reuse=6, held_out=200
    )


if __name__ == "__main__":
    main()
