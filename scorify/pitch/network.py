"""The learned stage: a small convolutional network, run with numpy. See docs/model.md."""

from functools import cache

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.audio import Audio, playing_level
from scorify.core.pitches import PITCH_COUNT
from scorify.core.shipped import shipped_arrays
from scorify.pitch.features import HOP_S, SHORT, frame_features, levels_db, rows_of_each_pitch
from scorify.pitch.roll import PitchRoll, roll_in_blocks

PITCHES_AT_ONCE = 4
Weights = dict[str, Floats]


def network_roll(audio: Audio, *, tuning_hz: float) -> PitchRoll:
    weights, level = shipped_weights(), playing_level(audio)
    margin = int(weights["dilations"].sum())  # how far the network looks to each side

    def block(span: range) -> Floats:
        wider = range(span.start - margin, span.stop + margin)
        features = frame_features(audio, wider, level=level, tuning_hz=tuning_hz)
        odds = np.exp(np.minimum(logits(features, weights), 30))
        onset, sustain = (odds / (1 + odds)).transpose(1, 2, 0)
        return np.stack([onset, sustain, levels_db(features).T[margin:-margin]])

    return roll_in_blocks(block, SHORT.count(audio), HOP_S)


def logits(features: Floats, weights: Weights) -> Floats:
    """(features, frames) -> (pitches, onset and sustain, frames).

    The result is shorter at each end by the sum of the dilations. Work goes a few pitches at a
    time, so that it stays in the processor's cache.
    """
    rows = rows_of_each_pitch().T.reshape(-1, PITCHES_AT_ONCE, len(rows_of_each_pitch()))
    registers = weights["register"].T.reshape(len(rows), PITCHES_AT_ONCE, -1, 1)
    groups = [
        _relu(weights["stem"] @ features[own] + bias)
        for own, bias in zip(rows, registers, strict=True)
    ]
    for block, dilations in enumerate(weights["dilations"]):
        told = np.concatenate([_relu(weights["tell"][block] @ x) for x in groups])
        heard = (weights["mixing"][block] @ told.transpose(1, 0, 2)).transpose(1, 0, 2)
        for index, own in enumerate(np.split(heard, len(groups))):
            x = weights["hear"][block] @ own
            x += groups[index]
            for layer, step in enumerate(dilations.astype(int)):
                x = _along_time(
                    x, weights["time"][block, layer], weights["bias"][block, layer], step
                )
            groups[index] = x
    return np.concatenate([weights["head"] @ x for x in groups]) + weights["head_bias"][:, None]


def _relu(x: Floats) -> Floats:
    return np.maximum(x, np.float32(0), out=x)


def _along_time(x: Floats, kernel: Floats, bias: Floats, step: int) -> Floats:
    """`x` is (pitches, channels, frames), and `kernel` is (channels, three times the channels)."""
    now = x[..., step:-step]
    change = kernel @ np.concatenate([x[..., : -2 * step], now, x[..., 2 * step :]], axis=1)
    change += bias[:, None]
    change = _relu(change)
    change += now
    return change


@cache
def shipped_weights() -> Weights:
    weights = shipped_arrays("pitch/network.npz")
    pitches = np.arange(PITCH_COUNT)
    mixing = weights["by_interval"][..., pitches[:, None] - pitches + PITCH_COUNT - 1]
    time = np.concatenate(np.moveaxis(weights["time"], -1, 0), axis=-1)  # the taps side by side
    return weights | {"mixing": np.ascontiguousarray(mixing), "time": time}
