"""The scenes of a school and a home: amplifiers, organs, choirs, toys and voice notes."""

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from training.notes import builders, effects, music, oddities, sampler
from training.notes.clips import Studio, Track
from training.notes.music import CLIP_S, log_uniform

EVERYDAY_SCENES = {
    "overdrive": 0.13,
    "organ": 0.1,
    "sections": 0.05,
    "harmonica": 0.04,
    "music_box": 0.01,
    "ukulele": 0.01,
    "band": 0.015,
    "phone": 0.015,
}
RIFF_STEPS = (0, 0, 0, 3, 5, 7, 10, 2, 1, 8)
RIFF_SHAPES = ((0,), (0, 7), (0, 7), (0, 7, 12), (0, 7, 12), (0, 5))
UKULELE_STRINGS = (67, 60, 64, 69)
# The holes of a diatonic harmonica, in semitones over its lowest note.
BLOWN_HOLES = (0, 4, 7, 12, 16, 19, 24, 28, 31, 36)
DRAWN_HOLES = (2, 7, 11, 14, 17, 21, 23, 26, 29, 33)


def riff(rng: Generator) -> Floats:
    """Power chords or single low notes, ringing or muted by the palm."""
    lowest = rng.integers(38, 48)
    shape = RIFF_SHAPES[rng.integers(len(RIFF_SHAPES))]
    unit_s = log_uniform(rng, 0.13, 0.5)
    muted_odds = rng.choice((0, 0.5, 1))
    rows, now_s = [], rng.uniform(0, 0.4)
    while now_s < CLIP_S:
        root = lowest + rng.choice(RIFF_STEPS)
        is_muted = rng.random() < muted_odds
        for _ in range(rng.choice((1, 1, 2, 4, 8))):
            step_s = unit_s * (1 if is_muted else rng.choice((1, 1, 2, 4)))
            end_s = now_s + (min(0.8 * step_s, rng.uniform(0.09, 0.2)) if is_muted else step_s)
            loudness_db = -6.0 if is_muted else 0.0
            for string, interval in enumerate(shape):
                rows.append((now_s + 0.006 * string, end_s, root + interval, loudness_db))
            now_s += step_s
    return np.array(rows)


def ukulele_strums(rng: Generator) -> Floats:
    """Down and up over four strings, of which two often have the same pitch."""
    unit_s = log_uniform(rng, 0.14, 0.4)
    rows, now_s = [], rng.uniform(0, 0.4)
    while now_s < CLIP_S:
        root = rng.integers(12)
        chord = music.CHORDS[rng.integers(3)]
        held = [next(m for m in range(s, 99) if (m - root) % 12 in chord) for s in UKULELE_STRINGS]
        for stroke in range(rng.choice((3, 6, 8))):
            step_s = unit_s * rng.choice((1, 1, 2))
            gap_s = rng.uniform(0.003, 0.018)
            for order, midi in enumerate(dict.fromkeys(held[:: -1 if stroke % 2 else 1])):
                rows.append((now_s + order * gap_s, now_s + step_s, midi, -3.0 * (stroke % 2)))
            now_s += step_s
    return np.array(rows)


def harmonica_holes(rng: Generator) -> Floats:
    """A tune of blown and drawn holes. The holes below the tune's often sound with it."""
    lowest = rng.integers(55, 67)
    unit_s = log_uniform(rng, 0.18, 0.5)
    width_odds = rng.dirichlet((1, 1, 1, 0.3))
    rows, now_s, hole = [], rng.uniform(0, 0.4), 4
    while now_s < CLIP_S:
        hole = int(np.clip(hole + rng.integers(-1, 2), 1, 8))
        holes = BLOWN_HOLES if rng.random() < 0.5 else DRAWN_HOLES
        step_s = unit_s * rng.choice((1, 1, 2, 4))
        end_s = now_s + step_s * rng.uniform(0.65, 0.95)
        for below in range(min(hole, rng.choice(4, p=width_odds)) + 1):
            rows.append((now_s, end_s, lowest + holes[hole - below], rng.normal(-2 * below, 2)))
        now_s += step_s
    return np.array(rows)


def _with_releases(notes: Floats) -> Floats:
    """So a part keeps its own touch, and does not get a pianist's."""
    return np.c_[notes, notes[:, 1]]


class EverydayStudio(Studio):
    def clip(self, scene: str) -> tuple[Floats, list[Track]]:
        if scene != "phone":
            return super().clip(scene)
        players = self._one_of([self.piano, self.guitar, self.solo, self.electronic])
        tracks = players()
        sound = sum(track.sound for track in tracks).astype(np.float32)
        if self.rng.random() < 0.6:
            sound = effects.reverberated(self.rng, sound)
        through_phone = effects.as_memo if self.rng.random() < 0.5 else effects.as_voice_note
        return through_phone(self.rng, sound).astype(np.float32), tracks

    def overdrive(self) -> list[Track]:
        rng = self.rng
        if rng.random() < 0.7:
            notes = _with_releases(riff(rng))
        elif rng.random() < 0.6:
            notes = _with_releases(self.tune(45, 84, log_uniform(rng, 0.12, 0.5)))
        else:
            notes = _with_releases(music.guitar(rng))
        if rng.random() < 0.3:  # A pickup gives cleaner partials than most sampled guitars have.
            sound, notes = oddities.electronic(rng, notes[:, :4], rng.choice((0.7, 1.5, 3)))
            track = Track(sound, notes, ("guitar",))
        else:
            track = self.strike(self.patch("guitar"), notes)
        if rng.random() < 0.9:
            track = track._replace(sound=effects.overdriven(rng, track.sound))
        return [track.at_level(1)]

    def _hymn(self) -> list[Floats]:
        return self.passage(("chorale", "hymn"), log_uniform(self.rng, 0.3, 0.8))

    def organ(self) -> list[Track]:
        rng = self.rng
        if rng.random() < 0.7:
            parts = self._hymn()
        else:
            parts = self.passage(("keyboard",), log_uniform(rng, 0.14, 0.4))
        notes = music.into_range(rng, np.vstack(parts), 36, 91)
        notes = music.humanised(rng, notes, timing_s=0.008, loudness_db=0)
        notes[:, 1] -= rng.uniform(0.01, 0.09)
        notes = music.one_at_a_time(notes)
        if rng.random() < 0.6:
            sound = builders.organ(rng, notes)
        else:
            sound, notes = sampler.play_ringing(rng, self.patch("reeds"), notes)
        return [Track(effects.reverberated(rng, sound), notes, ("reeds",)).at_level(1)]

    def sections(self) -> list[Track]:
        """A choir, in which several people sing each part."""
        lines = [music.as_line(part) for part in self._hymn()[:4]]
        if self.rng.random() < 0.35:
            return [self._section(line) for line in lines]
        play = sampler.play_sustained if self.rng.random() < 0.5 else sampler.play_ringing
        patch = self.patch("voice")
        return [Track(*play(self.rng, patch, line), ("voice",)).at_level(1) for line in lines]

    def _section(self, line: Floats) -> Track:
        """One singer, and copies that are a little early, late, sharp and flat."""
        singer = self.sing(line)
        samples = np.arange(len(singer.sound))
        sound = singer.sound.copy()
        for _ in range(self.rng.integers(2, 6)):
            lag = 120 * sampler.wander(self.rng, samples / sampler.RATE, 1.5)
            sound += np.interp(samples - lag - self.rng.uniform(-300, 500), samples, singer.sound)
        return singer._replace(sound=sound).at_level(1)

    def harmonica(self) -> list[Track]:
        notes = harmonica_holes(self.rng)
        if self.rng.random() < 0.65:
            return [Track(builders.harmonica(self.rng, notes), notes, ("reeds",))]
        return [Track(*sampler.play_ringing(self.rng, self.patch("reeds"), notes), ("reeds",))]

    def music_box(self) -> list[Track]:
        unit_s = log_uniform(self.rng, 0.15, 0.45)
        notes = np.vstack(self.passage(("song", "keyboard", "hymn", "tune"), unit_s))
        notes[:, 2] += round(self.rng.uniform(74, 86) - notes[:, 2].mean())
        notes = music.humanised(self.rng, notes, timing_s=0.01, loudness_db=2)
        notes = music.one_at_a_time(music.into_range(self.rng, notes, 58, 103))
        sound, notes = builders.music_box(self.rng, notes)
        return [Track(sound, _with_releases(music.one_at_a_time(notes)), ("keys",))]

    def ukulele(self) -> list[Track]:
        return [self.strike(self.patch("guitar"), _with_releases(ukulele_strums(self.rng)))]

    def band(self) -> list[Track]:
        """A song, a tune or chords, over a bass and a drum kit."""
        rng = self.rng
        tracks = self._one_of([self.song, self.song, self.guitar, self.solo])()
        line = music.melody(rng, 28, 50, log_uniform(rng, 0.22, 0.6))
        bass = self.strike(self.patch("bass"), _with_releases(line))
        kit = Track(oddities.drum_kit(rng, self.patch("drums")), np.empty((0, 4)), ())
        level = sum(track.sound for track in tracks).std()
        return [*tracks, *(own.at_level(level * log_uniform(rng, 0.3, 1)) for own in (bass, kit))]
