"""The takes of the Groove MIDI Dataset (Gillick et al. 2019), played on a sampled kit."""

import csv
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import soxr
import symusic
from numpy.random import Generator
from scipy.signal import butter, sosfilt

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.notes.banks import BANK_RATE_HZ, Patch
from training.notes.music import log_uniform
from training.notes.sampler import CLIP_SAMPLES, add_sound

VALIDATION_DRUMMER = "drummer5"
FEWEST_BARS = 4
GENERAL_MIDI_OF_ROLAND = {22: 42, 26: 46, 58: 43}
KICK = 36
SNARE = 38
# The bank holds every drum at one level, so the balance of a kit is put back here.
LEVELS_DB = {36: 2, 37: -8, 38: 0, 40: 0, 42: -13, 44: -16, 46: -10, 51: -12, 53: -10, 59: -12}
OTHER_LEVEL_DB = -4
LONGEST_HIT_S = 1.5
SYNTHETIC_KEYS = (KICK, SNARE, 42, 46)
SYNTHETIC_ODDS = 0.3


@dataclass(frozen=True)
class Groove:
    style: str
    quarter_bpm: float
    bar_quarters: int
    hits: Floats  # rows of (quarter, General MIDI key, velocity)

    @property
    def bars(self) -> int:
        return round(self.hits[-1, 0] / self.bar_quarters)

    @cached_property
    def swings(self) -> bool:
        """Whether more strokes fall on the last third of a beat than on its half."""
        phases = self.hits[:, 0] % 1
        return bool(np.sum(abs(phases - 2 / 3) < 0.05) > 1.5 * np.sum(abs(phases - 1 / 2) < 0.05))


def load(folder: Path, *, validation: bool) -> list[Groove]:
    grooves = []
    for row in csv.DictReader((folder / "info.csv").read_text().splitlines()):
        is_wanted = (row["drummer"] == VALIDATION_DRUMMER) == validation
        if is_wanted and row["beat_type"] == "beat" and row["time_signature"] in ("4-4", "3-4"):
            hits = _hits(folder / row["midi_filename"])
            style = row["style"].split("/")[0]
            grooves.append(Groove(style, float(row["bpm"]), int(row["time_signature"][0]), hits))
    return [groove for groove in grooves if groove.bars >= FEWEST_BARS]


def _hits(path: Path) -> Floats:
    song = symusic.Score(path)
    rows = [
        (note.time / song.tpq, GENERAL_MIDI_OF_ROLAND.get(note.pitch, note.pitch), note.velocity)
        for track in song.tracks
        for note in track.notes
    ]
    return np.array(sorted(rows))


def play_kit(rng: Generator, kit: Patch, hits: Floats) -> Floats:
    """`hits` has rows of (onset_s, key, velocity). Each drum is tuned and damped at random."""
    track = np.zeros(CLIP_SAMPLES, np.float32)
    for key in np.unique(hits[:, 1]):
        sample = kit.notes[abs(kit.midi - key).argmin()]
        tuning = 2 ** (rng.normal(0, 2) / 12)
        sound = soxr.resample(sample[: round(LONGEST_HIT_S * BANK_RATE_HZ)], 2 * tuning, 1, "LQ")
        if key in SYNTHETIC_KEYS and rng.random() < SYNTHETIC_ODDS:
            sound = synthetic_drum(rng, key)
        damping_s = log_uniform(rng, 0.1, 2)
        sound *= np.exp(-np.arange(len(sound), dtype=np.float32) / (damping_s * RATE))
        level_db = LEVELS_DB.get(key, OTHER_LEVEL_DB) + rng.normal(0, 3.5)
        for onset_s, _, velocity in hits[hits[:, 1] == key]:
            add_sound(track, onset_s, sound * (10 ** (level_db / 20) * (velocity / 100) ** 1.5))
    return track


def synthetic_drum(rng: Generator, key: int) -> Floats:
    """A falling tone and a burst of noise, since the sampled kits are few. It has their level."""
    times_s = np.arange(RATE // 2) / RATE
    low_hz = log_uniform(rng, *((200, 1500) if key in (KICK, SNARE) else (2500, 6000)))
    noise = rng.standard_normal(len(times_s))
    noise = sosfilt(butter(2, low_hz, "highpass", fs=RATE, output="sos"), noise)
    decay_s = {KICK: 0.006, SNARE: 0.06, 42: 0.025, 46: 0.2}[key] * log_uniform(rng, 0.5, 2)
    sound = noise * np.exp(-times_s / decay_s)
    if key in (KICK, SNARE):
        pitch_hz = rng.uniform(42, 80) if key == KICK else rng.uniform(150, 280)
        hz = pitch_hz * (1 + rng.uniform(0.1, 2) * np.exp(-times_s / 0.02))
        tone = np.sin(2 * np.pi * np.cumsum(hz) / RATE) * np.exp(-times_s / rng.uniform(0.03, 0.12))
        sound += tone * log_uniform(rng, 0.5, 3) * (3 if key == KICK else 1)
    return (sound / sound[: RATE // 3].std()).astype(np.float32)
