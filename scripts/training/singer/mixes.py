"""One training example: a few seconds of stems, produced, mixed and recorded at random."""

import io
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy.ndimage import maximum_filter1d, minimum_filter1d
from scipy.signal import butter, sosfilt

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from scorify.core.audio import Audio, playing_level
from scorify.core.pitches import hz_to_midi
from scorify.core.spectra import excerpt
from scorify.pitch.features import HOP_S
from scorify.singer.features import singer_features
from training.bands.band import at_level
from training.notes import effects
from training.notes.music import CLIP_S, log_uniform
from training.notes.voices import FRAME_S
from training.singer.leads import Lead
from training.singer.stems import Stems

NO_VOICE_ODDS = 0.2
NO_BACKING_ODDS = 0.22
OWN_BACKING_ODDS = 0.65
REAL_MUSIC_ODDS = 0.55
SOLO_ODDS = 0.25
SOFT_VOICE_ODDS = 0.22
BACKING_DB = (-10, 8)  # against the voice
ONSET_WIDTH_S = 0.022
EDGE_FRAMES = 9
PHONE_RATE_HZ = 8000
UNKNOWN = np.nan


class Targets(NamedTuple):
    """Each has a value for each frame. It is NaN where there is no right answer."""

    midi: Floats
    voiced: Floats
    in_note: Floats
    onset: Floats
    syllable: Floats
    talk: Floats
    note_midi: Floats


class Cut(NamedTuple):
    """A stretch of a stem. It is played `speed` times as fast, which also changes its pitch."""

    start_s: float
    speed: float
    frames: int

    def of(self, stem: Floats) -> Floats:
        size = round(self.frames * HOP_S * RATE)
        first = round(self.start_s * RATE)
        samples = excerpt(stem, first, first + round(size * self.speed) + 2).astype(np.float32)
        return soxr.resample(samples, self.speed, 1, "LQ")[:size]

    @property
    def times_s(self) -> Floats:
        """The stem's own time at each frame."""
        return self.start_s + np.arange(self.frames) * HOP_S * self.speed


def random_cut(rng: Generator, frames: int, length_s: float = CLIP_S) -> Cut:
    speed = 2 ** (rng.uniform(-2, 2) / 12)
    return Cut(rng.uniform(0, max(0, length_s - frames * HOP_S * speed)), speed, frames)


def _bumps(times_s: Floats, onsets_s: Floats) -> Floats:
    distances_s = abs(times_s[:, None] - onsets_s).min(axis=1, initial=CLIP_S)
    return np.exp(-0.5 * (distances_s / ONSET_WIDTH_S) ** 2)


def silent_targets(frames: int) -> Targets:
    unknown, zeros = np.full(frames, UNKNOWN), np.zeros(frames)
    return Targets(unknown, zeros, zeros, zeros, zeros, unknown, unknown)


def targets_of(lead: Lead, cut: Cut) -> Targets:
    times_s, shift = cut.times_s, 12 * np.log2(cut.speed)
    f0_hz = lead.f0_hz.take((times_s / FRAME_S).round().astype(int), mode="clip")
    is_voiced = f0_hz > 0
    midi = np.where(is_voiced, hz_to_midi(f0_hz.clip(1)) + shift, UNKNOWN)
    talk = np.where(is_voiced, float(lead.is_talk), UNKNOWN)
    unknown = np.full(cut.frames, UNKNOWN)
    if lead.notes is None:
        # Without notes, it is still plain that one sounds in mid-voice, and none in a silence.
        is_inside = minimum_filter1d(is_voiced, EDGE_FRAMES)
        is_silent = ~maximum_filter1d(is_voiced, EDGE_FRAMES)
        in_note = np.where(is_inside, 1, np.where(is_silent, 0, UNKNOWN))
        onset = np.where(is_silent, 0, UNKNOWN)
        return Targets(midi, is_voiced, in_note, onset, onset, talk, unknown)
    latest = lead.notes[(np.searchsorted(lead.notes[:, 0], times_s, "right") - 1).clip(0)]
    in_note = (latest[:, 0] <= times_s) & (times_s < latest[:, 1])
    note_midi = np.where(in_note & is_voiced, latest[:, 2] + shift, UNKNOWN)
    onset = _bumps(times_s, lead.notes[:, 0])
    syllable = unknown if lead.syllables_s is None else _bumps(times_s, lead.syllables_s)
    return Targets(midi, is_voiced, in_note, onset, syllable, talk, note_midi)


def _through_phone(sound: Floats) -> Floats:
    """The GSM codec of a telephone call."""
    narrow, buffer = soxr.resample(sound, RATE, PHONE_RATE_HZ, "LQ"), io.BytesIO()
    soundfile.write(buffer, narrow / abs(narrow).max(), PHONE_RATE_HZ, "GSM610", format="WAV")
    buffer.seek(0)
    decoded = soundfile.read(buffer, len(narrow), dtype="float32")[0]
    return soxr.resample(decoded, PHONE_RATE_HZ, RATE, "LQ")


def _softened(rng: Generator, voice: Floats, lead: Lead) -> Floats:
    """A child or a shy singer has few overtones."""
    corner_hz = np.median(lead.f0_hz[lead.f0_hz > 0]) * rng.uniform(1, 2.5)
    low = sosfilt(butter(rng.integers(1, 4), corner_hz, fs=RATE, output="sos"), voice)
    soft = low + log_uniform(rng, 0.02, 0.2) * voice
    return (soft * voice.std() / (soft.std() + 1e-9)).astype(np.float32)


def _delayed(sound: Floats, delay_s: float) -> Floats:
    return excerpt(sound, -round(delay_s * RATE), len(sound) - round(delay_s * RATE))


@dataclass(frozen=True)
class Desk:
    rng: Generator
    stems: Stems
    music: list[Floats]  # real instrumental recordings
    rooms: effects.Rooms
    no_backing_odds: float = NO_BACKING_ODDS

    def _any_cut(self, sounds: list[Floats], frames: int) -> Floats:
        sound = sounds[self.rng.integers(len(sounds))]
        return random_cut(self.rng, frames, len(sound) / RATE).of(sound)

    def _produced(self, sound: Floats) -> Floats:
        """With what a studio puts on a lead: compression, grit, doubling, echoes and reverb."""
        rng, level = self.rng, sound.std()
        if rng.random() < 0.5:
            sound = effects.compressed(rng, sound)
        if rng.random() < 0.1:
            sound = np.tanh(at_level(sound, rng.uniform(-6, 6)))
        if rng.random() < 0.12:
            twin = Cut(0, 2 ** (rng.normal(0, 0.07) / 12), round(len(sound) / RATE / HOP_S))
            sound = sound + rng.uniform(0.4, 1) * _delayed(twin.of(sound), rng.uniform(0.01, 0.03))
        if rng.random() < 0.15:
            sound = sound + rng.uniform(0.08, 0.3) * _delayed(sound, log_uniform(rng, 0.08, 0.5))
        if rng.random() < 0.45:
            sound = self._in_room(sound)
        sound = effects.equalised(rng, sound)
        return sound * (level / (sound.std() + 1e-9))

    def _in_room(self, sound: Floats) -> Floats:
        response = self.rooms.responses[self.rng.integers(len(self.rooms.responses))]
        return effects.with_response(sound, response, self.rng.uniform(-20, -3))

    def _other_backing(self, frames: int) -> Floats:
        draw = self.rng.random()
        if draw < REAL_MUSIC_ODDS:
            return at_level(self._any_cut(self.music, frames), 0)
        if draw < REAL_MUSIC_ODDS + 0.15:
            return self._any_cut(self.stems.pieces, frames)
        backings = [song.backing for song in self.stems.songs if song.backing is not None]
        return self._any_cut(backings, frames)

    def _instrumental(self, frames: int) -> Floats:
        draw = self.rng.random()
        if draw < 0.15:
            return self._any_cut(self.stems.pieces, frames)
        if draw < 0.4:
            return self._other_backing(frames)
        solo = self._produced(self._any_cut(self.stems.solos, frames))
        if draw < 0.7:
            return solo
        return solo + self._other_backing(frames) * 10 ** (self.rng.uniform(-12, 3) / 20)

    def _song(self, frames: int) -> tuple[Floats, Targets]:
        rng = self.rng
        lead, own_backing = self.stems.songs[rng.integers(len(self.stems.songs))]
        last_voiced_s = np.flatnonzero(lead.f0_hz).max(initial=0) * FRAME_S
        cut = random_cut(rng, frames, min(CLIP_S, last_voiced_s + 1))
        voice = cut.of(lead.sound)
        if lead.harmony is not None and rng.random() < 0.6:
            voice += cut.of(lead.harmony) * 10 ** (rng.uniform(-14, -4) / 20)
        if rng.random() < SOFT_VOICE_ODDS:
            voice = _softened(rng, voice, lead)
        voice = self._produced(voice)
        if rng.random() < (0.6 if lead.is_talk else self.no_backing_odds):
            return voice, targets_of(lead, cut)
        if own_backing is not None and rng.random() < OWN_BACKING_ODDS:
            backing = cut.of(own_backing)
        else:
            backing = self._other_backing(frames)
        if rng.random() < SOLO_ODDS:
            backing += self._any_cut(self.stems.solos, frames) * 10 ** (rng.uniform(-14, -3) / 20)
        if rng.random() < 0.35:
            backing = self._in_room(backing)
        return voice + backing * 10 ** (rng.uniform(*BACKING_DB) / 20), targets_of(lead, cut)

    def mix(self, frames: int) -> tuple[Floats, Targets]:
        rng = self.rng
        if rng.random() < NO_VOICE_ODDS:
            sound, targets = self._instrumental(frames), silent_targets(frames)
        else:
            sound, targets = self._song(frames)
        sound = sound + rng.standard_normal(len(sound), np.float32) * np.float32(2e-4)
        if rng.random() < 0.4:
            sound = effects.record(rng, sound, self.rooms)
        elif rng.random() < 0.3:
            sound = effects.compressed(rng, sound)
        if rng.random() < 0.05:
            sound = _through_phone(sound)
        return sound, targets

    def example(self, frames: int) -> tuple[Floats, Floats]:
        """The features as (features, frames), and the targets as (targets, frames)."""
        sound, targets = self.mix(frames)
        audio = Audio(sound, RATE)
        # The passage may be quieter than the loud parts of its recording.
        level = playing_level(audio) * 10 ** (self.rng.uniform(-3, 12) / 20)
        features = singer_features(audio, range(frames), level=level)
        return features.astype(np.float16), np.array(targets, np.float32)
