"""Compare the methods on recordings with known notes, as they are or with drums or noise added."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
from accuracy.labels import cases_in
from training.notes import oddities

import scorify
from scorify.core.audio import ANALYSIS_RATE_HZ, mono, playing_level, resample

METHODS = ("auto", "klapuri", "yin", "acf", "hps", "saa")
REMEDIES = {"drums": "remove_drums", "noise": "denoise"}
DISTURBANCE = 0.7  # of the music's level: 3 dB under it


def disturbed(audio: scorify.Audio, kind: str, rng: np.random.Generator) -> scorify.Audio:
    size = len(audio.samples)
    added = np.resize(oddities.drums(rng), size) if kind == "drums" else rng.standard_normal(size)
    return scorify.Audio(
        audio.samples[:, 0] + DISTURBANCE * playing_level(audio) * added, audio.rate_hz
    )


def onset_f(audio: scorify.Audio, truth: Path, **settings: object) -> float:
    with tempfile.TemporaryDirectory() as folder:
        try:
            scorify.transcribe(audio, **settings).save(found := Path(folder, "found.csv"))
        except scorify.ScorifyError:
            return 0.0
        return scorify.evaluate(found, truth).mean["onset_f"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="of NAME.flac beside NAME.notes.csv")
    parser.add_argument("--add", choices=REMEDIES)
    parser.add_argument("--methods", nargs="+", default=METHODS)
    args = parser.parse_args()
    takes = [
        (
            resample(mono(scorify.read_audio(case.recording)), ANALYSIS_RATE_HZ),
            case.label("notes.csv"),
        )
        for folder in args.folders
        for case in cases_in(folder)
    ]
    variants: list[dict[str, bool]] = [{}]
    if args.add:
        rng, variants = np.random.default_rng(1), [{}, {REMEDIES[args.add]: True}]
        takes = [(disturbed(audio, args.add, rng), truth) for audio, truth in takes]
    minutes = sum(audio.duration_s for audio, _ in takes) / 60
    onset_f(*takes[0])  # so that no method's time includes the imports
    for method in args.methods:
        for remedy in variants:
            began = time.perf_counter()
            mean = np.mean([onset_f(*take, method=method, **remedy) for take in takes])
            spent_s = (time.perf_counter() - began) / minutes
            print(
                f"{method:8} {''.join(remedy):12} onset F {mean:.2f}, {spent_s:.2f} s a minute",
                flush=True,
            )


if __name__ == "__main__":
    main()
