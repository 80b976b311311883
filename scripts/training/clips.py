"""One labelled clip from a seed: who plays, what, and how it was recorded."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from scorify.core.pitches import HIGHEST_MIDI, LOWEST_MIDI
from training import effects, music, oddities, sampler, singer
from training.banks import Patch
from training.music import log_uniform
from training.scores import Piece

KINDS = {"piano": 0.29, "guitar": 0.1, "ensemble": 0.25, "solo": 0.15, "voice": 0.15, "band": 0.06}
LOOSE_KINDS = {"voice": 0.45, "solo": 0.35, "ensemble": 0.08, "piano": 0.12}
ODD_KINDS = {"electronic": 0.3, "high": 0.15, "disturbed": 0.35, "noise": 0.2}
REPEAT_KINDS = {"repeated": 0.75, "voice": 0.25}
RECORDED_WEIGHT = 3  # real notes are drawn this much more often than a soundfont's
Played = tuple[Floats, Floats]  # sound, notes


@dataclass(frozen=True)
class Studio:
    rng: Generator
    patches: list[Patch]
    pieces: list[Piece]
    loose: bool = False  # untrained singers, uncertain bows and ringing releases

    def clip(self, kind: str) -> Played:
        played = getattr(self, kind)()
        sound = sum(s * 10 ** (self.rng.normal(0, 2.5) / 20) for s, _ in played)
        return effects.record(self.rng, sound), np.vstack([notes for _, notes in played])

    def patch(self, *instruments: str) -> Patch:
        """One of these instruments, or with none named, any that sustains."""
        fitting = [
            p for p in self.patches if p.instrument in instruments or not (instruments or p.decays)
        ]
        odds = np.array([RECORDED_WEIGHT if p.source == "recorded" else 1 for p in fitting])
        return fitting[self.rng.choice(len(fitting), p=odds / odds.sum())]

    def passage(self, kinds: tuple[str, ...], unit_s: float) -> list[Floats]:
        kind = self.rng.choice(kinds)
        fitting = [piece for piece in self.pieces if piece.kind == kind]
        parts = music.excerpt(self.rng, fitting[self.rng.integers(len(fitting))], unit_s)
        shift = self.rng.integers(-6, 7)
        return [np.add(part, (0, 0, shift, 0)) for part in parts]

    def tune(self, low: int, high: int, unit_s: float) -> Floats:
        if self.rng.random() < 0.6:
            return music.melody(self.rng, low, high, unit_s)
        line = music.as_line(self.passage(("song", "dance"), unit_s)[0])
        line[:, 2] += round(self.rng.uniform(low + 5, high - 5) - line[:, 2].mean())
        line = music.into_range(self.rng, line, low, high)
        return line if len(line) > 2 else self.tune(low, high, unit_s)

    def strike(self, patch: Patch, notes: Floats) -> Played:
        low, high = max(LOWEST_MIDI, patch.midi.min() - 3), min(HIGHEST_MIDI, patch.midi.max() + 3)
        notes = music.into_range(self.rng, notes, low, high)
        notes = music.humanised(self.rng, notes, timing_s=0.008, loudness_db=self.rng.uniform(1, 5))
        return sampler.play_struck(self.rng, patch, music.on_keys(self.rng, notes))

    def line(self, patch: Patch, notes: Floats, *, synthetic_odds: float = 0.3) -> Played:
        notes = music.into_range(
            self.rng,
            music.as_line(notes),
            patch.midi.min() - 2,
            min(HIGHEST_MIDI, patch.midi.max() + 2),
        )
        notes = music.humanised(self.rng, notes, timing_s=self.rng.uniform(0, 0.025), loudness_db=2)
        if not len(notes):
            return np.zeros(sampler.CLIP_SAMPLES, np.float32), notes
        if self.rng.random() >= synthetic_odds or self.loose:
            return sampler.play_sustained(self.rng, patch, notes, loose=self.loose)
        sound, notes = singer.blow(self.rng, notes)
        return sound / (sound.std() + 1e-6), notes

    def piano(self) -> list[Played]:
        rng, unit_s = self.rng, log_uniform(self.rng, 0.075, 0.45)
        if rng.random() < 0.55:
            parts = self.passage(("chamber", "chamber", "chamber", "chorale"), unit_s)
        else:
            split = int(rng.integers(48, 72))
            top = music.melody(rng, split, min(HIGHEST_MIDI, split + rng.integers(14, 48)), unit_s)
            low = max(LOWEST_MIDI, split - rng.integers(14, 36))
            parts = [top, music.accompaniment(rng, low, split + 7, unit_s)]
        parts[0] = np.add(parts[0], (0, 0, 0, rng.uniform(0, 8)))
        for part, interval in ((parts[0], rng.choice((12, -12, -3, -8))), (parts[-1], -12)):
            if rng.random() < 0.25:
                parts.append(np.add(part, (0, 0, interval, -2)))
        patch = self.patch("piano" if rng.random() < 0.87 else "keys")
        return [self.strike(patch, np.vstack(parts))]

    def guitar(self) -> list[Played]:
        if self.rng.random() < 0.7:
            notes = music.guitar(self.rng)
        else:
            notes = np.vstack(
                self.passage(("chorale", "chamber"), log_uniform(self.rng, 0.12, 0.5))
            )
        return [self.strike(self.patch("guitar"), notes)]

    def ensemble(self) -> list[Played]:
        kind = self.rng.choice(("chorale", "chamber"), p=(0.65, 0.35))
        unit_s = log_uniform(self.rng, *((0.22, 0.7) if kind == "chorale" else (0.1, 0.4)))
        parts = self.passage((kind,), unit_s)
        chosen = self.rng.permutation(len(parts))[: self.rng.choice((2, 3, 4, 4, 4))]
        return [self.line(self._suited(parts[i]), parts[i]) for i in chosen]

    def _suited(self, notes: Floats) -> Patch:
        patches = [self.patch() for _ in range(4)]
        return min(
            patches,
            key=lambda p: (
                max(0, p.midi.min() - notes[:, 2].min()) + max(0, notes[:, 2].max() - p.midi.max())
            ),
        )

    def solo(self, patch: Patch | None = None, *, synthetic_odds: float = 0.3) -> list[Played]:
        struck = ("piano", "guitar", "bass", "keys", "pizzicato")
        patch = patch or (self.patch(*struck) if self.rng.random() < 0.25 else self.patch())
        notes = self.tune(patch.midi.min(), patch.midi.max(), log_uniform(self.rng, 0.08, 0.6))
        if patch.decays:
            return [self.strike(patch, notes)]
        return [self.line(patch, notes, synthetic_odds=synthetic_odds)]

    def voice(self) -> list[Played]:
        low = int(self.rng.integers(40, 64))
        notes = self.tune(low, low + 19, log_uniform(self.rng, 0.17, 0.6))
        return [
            singer.sing(
                self.rng,
                music.humanised(self.rng, notes, timing_s=0.02, loudness_db=3),
                loose=self.loose,
            )
        ]

    def band(self) -> list[Played]:
        unit_s = log_uniform(self.rng, 0.12, 0.4)
        played = self.voice() if self.rng.random() < 0.5 else self.solo(self.patch())
        backing = self.guitar() if self.rng.random() < 0.5 else self.piano()
        if self.rng.random() < 0.5:
            backing.append(
                self.strike(self.patch("bass"), music.melody(self.rng, 28, 50, 2 * unit_s))
            )
        level = played[0][0].std() * self.rng.uniform(0.4, 1)
        return played + [(sound * level / sound.std(), notes) for sound, notes in backing]

    def electronic(self) -> list[Played]:
        low, unit_s = int(self.rng.integers(24, 93)), log_uniform(self.rng, 0.12, 0.6)
        lines = [music.melody(self.rng, low, low + 16, unit_s)]
        if low > 55 and self.rng.random() < 0.4:
            lines.append(music.accompaniment(self.rng, 40, 68, unit_s))
        return [oddities.electronic(self.rng, np.vstack(lines))]

    def high(self) -> list[Played]:
        notes = music.melody(self.rng, 86, HIGHEST_MIDI, log_uniform(self.rng, 0.12, 0.6))
        return [self.line(self.patch("flute"), notes, synthetic_odds=0.6)]

    def disturbed(self) -> list[Played]:
        played = (self.solo, self.voice, self.guitar, self.piano)[self.rng.integers(4)]()
        return [*played, *self.noise(played[0][0].std() * log_uniform(self.rng, 0.15, 0.9))]

    def noise(self, level: float = 1.0) -> list[Played]:
        make = oddities.drums if self.rng.random() < 0.5 else oddities.noise
        return [(level * make(self.rng).astype(np.float32), np.empty((0, 4)))]

    def repeated(self) -> list[Played]:
        patch = self.patch("violin", "viola", "cello") if self.rng.random() < 0.6 else self.patch()
        notes = self.tune(patch.midi.min(), patch.midi.max(), log_uniform(self.rng, 0.2, 0.6))
        for row in 1 + np.flatnonzero(self.rng.random(len(notes) - 1) < 0.45):
            notes[row, 2] = notes[row - 1, 2]
        notes = music.humanised(self.rng, notes, timing_s=0.005, loudness_db=1)
        return [sampler.play_ringing(self.rng, patch, notes)]
