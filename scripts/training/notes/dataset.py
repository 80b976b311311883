"""Clips as the network's inputs and targets, with crops of them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio, playing_level
from scorify.core.pitches import LOWEST_MIDI, PITCH_COUNT, STANDARD_TUNING_HZ
from scorify.pitch.features import CEILING, HOP_S, frame_features
from scorify.pitch.timbres import FRAMES_PER_TIMBRE, KIND_OF_TIMBRE, PLANES, STRUCK_KINDS, TIMBRES
from training.corpus import pieces
from training.notes import banks, effects, voices
from training.notes.clips import SCENES, Studio, Track
from training.notes.everyday import EVERYDAY_SCENES, EverydayStudio
from training.notes.music import CLIP_S

DRIFTED_SHARE = 0.25
CLIP_FRAMES = round(CLIP_S / HOP_S)
TIMES_S = np.arange(CLIP_FRAMES) * HOP_S
FEATURE_STEPS = round(255 / CEILING)  # Features are stored as bytes.
ONSET_WIDTH_S = 0.02


class Example(NamedTuple):
    features: Floats  # (frames, features), as bytes
    targets: Floats  # (frames, pitches, planes), as bytes
    timbres: Floats  # (slow frames, pitches): one bit for each timbre that would be right
    judged: Floats  # (planes,): 0 for the planes that this clip has no right answer to


def open_studio(work: Path, rooms: Path, *, validation: bool) -> Studio:
    return EverydayStudio(
        np.random.default_rng(0),
        banks.load(work / "bank", validation=validation),
        pieces.by_kind(pieces.load(work / "corpus", validation=validation)),
        voices.load(work / "voices.pickle", validation=validation),
        effects.load_rooms(rooms, validation=validation),
    )


def _during(start_s: float, stop_s: float) -> Floats:
    return np.clip(np.minimum(TIMES_S - start_s, stop_s - TIMES_S) / HOP_S + 0.5, 0, 1)


def _planes(track: Track) -> Floats:
    """(3, pitches, frames): a bump at each onset, and 1 while it sounds or is pressed."""
    planes = np.zeros((3, PITCH_COUNT, CLIP_FRAMES), np.float32)
    for onset_s, offset_s, midi, _, *release_s in track.notes:
        if 0 <= midi - LOWEST_MIDI < PITCH_COUNT:
            bump = np.exp(-0.5 * ((TIMES_S - onset_s) / ONSET_WIDTH_S) ** 2)
            rows = [bump, _during(onset_s, offset_s), _during(onset_s, min([offset_s, *release_s]))]
            column = planes[:, int(midi) - LOWEST_MIDI]
            np.maximum(column, rows, out=column)
    return planes


def labels(tracks: list[Track]) -> tuple[Floats, Floats, Floats]:
    targets = np.zeros((len(PLANES), PITCH_COUNT, CLIP_FRAMES), np.float32)
    timbres = np.zeros((PITCH_COUNT, CLIP_FRAMES // FRAMES_PER_TIMBRE), np.int32)
    judged = np.ones(len(PLANES), np.float32)
    for track in filter(lambda track: track.timbres, tracks):
        planes, kinds = _planes(track), {KIND_OF_TIMBRE[name] for name in track.timbres}
        sounds = planes[1].reshape(*timbres.shape, -1).mean(axis=2) > 0.3
        timbres |= sounds * np.int32(sum(1 << TIMBRES.index(name) for name in track.timbres))
        struck = kinds.issubset(STRUCK_KINDS)
        for first, count in ((0, 2), (2, 3) if struck else (5, 2)):
            own = targets[first : first + count]
            np.maximum(own, planes[:count], out=own)
        # Talk is told by its timbre, so that short sung notes are not trained away with it.
        if "not music" in kinds:
            judged[:] = 0
    return _bytes(targets.T * 255), timbres.T, judged


def example(studio: Studio, scene: str) -> Example:
    sound, tracks = studio.clip(scene)
    audio = Audio(sound, ANALYSIS_RATE_HZ)
    # The passage may be quieter than its recording, and the tuning is judged a little wrongly.
    level = playing_level(audio) * 10 ** (studio.rng.uniform(-4, 12) / 20)
    # Singers also drift, so some clips lie anywhere between two semitones.
    drifted = studio.rng.random() < DRIFTED_SHARE
    cents = studio.rng.uniform(-50, 50) if drifted else studio.rng.normal(0, 6)
    tuning_hz = STANDARD_TUNING_HZ * 2 ** (cents / 1200)
    features = frame_features(audio, range(CLIP_FRAMES), level=level, tuning_hz=tuning_hz)
    return Example(_bytes(features.T * FEATURE_STEPS), *labels(tracks))


def random_example(studio: Studio, scenes: dict[str, float] = SCENES | EVERYDAY_SCENES) -> Example:
    """A draw that fails, as when a passage lies outside its instrument's range, is repeated."""
    shares = np.array(list(scenes.values()))
    while True:
        scene = studio.rng.choice(list(scenes), p=shares / shares.sum())
        try:
            with np.errstate(divide="raise", invalid="raise"):
                return example(studio, scene)
        except (ValueError, IndexError, FloatingPointError) as error:
            print(f"another clip replaces one of {scene}: {error!r}", flush=True)


def crop(rng: Generator, whole: Example, frames: int) -> Example:
    first = rng.integers((CLIP_FRAMES - frames) // FRAMES_PER_TIMBRE + 1)
    span = slice(first * FRAMES_PER_TIMBRE, first * FRAMES_PER_TIMBRE + frames)
    timbres = whole.timbres[first : first + frames // FRAMES_PER_TIMBRE]
    return Example(whole.features[span], whole.targets[span], timbres, whole.judged)


def _bytes(values: Floats) -> Floats:
    return np.ascontiguousarray(np.clip(values.round(), 0, 255), np.uint8)
