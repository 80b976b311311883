"""Fit the weights that choose a key to the signatures of printed scores. It takes a minute.

A score states its signature but not its mode, so major and minor compete to explain each one.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from scorify.core.arrays import Floats, Ints
from scorify.notation.key import MAJOR, MINOR, WEIGHTS_PATH, from_each_tonic
from scorify.notation.key_cues import VIEW_COUNT, key_cues
from training.corpus import pieces
from training.corpus.pieces import BAR_START, FIFTHS, LENGTH, MIDI, PART, QUARTER, Piece

# So many excerpts are drawn of each kind. The other kinds have no signatures that can be trusted.
EXCERPTS = {
    "keyboard": 2500,
    "piano": 2500,
    "piano take": 1000,
    "song": 2500,
    "guitar": 700,
    "solo": 700,
    "hymn": 400,
    "tune": 2000,
    "dance": 300,
    "lead sheet": 2000,
}
FEWEST_NOTES = 12
MISHEARD_SHARE = 0.02
MISPRINTED_SHARE = 0.01  # Old music often has one flat or sharp too few.
RIDGE = 1e-4


class Examples(NamedTuple):
    cues: Floats  # (examples, tonics, VIEW_COUNT * 12)
    major_tonics: Ints  # of the printed signatures
    kinds: list[str]


def excerpt(rng: Generator, piece: Piece) -> Floats:
    """Rows of (onset_s, offset_s, midi) under the first signature, mostly from the beginning."""
    changes = piece.bars[piece.bars[:, FIFTHS] != piece.bars[0, FIFTHS], BAR_START]
    notes = piece.notes[piece.notes[:, QUARTER] < changes.min(initial=np.inf)]
    notes = notes[notes[:, LENGTH] > 0]
    if piece.kind == "song" and rng.random() < 0.3:
        notes = notes[notes[:, PART] == 0]
    first = 0 if rng.random() < 0.85 else rng.integers(len(notes) + 1)
    notes = notes[first:][: rng.choice((30, 60, 120, 200, 300, 5000, 5000))]
    quarter_s = 60 / (piece.quarter_bpm or 100) * rng.lognormal(0, 0.25)
    times_s = quarter_s * notes[:, [QUARTER, LENGTH]].cumsum(axis=1)
    is_misheard = rng.random(len(notes)) < MISHEARD_SHARE * rng.random()
    return np.c_[times_s, notes[:, MIDI] + is_misheard * rng.choice((1, -1, 19), len(notes))]


def examples(corpus: Path, *, validation: bool) -> Examples:
    rng, by_kind = (
        np.random.default_rng(0),
        pieces.by_kind(pieces.load(corpus, validation=validation)),
    )
    cues, tonics, kinds = [], [], []
    for kind, count in EXCERPTS.items():
        for number in rng.integers(len(by_kind[kind]), size=count // (4 if validation else 1)):
            piece = by_kind[kind][number]
            if len(notes := excerpt(rng, piece)) >= FEWEST_NOTES:
                cues.append(from_each_tonic(key_cues(notes)))
                tonics.append(7 * int(piece.bars[0, FIFTHS]) % 12)
                kinds.append(kind)
    return Examples(np.array(cues, np.float32), np.array(tonics), kinds)


def _scores(weights: Floats, cues: Floats) -> Floats:
    """(examples, tonics, 2), for major and minor."""
    scores = cues.reshape(-1, cues.shape[2]) @ weights.reshape(2, -1).T.astype(np.float32)
    return scores.reshape(len(cues), 12, 2).astype(float)


def _has_signature(major_tonics: Ints) -> Floats:
    """(examples, tonics, 2): 1 for a signature's two keys, and a little for every other key."""
    tonics = np.c_[major_tonics, major_tonics + 9] % 12
    return np.where(np.arange(12)[:, None] == tonics[:, None], 1, MISPRINTED_SHARE / 12)


def fitted(data: Examples) -> Floats:
    """(2, VIEW_COUNT * 12): the weights under which the printed signatures are likeliest."""
    allowed = np.log(_has_signature(data.major_tonics))
    flat_cues = data.cues.reshape(-1, data.cues.shape[2])

    def loss(weights: Floats) -> tuple[float, Floats]:
        scores, keys = _scores(weights, data.cues), (1, 2)
        surprise = logsumexp(scores, axis=keys) - logsumexp(scores + allowed, axis=keys)
        errors = softmax(scores, axis=keys) - softmax(scores + allowed, axis=keys)
        gradient = errors.reshape(-1, 2).T.astype(np.float32) @ flat_cues / len(scores)
        return surprise.mean() + RIDGE * weights @ weights, gradient.ravel() + 2 * RIDGE * weights

    # Starting from the usual profiles keeps the first row major and the second minor.
    start = np.zeros((2, VIEW_COUNT, 12))
    start[:, 0] = 2 * np.log([MAJOR, MINOR])
    return minimize(loss, start.ravel(), jac=True, method="L-BFGS-B").x.reshape(2, -1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    args = parser.parse_args()
    weights = fitted(examples(args.corpus, validation=False))
    np.save(WEIGHTS_PATH, weights.astype(np.float32))
    held_out = examples(args.corpus, validation=True)
    as_major, as_minor = _scores(weights, held_out.cues).T
    chosen = np.logaddexp(as_major, np.roll(as_minor, 3, axis=0)).argmax(axis=0)
    is_right = chosen == held_out.major_tonics
    for kind in EXCERPTS:
        print(f"{kind:12} {is_right[np.equal(held_out.kinds, kind)].mean():.3f}")
    print(f"{'all':12} {is_right.mean():.3f}")


if __name__ == "__main__":
    main()
