"""The learned stage: a small convolutional network, run with numpy. See docs/model.md."""

from functools import cache

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.audio import Audio, playing_level
from scorify.core.pitches import PITCH_COUNT
from scorify.core.shipped import shipped_arrays
from scorify.pitch.features import HOP_S, SHORT, frame_features, levels_db, rows_of_each_pitch
from scorify.pitch.roll import PitchRoll, roll_in_blocks

Weights = dict[str, Floats]


def network_roll(audio: Audio, *, tuning_hz: float) -> PitchRoll:
    weights, level = shipped_weights(), playing_level(audio)
    margin = int(weights["dilations"].sum())  # how far the network looks to each side

    def block(span: range) -> Floats:
        wider = range(span.start - margin, span.stop + margin)
        features = frame_features(audio, wider, level=level, tuning_hz=tuning_hz)
        odds = np.exp(np.minimum(logits(features, weights), 30))
        planes = np.concatenate([odds / (1 + odds), levels_db(features)[None]])
        return planes[..., margin:-margin].transpose(0, 2, 1)

    return roll_in_blocks(block, SHORT.count(audio), HOP_S)


def logits(features: Floats, weights: Weights) -> Floats:
    """(features, frames) -> (onset and sustain, pitches, frames).

    Pitches lie end to end along one axis, so a step in time is a plain slice. What crosses from
    one pitch into the next stays within the margins, which the caller drops.
    """
    inputs = features[rows_of_each_pitch()]
    x = weights["stem"] @ inputs.reshape(len(inputs), -1)
    x.reshape(len(x), PITCH_COUNT, -1)[:] += weights["register"][..., None]
    np.maximum(x, 0, out=x)
    for block, dilations in enumerate(weights["dilations"]):
        told = np.maximum(weights["tell"][block] @ x, 0)
        heard = weights["mixing"][block] @ told.reshape(len(told), PITCH_COUNT, -1)
        x += weights["hear"][block] @ heard.reshape(told.shape)
        for layer, step in enumerate(dilations.astype(int)):
            _along_time(x, weights["time"][block, layer], weights["bias"][block, layer], step)
    result = weights["head"] @ x + weights["head_bias"][:, None]
    return result.reshape(2, PITCH_COUNT, -1)


def _along_time(x: Floats, kernel: Floats, bias: Floats, step: int) -> None:
    earlier, now, later = np.ascontiguousarray(kernel.transpose(2, 0, 1))
    change = now @ x[:, step:-step]
    change += earlier @ x[:, : -2 * step]
    change += later @ x[:, 2 * step :]
    change += bias[:, None]
    x[:, step:-step] += np.maximum(change, 0, out=change)


@cache
def shipped_weights() -> Weights:
    weights = shipped_arrays("pitch/network.npz")
    pitches = np.arange(PITCH_COUNT)
    mixing = weights["by_interval"][..., pitches[:, None] - pitches + PITCH_COUNT - 1]
    return weights | {"mixing": np.ascontiguousarray(mixing)}
