"""The strokes of a drum kit, alone or inside a band. docs/model.md describes the network."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from scorify.band.drum_features import FAMILIES, HALF_STEPS, drum_features
from scorify.band.groove import with_groove
from scorify.band.steps import beliefs_of_steps
from scorify.core.arrays import Floats, Ints
from scorify.core.audio import Audio, playing_level
from scorify.core.drums import PEDAL_HAT, RIDE, SNARE, STROKE_S
from scorify.core.mapped_audio import joined
from scorify.core.performance import Note
from scorify.notes.spans import peaks
from scorify.pitch.features import HOP_S

FAINT_STROKE = 0.02  # A lower peak is no stroke, whatever the groove says.
LEAST_KEPT = 0.08  # A higher sensitivity may ask for strokes down to this belief.
SURE_STROKE = 0.85
FEWEST_SURE_STROKES = 12
FEWEST_SURE_OF_SECOND = 4  # A metronome or a tapping foot is one sound, and a kit has several.
LEAST_OTHERS_SHARE = 0.15
# The drummers whom the network learned from rock their foot far more than a printed part shows.
PEDAL_ODDS = 0.1
BUSY_RIDE = 0.3  # From this belief on, the hand is on the ride, so a hi-hat may well be the foot.
SHORTEST_PROBED_S = 90.0  # A shorter take is soon heard whole.
STRETCH_S = 12.0
PROBE_S = 2.0
VELOCITY = 90
GHOST_VELOCITY = 45


class Drumming(NamedTuple):
    """What the drum network says of each step."""

    struck: Floats  # (steps, FAMILIES)
    drums: list[Floats]  # For each family, (steps, its drums) says which is struck, if one is.
    ghost: Floats  # the probability that a snare's stroke is a soft one
    others: Floats  # the probability that anybody else plays or sings

    @property
    def is_kit(self) -> bool:
        counts = np.sort(peaks(self.struck, SURE_STROKE, HOP_S).sum(axis=0))
        return bool(counts.sum() >= FEWEST_SURE_STROKES and counts[-2] >= FEWEST_SURE_OF_SECOND)

    @property
    def has_others(self) -> bool:
        return bool(np.mean(self.others > 0.5) > LEAST_OTHERS_SHARE)


def may_have_drums(audio: Audio) -> bool:
    """A quick look at a moment of each stretch, which spares most music the beat network."""
    if audio.duration_s < SHORTEST_PROBED_S:
        return True
    size = round(PROBE_S * audio.rate_hz)
    starts = range(0, len(audio.samples), round(STRETCH_S * audio.rate_hz))
    probes = joined(audio.samples[start : start + size] for start in starts)
    struck = hear_drums(Audio(probes, audio.rate_hz)).struck
    return bool(struck.max() > SURE_STROKE)


def hear_drums(audio: Audio) -> Drumming:
    """Run the network over one channel at the analysis rate."""
    level = playing_level(audio)
    *heads, ghost, others = beliefs_of_steps(
        "drums",
        lambda span: drum_features(audio, span, level=level),
        HALF_STEPS.count(audio) // 2 + 1,
        "Listening to the drums",
    )
    struck = np.column_stack([head[:, 1] for head in heads[: len(FAMILIES)]])
    return Drumming(struck, heads[len(FAMILIES) :], ghost[:, 1], others[:, 1])


def strokes_of(drumming: Drumming, beats_s: Sequence[float]) -> list[Note]:
    """Every possible stroke, with its belief as its confidence. Each has its General MIDI key."""
    steps, families = np.nonzero(peaks(drumming.struck, FAINT_STROKE, HOP_S))
    onsets_s = _onsets_s(drumming.struck, steps, families)
    drums_by_family = [
        drums * drumming.struck[:, [family]] for family, drums in enumerate(drumming.drums)
    ]
    heard = maximum_filter1d(np.hstack(drums_by_family), 3, axis=0)
    beliefs = with_groove(heard, np.array(beats_s), steps)
    keys, confidences = _likeliest_drums(beliefs, families)
    # A recording that begins in a hiss seems to begin with a stroke.
    confidences[(steps == 0) & (confidences < SURE_STROKE)] = 0
    is_ghost = (keys == SNARE) & (drumming.ghost[steps] > 0.5)
    velocities = np.where(is_ghost, GHOST_VELOCITY, VELOCITY)
    columns = (column.tolist() for column in (onsets_s, keys, velocities, confidences))
    return sorted(
        Note(onset_s, onset_s + STROKE_S, key, velocity, confidence=round(confidence, 3))
        for onset_s, key, velocity, confidence in zip(*columns, strict=True)
        if confidence > LEAST_KEPT
    )


def _onsets_s(struck: Floats, steps: Ints, families: Ints) -> Floats:
    """The time of each stroke that has its peak at these places in (steps, families)."""
    # The network marks the step on each side of a stroke, so the time lies between them.
    around = (steps[:, None] + np.arange(-1, 2)).clip(0, len(struck) - 1)
    weights = struck[around, families[:, None]]
    return HOP_S * np.average(around, axis=1, weights=weights)


def _likeliest_drums(beliefs: Floats, families: Ints) -> tuple[Ints, Floats]:
    """From (strokes, drums): each one's key within its family, and the belief in that family."""
    keys = np.concatenate(FAMILIES)
    family_of = np.repeat(np.arange(len(FAMILIES)), list(map(len, FAMILIES)))
    own = np.where(family_of == families[:, None], beliefs, 0)
    is_hand_free = beliefs[:, keys == RIDE] < BUSY_RIDE
    odds = np.where((keys == PEDAL_HAT) & is_hand_free, PEDAL_ODDS, 1)
    return keys[(own * odds).argmax(axis=1)], own.sum(axis=1).clip(0, 1)
