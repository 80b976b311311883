"""Train the classifier that names a part's instrument."""

import argparse
from pathlib import Path

import numpy as np
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio
from scorify.core.performance import Note
from scorify.core.pitches import STANDARD_TUNING_HZ
from scorify.notes.instrument import OTHER, votes
from scorify.notes.timbre import timbre_features
from training import banks, effects, music, scores
from training.clips import Played, Studio

# The notes that each usually plays.
RANGES = {
    "piano": (36, 96),
    "guitar": (40, 81),
    "bass": (28, 55),
    "violin": (55, 91),
    "cello": (36, 72),
    "flute": (60, 96),
    "clarinet": (50, 86),
    "oboe": (58, 88),
    "saxophone": (44, 82),
    "bassoon": (34, 70),
    "trumpet": (54, 84),
}
NAMES = (*RANGES, "voice", OTHER)
SPANS = (11, 14, 19, 40)  # semitones in one tune
HIDDEN_UNITS = 96


def _played(studio: Studio, name: str) -> list[Played]:
    rng = studio.rng
    if name == "voice":
        return studio.voice()
    if name == OTHER and rng.random() < 0.7:
        return studio.ensemble()
    if name in ("piano", "guitar") and rng.random() < 0.5:
        return getattr(studio, name)()
    patch = studio.patch("brass" if name == OTHER else name)
    low, high = RANGES.get(name, (36, 72))
    low, high = max(low, patch.midi.min() - 2), min(high, patch.midi.max() + 2)
    span = rng.choice(SPANS)
    start = rng.integers(low, max(low + 1, high - span + 1))
    notes = studio.tune(start, min(high, start + span), music.log_uniform(rng, 0.15, 0.7))
    if span == max(SPANS):  # wide leaps, as in a study or a test of single notes
        notes[:, 2] = rng.integers(low, high + 1, len(notes))
    return [
        studio.strike(patch, notes) if patch.decays else studio.line(patch, notes, synthetic_odds=0)
    ]


def _example(studio: Studio, name: str) -> Floats:
    sounds, tables = zip(*_played(studio, name), strict=True)
    audio = Audio(effects.record(studio.rng, sum(sounds)), ANALYSIS_RATE_HZ)
    heard = (row for row in np.vstack(tables) if row[0] < music.CLIP_S - 0.3)
    notes = [
        Note(on + studio.rng.normal(0, 0.012), min(off, music.CLIP_S), int(midi))
        for on, off, midi, _ in heard
    ]
    return timbre_features(audio, notes, STANDARD_TUNING_HZ)


def _examples(bank: Path, pieces: list[scores.Piece], each: int) -> list[tuple[str, Floats]]:
    rng, patches = np.random.default_rng(0), banks.load(bank)
    return [
        (name, _example(Studio(rng, patches, pieces, loose=n % 2 == 1), name))
        for n in range(each)
        for name in NAMES
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("bank", "validation_bank", "scores", "output"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--clips", type=int, default=170, help="for each instrument")
    args = parser.parse_args()
    pieces = scores.load(args.scores)
    examples = _examples(args.bank, pieces, args.clips)
    rows, labels = np.vstack([r for _, r in examples]), [name for name, r in examples for _ in r]
    scaler = StandardScaler().fit(rows)
    network = MLPClassifier((HIDDEN_UNITS,), alpha=0.1, max_iter=40, random_state=0).fit(
        scaler.transform(rows), labels
    )
    names = ("mean", "scale", "hidden", "output", "hidden_bias", "output_bias")
    model = {
        n: a.astype(np.float32)
        for n, a in zip(
            names, (scaler.mean_, scaler.scale_, *network.coefs_, *network.intercepts_), strict=True
        )
    }
    np.savez(args.output, names=network.classes_, **model)
    right = [
        network.classes_[votes(r, model).argmax()] == name
        for name, r in _examples(args.validation_bank, pieces, 10)
    ]
    print(f"right on the validation soundfont: {np.mean(right):.2f}")


if __name__ == "__main__":
    main()
