"""Measure how well sung pitches are named, on held-out tunes and on the one singer with notes.

The simulated singers miss each note by 0.1 to 0.35 semitones, as amateurs do. Half of them sing
along with something and keep their pitch. The others begin anywhere and wander, and some sink.
"""

import argparse
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from scorify.core.arrays import Floats
from scorify.core.pitches import hz_to_midi
from scorify.notes.intonation import intended_pitches
from training.corpus import pieces
from training.corpus.pieces import LENGTH, MIDI, PART
from training.notes import voices
from training.notes.music import log_uniform

TAKES = 300
UNSETTLED_SEMITONE_S = 0.04
ERROR_MEMORY = 0.3  # A note keeps this share of the error of the one before.
HELD_SHARES = (0.25, 0.85)  # of a note's length


class Singing(NamedTuple):
    kind: str
    midi: Floats
    fine_midi: Floats
    lengths_s: Floats


def simulated(rng: Generator, piece: pieces.Piece) -> Singing:
    tune = piece.notes[(piece.notes[:, PART] == 0) & (piece.notes[:, LENGTH] > 0)]
    count = rng.integers(25, 70)
    tune = tune[rng.integers(max(1, len(tune) - count)) :][:count]
    midi = tune[:, MIDI] + rng.integers(-12, 3)
    lengths_s = tune[:, LENGTH] / np.median(tune[:, LENGTH]) * log_uniform(rng, 0.18, 0.55)
    spread = np.hypot(rng.uniform(0.1, 0.35), UNSETTLED_SEMITONE_S / lengths_s.clip(0.08))
    gain = np.sqrt(1 - ERROR_MEMORY**2)
    errors = spread * lfilter([gain], [1, -ERROR_MEMORY], rng.standard_normal(len(midi)))
    kind = rng.choice(("keeps pitch", "wanders", "sinks"), p=(0.5, 0.38, 0.12))
    drift = np.full(len(midi), rng.normal(0, 0.08))
    if kind != "keeps pitch":
        drift = rng.uniform(-0.5, 0.5) + np.cumsum(rng.normal(0, rng.uniform(0, 0.07), len(midi)))
    if kind == "sinks":
        drift -= np.linspace(0, rng.uniform(0.5, 1.5), len(midi))
    return Singing(kind, midi, midi + errors + drift, lengths_s)


def recorded(voice: voices.Utterance) -> Singing:
    rows = []
    for onset_s, offset_s, midi in voice.notes:
        frames = (onset_s + (offset_s - onset_s) * np.array(HELD_SHARES)) / voices.FRAME_S
        f0_hz = voice.f0_hz[slice(*frames.round().astype(int))]
        if (f0_hz > 0).any():
            rows.append((midi, np.median(hz_to_midi(f0_hz[f0_hz > 0])), offset_s - onset_s))
    return Singing("PJS", *np.array(rows).T)


def right_share(names: Floats, singing: Singing) -> float:
    """A singer who keeps to no pitch may be written in a neighbouring key throughout."""
    misses = np.asarray(names) - singing.midi
    is_free = singing.kind in ("wanders", "sinks")
    return max(np.mean(misses == shift) for shift in ((-1, 0, 1) if is_free else (0,)))


def takes(work: Path, *, validation: bool) -> list[Singing]:
    by_kind = pieces.by_kind(pieces.load(work / "corpus", validation=validation))
    rng, found = np.random.default_rng(0), []
    for _ in range(TAKES):
        of_kind = by_kind[rng.choice(("lead sheet", "pop"))]
        found.append(simulated(rng, of_kind[rng.integers(len(of_kind))]))
    # No network is in this measure, so it may use all of the singer's phrases.
    path = work / "recordings" / "singers.pickle"
    singers = (voice for held in (False, True) for voice in voices.load(path, validation=held))
    return found + [recorded(voice) for voice in singers if voice.notes is not None]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    shares = defaultdict(list)
    for singing in takes(parser.parse_args().work, validation=True):
        named = intended_pitches(singing.fine_midi, singing.lengths_s)
        both = (right_share(own, singing) for own in (named, singing.fine_midi.round()))
        shares[singing.kind].append(tuple(both))
    for kind, pairs in sorted(shares.items()):
        named, rounded = np.mean(pairs, axis=0)
        print(f"{kind}: {named:.3f} of the names are right, and {rounded:.3f} by rounding")


if __name__ == "__main__":
    main()
