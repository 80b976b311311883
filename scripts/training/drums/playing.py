"""A drummer's strokes on a kit that is put together, tuned and miked at random."""

import numpy as np
import soxr
from numpy.random import Generator
from scipy import fft

from scorify.core import drums
from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.bands.drums import SYNTHETIC_KEYS, synthetic_drum
from training.drums.kits import OTHER, Drum, Drums
from training.notes import effects
from training.notes.music import log_uniform
from training.notes.sampler import CLIP_SAMPLES, add_sound

WRITTEN_KEYS = {
    **dict.fromkeys((35, 36), drums.KICK),
    **dict.fromkeys((38, 39, 40), drums.SNARE),
    **dict.fromkeys((41, 43), drums.FLOOR_TOM),
    **dict.fromkeys((45, 47), drums.MIDDLE_TOM),
    **dict.fromkeys((48, 50), drums.HIGH_TOM),
    **dict.fromkeys((49, 52, 55, 57), drums.CRASH),
    **dict.fromkeys((51, 53, 59), drums.RIDE),
    **{key: key for key in (drums.SIDE_STICK, drums.CLOSED_HAT, drums.PEDAL_HAT, drums.OPEN_HAT)},
}
HATS = (drums.CLOSED_HAT, drums.PEDAL_HAT, drums.OPEN_HAT)
LEVELS_DB = {
    drums.KICK: 2,
    drums.SIDE_STICK: -8,
    drums.SNARE: 0,
    drums.CLOSED_HAT: -16,
    drums.PEDAL_HAT: -20,
    drums.OPEN_HAT: -11,
    drums.FLOOR_TOM: 0,
    drums.MIDDLE_TOM: 0,
    drums.HIGH_TOM: 0,
    drums.RIDE: -15,
    drums.CRASH: -6,
    OTHER: -14,
}
OWN_KIT_ODDS = 0.6
BLEND_ODDS = 0.35
SYNTHETIC_ODDS = 0.08
SOUND_SAMPLES = 2 * RATE
CHOKE_SAMPLES = 240


def as_written(hits: Floats) -> Floats:
    """Rows of (onset_s, key, velocity), with the keys that the network knows."""
    keys = [WRITTEN_KEYS.get(key, OTHER) for key in hits[:, 1]]
    return np.c_[hits[:, 0], keys, hits[:, 2]]


def play(rng: Generator, bank: Drums, hits: Floats) -> Floats:
    """`hits` are `as_written`."""
    track = np.zeros(CLIP_SAMPLES, np.float32)
    kit = bank[drums.SNARE][rng.integers(len(bank[drums.SNARE]))].kit
    cymbals_db = rng.normal(0, 4)
    hats_s = hits[np.isin(hits[:, 1], HATS), 0]
    for key in np.unique(hits[:, 1]).astype(int):
        layers = _layers(rng, bank[key], key, kit)
        level_db = LEVELS_DB[key] + rng.normal(0, 3)
        if key in (*HATS, drums.RIDE, drums.CRASH):
            level_db += cymbals_db
        curve = rng.uniform(1, 2)
        for onset_s, _, velocity in hits[hits[:, 1] == key]:
            force = np.clip(velocity / 128 + rng.normal(0, 0.15), 0, 0.99)
            sound = layers[int(force * len(layers))]
            if key == drums.OPEN_HAT:
                sound = _choked(sound, hats_s - onset_s)
            gain = 10 ** ((level_db + rng.normal(0, 1)) / 20) * (velocity / 100) ** curve
            add_sound(track, onset_s, sound * np.float32(gain))
    return track


def _choked(sound: Floats, hats_s: Floats) -> Floats:
    """An open hi-hat rings until the next stroke on it."""
    size = round(RATE * hats_s[hats_s > 0.01].min(initial=SOUND_SAMPLES / RATE))
    sound = sound[: size + CHOKE_SAMPLES].copy()
    sound[-CHOKE_SAMPLES:] *= np.linspace(1, 0, CHOKE_SAMPLES, dtype=np.float32)
    return sound


def _layers(rng: Generator, choices: list[Drum], key: int, kit: str) -> Floats:
    """(layers, samples) of one drum. Two blended drums sound like a third, and kits are few."""
    own = [drum for drum in choices if drum.kit == kit and rng.random() < OWN_KIT_ODDS] or choices
    layers = _tuned(rng, own[rng.integers(len(own))].layers)
    if key in SYNTHETIC_KEYS and rng.random() < SYNTHETIC_ODDS:
        layers = _padded(synthetic_drum(rng, key))[None]
    if rng.random() < BLEND_ODDS:
        other = choices[rng.integers(len(choices))].layers[-1:]
        layers = layers + rng.uniform(0.3, 1.5) * _tuned(rng, other)
    times_s = np.arange(SOUND_SAMPLES, dtype=np.float32) / RATE
    damping = np.exp(-times_s / log_uniform(rng, 0.12, 3)) * (1 - times_s / times_s[-1])
    colour = effects.random_gains(rng, fft.rfftfreq(SOUND_SAMPLES, 1 / RATE))
    # The filter's ringing before the attack wraps round to the end, and is cut off there.
    layers = fft.irfft(fft.rfft(layers * damping) * colour.astype(np.float32))[:, : -RATE // 10]
    return (layers / layers[:, : RATE // 3].std(axis=1, keepdims=True)).astype(np.float32)


def _tuned(rng: Generator, layers: list[Floats]) -> Floats:
    # It is more often tuned up, since a slowed sample lacks the top that every cymbal has.
    speed = 2 ** (rng.normal(0.5, 1.8) / 12)
    return np.array([_padded(soxr.resample(layer, 2 * speed, 1, "LQ")) for layer in layers])


def _padded(sound: Floats) -> Floats:
    return np.pad(sound[:SOUND_SAMPLES], (0, max(0, SOUND_SAMPLES - len(sound))))
