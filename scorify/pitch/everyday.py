"""Which of the two note networks is to hear a recording.

`everyday` went on from `notes` with overdriven guitars, organs and other such sounds, and was held
to the answers of `notes` on all others. So the two clearly differ only on a sound that it knows
better. Where they agree, `notes` is a little more exact.
"""

import numpy as np

from scorify.core.arrays import TINY, Ints
from scorify.core.audio import Audio
from scorify.core.blocks import map_blocks
from scorify.core.mapped_audio import powers
from scorify.core.models import run_model
from scorify.pitch.features import HOP_S, frame_features
from scorify.pitch.timbres import PLANES

PROBE_COUNT = 4
PROBE_FRAMES = 80
LEAST_DIFFERENCE = 0.1  # No validation clip of the known music reaches this.
SOUNDING = PLANES.index("sounding")


def fitting_model(audio: Audio, *, level: float, tuning_hz: float) -> str:
    """The name of the network for one channel at the analysis rate."""
    is_everyday = difference(audio, level=level, tuning_hz=tuning_hz) > LEAST_DIFFERENCE
    return "everyday" if is_everyday else "notes"


def difference(audio: Audio, *, level: float, tuning_hz: float) -> float:
    """The share of what sounds that only one of the networks hears, in a few loud moments."""

    def probe(first_frame: int) -> tuple[float, float]:
        span = range(first_frame, first_frame + PROBE_FRAMES)
        features = frame_features(audio, span, level=level, tuning_hz=tuning_hz)
        usual = run_model("notes", features)[0][SOUNDING]
        everyday = run_model("everyday", features)[0][SOUNDING]
        return float(((usual - everyday) ** 2).sum()), float((usual**2 + everyday**2).sum())

    sums = list(map_blocks(probe, _loud_moments(audio).tolist(), "Listening"))
    differing, sounding = np.sum(sums, axis=0)
    return float(differing / (sounding + TINY))


def _loud_moments(audio: Audio) -> Ints:
    """The first frame of the loudest probe in each of a few equal stretches."""
    probe_samples = round(PROBE_FRAMES * HOP_S * audio.rate_hz)
    if len(audio.samples) < probe_samples:
        return np.zeros(1, int)
    loudness = powers(audio.samples, probe_samples)
    stretches = np.array_split(np.arange(len(loudness)), min(PROBE_COUNT, len(loudness)))
    return PROBE_FRAMES * np.array([own[loudness[own].argmax()] for own in stretches])
