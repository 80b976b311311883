"""One labelled clip from a seed: who plays, what, and how it was recorded."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from scorify.core.pitches import HIGHEST_MIDI, LOWEST_MIDI
from scorify.pitch.timbres import KIND_OF_TIMBRE
from training.corpus.pieces import Piece
from training.notes import effects, music, oddities, sampler, singer, vocoder
from training.notes.banks import Patch
from training.notes.music import log_uniform
from training.notes.voices import Utterance

SCENES = {
    "piano": 0.25,
    "guitar": 0.115,
    "ensemble": 0.125,
    "solo": 0.09,
    "repeated": 0.03,
    "voice": 0.135,
    "song": 0.15,
    "choir": 0.01,
    "electronic": 0.015,
    "high": 0.01,
    "disturbed": 0.025,
    "talk": 0.025,
    "noise": 0.02,
}
RECORDED_WEIGHT = 3  # Real notes are drawn this much more often than a soundfont's.
SOUNDS_LIKE = {"viola": ("violin", "cello"), "double bass": ("cello",)}
ANY_TONE = tuple(name for name, kind in KIND_OF_TIMBRE.items() if kind in ("bowed", "blown"))


class Track(NamedTuple):
    """One player. A struck note has its key's release as a fifth column."""

    sound: Floats
    notes: Floats
    timbres: tuple[str, ...]  # The player is one of these.

    def at_level(self, level: float) -> "Track":
        return self._replace(sound=self.sound * (level / (self.sound.std() + 1e-9)))


@dataclass(frozen=True)
class Studio:
    rng: Generator
    patches: list[Patch]
    pieces: dict[str, list[Piece]]  # by kind
    voices: list[Utterance]
    rooms: effects.Rooms
    loose: bool = False  # untrained singers, uncertain bows and ringing releases

    def clip(self, scene: str) -> tuple[Floats, list[Track]]:
        tracks = getattr(replace(self, loose=self.rng.random() < 0.4), scene)()
        sound = sum(track.sound * 10 ** (self.rng.normal(0, 2.5) / 20) for track in tracks)
        return effects.record(self.rng, sound.astype(np.float32), self.rooms), tracks

    def _one_of(self, items: list):
        return items[self.rng.integers(len(items))]

    def patch(self, *instruments: str) -> Patch:
        """One of these instruments, or with none named, any that holds its tone."""
        holding = [p for p in self.patches if not p.decays and p.instrument != "drums"]
        fitting = [p for p in self.patches if p.instrument in instruments] or holding
        odds = np.array([RECORDED_WEIGHT if p.source == "recorded" else 1 for p in fitting])
        # Each instrument comes equally often, or those with few patches would never be named.
        instrument = np.unique([p.instrument for p in fitting], return_inverse=True)[1]
        odds = odds / np.bincount(instrument, odds)[instrument]
        return fitting[self.rng.choice(len(fitting), p=odds / odds.sum())]

    def piece(self, *kinds: str) -> Piece:
        return self._one_of(self.pieces[self._one_of([k for k in kinds if k in self.pieces])])

    def passage(self, kinds: tuple[str, ...], unit_s: float) -> list[Floats]:
        parts, shift = music.excerpt(self.rng, self.piece(*kinds), unit_s), self.rng.integers(-5, 6)
        return [np.add(part, (0, 0, shift, 0)) for part in parts]

    def tune(self, low: int, high: int, unit_s: float) -> Floats:
        if self.rng.random() < 0.45:
            return music.melody(self.rng, low, high, unit_s)
        line = music.as_line(self.passage(("song", "solo", "chorale", "tune"), unit_s)[0])
        line[:, 2] += round(low + (high - low) * self.rng.uniform(0.25, 0.75) - line[:, 2].mean())
        line = music.into_range(self.rng, line, low, high)
        return line if len(line) > 2 else self.tune(low, high, unit_s)

    def strike(self, patch: Patch, notes: Floats) -> Track:
        """Notes that have no release yet get a simulated player's touch first."""
        rng = self.rng
        low, high = max(LOWEST_MIDI, patch.midi.min() - 4), min(HIGHEST_MIDI, patch.midi.max() + 4)
        notes = music.into_range(rng, notes, low, high)
        if notes.shape[1] < 5:
            notes = music.humanised(rng, notes, timing_s=0.008, loudness_db=rng.uniform(1, 5))
            notes = music.on_keys(rng, notes)
        slur_odds = rng.choice((0, 0.05, 0.2)) * (patch.instrument == "guitar")
        sound, notes = sampler.play_struck(
            rng, patch, music.one_at_a_time(notes), slur_odds=slur_odds
        )
        if KIND_OF_TIMBRE[patch.instrument] == "plucked":
            notes[:, 4] = notes[:, 1]
        elif np.mean(notes[:, 1] > notes[:, 4] + 0.05) > 0.4 and rng.random() < 0.6:
            sound = effects.with_response(sound, self.rooms.open_piano, rng.uniform(-22, -8))
        return Track(sound, notes, (patch.instrument,))

    def line(self, patch: Patch, notes: Floats, *, synthetic_odds: float = 0.25) -> Track:
        rng, high = self.rng, min(HIGHEST_MIDI, patch.midi.max() + 2)
        notes = music.into_range(rng, music.as_line(notes), patch.midi.min() - 2, high)
        notes = music.humanised(rng, notes, timing_s=rng.uniform(0, 0.025), loudness_db=2)
        if len(notes) < 2:
            return Track(np.zeros(sampler.CLIP_SAMPLES, np.float32), notes[:0], ())
        if rng.random() < synthetic_odds and not self.loose:
            return Track(*singer.blow(rng, notes), ANY_TONE).at_level(1)
        return Track(*sampler.play_sustained(rng, patch, notes, loose=self.loose), _timbres(patch))

    def sing(self, notes: Floats) -> Track:
        rng = self.rng
        notes = music.into_range(rng, music.as_line(notes), 36, 84)
        notes = music.humanised(rng, notes, timing_s=0.02, loudness_db=3)
        notes = notes[notes[:, 0] < music.CLIP_S - 0.1]
        if len(notes) < 2:
            return Track(np.zeros(sampler.CLIP_SAMPLES, np.float32), notes[:0], ())
        if rng.random() < 0.25:
            return Track(*singer.sing(rng, notes, loose=self.loose), ("voice",)).at_level(1)
        speaker = self._one_of(sorted({voice.speaker for voice in self.voices}))
        voice = self._one_of([v for v in self.voices if v.speaker == speaker and len(v.vowels) > 5])
        sung = vocoder.sing_words(rng, voice, notes, loose=self.loose)
        return Track(sung.sound, sung.notes, ("voice",))

    def keyboard(self) -> Patch:
        return self.patch("piano" if self.rng.random() < 0.9 else "keys")

    def piano(self) -> list[Track]:
        rng, unit_s = self.rng, log_uniform(self.rng, 0.08, 0.45)
        if rng.random() < 0.08:
            return [self.strike(self.keyboard(), music.exercise(rng, unit_s))]
        if rng.random() < 0.7:
            piece = self.piece(*["piano take"] * 6, "pianist", "pop", "pop")
            return [self.strike(self.keyboard(), music.performed(rng, piece)[0])]
        if rng.random() < 0.7:
            notes = np.vstack(self.passage(("keyboard", "piano", "piano", "hymn"), unit_s))
        else:
            split = int(rng.integers(48, 72))
            top = music.melody(rng, split, min(HIGHEST_MIDI, split + rng.integers(14, 48)), unit_s)
            low = max(LOWEST_MIDI, split - rng.integers(14, 36))
            notes = np.vstack([top, music.accompaniment(rng, low, split + 7, unit_s)])
        notes[:, 3] += rng.uniform(0, 8) * (notes[:, 2] > np.percentile(notes[:, 2], 70))
        return [self.strike(self.keyboard(), notes)]

    def guitar(self) -> list[Track]:
        rng = self.rng
        if rng.random() < 0.55:
            notes = music.performed(rng, self.piece("guitar take"))[0]
            notes[:, 3] += rng.normal(0, 2.5, len(notes))
        elif rng.random() < 0.33:
            notes = music.chord_melody(rng, log_uniform(rng, 0.2, 0.8))
        elif rng.random() < 0.5:
            notes = music.guitar(rng)
        else:
            notes = np.vstack(self.passage(("guitar",), log_uniform(rng, 0.12, 0.5)))
        track = self.strike(self.patch("guitar"), notes)
        if rng.random() < 0.25:
            track = track._replace(sound=effects.compressed(rng, track.sound))
        return [track]

    def ensemble(self) -> list[Track]:
        kind = self.rng.choice(("chorale", "quartet"), p=(0.65, 0.35))
        unit_s = log_uniform(self.rng, *((0.22, 0.7) if kind == "chorale" else (0.1, 0.4)))
        parts = self.passage((kind,), unit_s)
        chosen = self.rng.permutation(len(parts))[: self.rng.choice((2, 2, 3, 4, 4, 4))]
        return [self.line(self._suited(parts[i]), parts[i]) for i in chosen]

    def choir(self) -> list[Track]:
        parts = self.passage(("chorale", "hymn"), log_uniform(self.rng, 0.3, 0.7))
        return [self.sing(part) for part in parts[:4]]

    def _suited(self, notes: Floats) -> Patch:
        def misfit(patch: Patch) -> float:
            low, high = notes[:, 2].min(), notes[:, 2].max()
            return max(0, patch.midi.min() - low) + max(0, high - patch.midi.max())

        return min((self.patch() for _ in range(4)), key=misfit)

    def solo(self) -> list[Track]:
        struck = ("piano", "guitar", "bass", "keys", "pizzicato")
        patch = self.patch(*struck) if self.rng.random() < 0.3 else self.patch()
        notes = self.tune(patch.midi.min(), patch.midi.max(), log_uniform(self.rng, 0.08, 0.6))
        return [self.strike(patch, notes) if patch.decays else self.line(patch, notes)]

    def voice(self) -> list[Track]:
        if self.rng.random() < 0.22:
            phrase = self._one_of([voice for voice in self.voices if voice.notes is not None])
            return [Track(*vocoder.sung_phrase(self.rng, phrase), ("voice",))]
        low = int(self.rng.integers(35, 64))
        return [self.sing(self.tune(low, low + 19, log_uniform(self.rng, 0.15, 0.6)))]

    def song(self) -> list[Track]:
        """A singer or a melody instrument, over a piano or a guitar."""
        rng = self.rng
        patch = self.keyboard() if rng.random() < 0.62 else self.patch("guitar")
        if rng.random() < 0.3:
            (lead,) = self.voice()
            backing = music.harmonised(rng, lead.notes, 40, 72)
        else:
            tune, backing = self.tune_and_backing()
            if rng.random() < 0.68:
                lead = self.sing(np.add(tune, (0, 0, -12 * (rng.random() < 0.5), 0)))
            else:
                lead = self.line(self._suited(tune), tune)
        tracks = [self.strike(patch, backing)]
        if rng.random() < 0.1:
            tracks.append(self.strike(self.patch("bass"), music.melody(rng, 28, 50, 0.5)))
        return [lead.at_level(1), *(t.at_level(log_uniform(rng, 0.3, 1.5)) for t in tracks)]

    def tune_and_backing(self) -> tuple[Floats, Floats]:
        if self.rng.random() < 0.4:
            notes, part = music.performed(self.rng, self.piece("pop"))
            parts = [notes[part == 0, :4], notes[part == 1]]
        else:
            parts = self.passage(("song",), log_uniform(self.rng, 0.14, 0.45))
        if len(parts) < 2 or min(len(parts[0]), len(parts[-1])) < 4:
            return self.tune_and_backing()
        return parts[0], parts[-1]

    def electronic(self) -> list[Track]:
        low, unit_s = int(self.rng.integers(24, 93)), log_uniform(self.rng, 0.12, 0.6)
        lines = [music.melody(self.rng, low, low + 16, unit_s)]
        if low > 55 and self.rng.random() < 0.4:
            lines.append(music.accompaniment(self.rng, 40, 68, unit_s))
        decay = self.rng.choice((0, 0, 0, 1.5, 3, 5))
        sound, notes = oddities.electronic(self.rng, np.vstack(lines), decay)
        return [Track(sound, notes, ("keys", "guitar") if decay else ANY_TONE)]

    def high(self) -> list[Track]:
        notes = music.melody(self.rng, 86, HIGHEST_MIDI, log_uniform(self.rng, 0.12, 0.6))
        if self.rng.random() < 0.4:
            return [self.strike(self.patch("piano"), notes)]
        return [self.line(self.patch("flute"), notes, synthetic_odds=0.6)]

    def repeated(self) -> list[Track]:
        patch = self.patch("violin", "viola", "cello") if self.rng.random() < 0.6 else self.patch()
        notes = self.tune(patch.midi.min(), patch.midi.max(), log_uniform(self.rng, 0.2, 0.6))
        for row in 1 + np.flatnonzero(self.rng.random(len(notes) - 1) < 0.45):
            notes[row, 2] = notes[row - 1, 2]
        notes = music.humanised(self.rng, notes, timing_s=0.005, loudness_db=1)
        return [Track(*sampler.play_ringing(self.rng, patch, notes), _timbres(patch))]

    def disturbed(self) -> list[Track]:
        tracks = self._one_of([self.solo, self.voice, self.guitar, self.piano, self.song])()
        level = tracks[0].sound.std() * log_uniform(self.rng, 0.15, 0.9)
        return [*tracks, *self.noise(level)]

    def noise(self, level: float = 1.0) -> list[Track]:
        makers = [oddities.drums, oddities.noise, oddities.applause, *[oddities.metronome] * 3]
        makers += [lambda rng: oddities.drum_kit(rng, self.patch("drums"))] * 3
        makers += [lambda rng: effects.ambience(rng, self.rooms, sampler.CLIP_SAMPLES)]
        return [Track(level * self._one_of(makers)(self.rng), np.empty((0, 4)), ())]

    def talk(self) -> list[Track]:
        """Sentences one after another."""
        sound, rows, now_s = np.zeros(sampler.CLIP_SAMPLES, np.float32), [], 0.0
        while now_s < music.CLIP_S - 1:
            voice = self._one_of([voice for voice in self.voices if voice.notes is None])
            words, pitches = vocoder.talk(self.rng, voice)
            sampler.add_sound(sound, now_s, words / words[: 3 * RATE].std())
            rows.append(np.add(pitches, (now_s, now_s, 0, 0)))
            now_s += pitches[:, 1].max() + self.rng.uniform(0.2, 1)
        return [Track(sound, np.vstack(rows), ("speech",))]


def _timbres(patch: Patch) -> tuple[str, ...]:
    return SOUNDS_LIKE.get(patch.instrument, (patch.instrument,))
