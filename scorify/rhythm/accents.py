"""How well each moment suits each place in each metre, by a small recurrent network."""

from functools import cache

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.grid import Metre
from scorify.core.shipped import shipped_arrays
from scorify.rhythm.cues import cues
from scorify.rhythm.moments import Moments
from scorify.rhythm.positions import FIRST_CLASS, METRES, PHASE_CLASSES, bar_classes

DOUBT = 0.08  # the share of belief that stays with the prior, so no one moment can veto a reading


def rhythm_model() -> dict[str, Floats]:
    return shipped_arrays("rhythm/model.npz")


def accent_evidence(moments: Moments, metres: tuple[Metre, ...]) -> Floats:
    """(moments, the ticks of each metre's bar in turn): log-likelihood ratios against the prior."""
    logits = network_logits(cues(moments), rhythm_model())
    belief = np.exp(logits - logits.max(axis=1, keepdims=True))
    belief /= belief.sum(axis=1, keepdims=True)
    pooling = np.hstack([_pooling(metre) for metre in metres])
    ratio = (belief @ pooling) / (_prior() @ pooling)
    if len(metres) == 1:  # the metre is given, so the network's doubt of it must not mute it
        ratio /= ratio.mean(axis=1, keepdims=True)
    return np.asarray(np.log((1 - DOUBT) * ratio + DOUBT))


def _prior() -> Floats:
    """How common each class is within its metre. How common the metre is stays in the evidence."""
    counted = rhythm_model()["class_prior"]
    of_metre = np.add.reduceat(counted, FIRST_CLASS[:-1]) * len(METRES)
    return counted / np.repeat(of_metre, np.diff(FIRST_CLASS))


@cache
def _pooling(metre: Metre) -> Floats:
    """(classes, ticks): which of the network's classes speak for each tick.

    A metre that the network never learned borrows the downbeats and other beats of its kin.
    """
    own = bar_classes(metre)
    if metre in METRES:
        return np.eye(FIRST_CLASS[-1], dtype=np.float32)[:, FIRST_CLASS[METRES.index(metre)] + own]
    theirs = np.concatenate([np.arange(m.beats * PHASE_CLASSES) for m in METRES])[:, None]
    kin = np.repeat([m.compound == metre.compound for m in METRES], np.diff(FIRST_CLASS))[:, None]
    alike = (theirs % PHASE_CLASSES == own % PHASE_CLASSES) & ((theirs == 0) == (own == 0))
    return np.asarray(kin & alike, np.float32)


def network_logits(inputs: Floats, weights: dict[str, Floats]) -> Floats:
    x = np.maximum(inputs @ weights["stem"].T + weights["stem_bias"], 0)
    for layer in range(len(weights["gru_in"])):
        x = x + _both_ways(
            x,
            *(
                weights[name][layer]
                for name in ("gru_in", "gru_in_bias", "gru_own", "gru_own_bias")
            ),
        )
    return np.asarray(x @ weights["head"].T + weights["head_bias"])


def _both_ways(
    x: Floats, given: Floats, given_bias: Floats, own: Floats, own_bias: Floats
) -> Floats:
    """A two-way GRU (Cho et al. 2014). Each weight has the directions on its first axis."""
    size = own.shape[2]
    driven = (np.stack([x, x[::-1]]) @ given.transpose(0, 2, 1) + given_bias[:, None]).transpose(
        1, 0, 2
    )
    states, state = np.empty((len(x), 2, size), np.float32), np.zeros((2, size), np.float32)
    for index, drive in enumerate(driven):
        recalled = (own @ state[..., None])[..., 0] + own_bias
        gates = 0.5 + 0.5 * np.tanh(0.5 * (drive[:, : 2 * size] + recalled[:, : 2 * size]))
        new = np.tanh(drive[:, 2 * size :] + gates[:, :size] * recalled[:, 2 * size :])
        states[index] = state = new + gates[:, size:] * (state - new)
    return np.hstack([states[:, 0], states[::-1, 1]])
