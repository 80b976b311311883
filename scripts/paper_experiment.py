"""Rerun Cardona et al. (2015): six tunes on three instruments, direct and separated.

Needs fluidsynth and a General MIDI soundfont. Prints mean ± standard deviation, in per cent.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from tunes import TUNES, render, write_score

import scorify

NAMES = ("scale", "values", "cielito-lindo", "twinkle", "los-pollitos", "ode-to-joy")
PLAYERS = ("flute", "guitar", "violin")


def figures(audio: scorify.Audio, truth: Path, **settings: object) -> list[float]:
    """Of the part that is most like the tune."""
    scorify.transcribe(audio, **settings).save(found := truth.with_name("found.musicxml"))
    part = scorify.evaluate(found, truth).parts[0]
    return [part.notes, part.timing, part.both]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("soundfont", type=Path)
    parser.add_argument("--method", default="klapuri")
    parser.add_argument("--config", type=Path)
    args = parser.parse_args()
    settings = {"method": args.method, "config": args.config}
    sounds = [
        [render(TUNES[name], [0], player, args.soundfont) for name in NAMES] for player in PLAYERS
    ]
    print("| Instrument | | Notes | Timing | Both |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        truths = [Path(folder, f"{name}.musicxml") for name in NAMES]
        for name, truth in zip(NAMES, truths, strict=True):
            write_score(replace(TUNES[name], lines=TUNES[name].lines[:1]), truth)
        for row, player in enumerate(PLAYERS):
            # Each tune is mixed with the one before it, on the instrument before.
            mixes = [
                scorify.mix(sound, sounds[row - 1][n - 1]) for n, sound in enumerate(sounds[row])
            ]
            for way, takes in (("direct", sounds[row]), ("separated", mixes)):
                table = 100 * np.array(
                    [figures(a, t, **settings) for a, t in zip(takes, truths, strict=True)]
                )
                cells = (f"{column.mean():.0f} ± {column.std(ddof=1):.0f}" for column in table.T)
                print(f"| {player} | {way} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
