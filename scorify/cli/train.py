"""scorify train"""

from pathlib import Path
from typing import Annotated

import scorify
from scorify.cli.options import Recording, option
from scorify.cli.terminal import announce


def train(
    recording: Recording,
    notes: Annotated[
        str, option("NAMES", 'The notes in the order played, such as "C4 D4 E4" or "Do4 Re4 Mi4".')
    ],
    repeats: Annotated[int, option("N", "How many times in a row each is played.")],
    output: Annotated[Path, option("FILE", "Default: model.npz.", "-o", "--output")] = Path(
        "model.npz"
    ),
) -> None:
    """Teach the wavelet-svm method the notes of one instrument."""
    accuracy = scorify.train(recording, notes, repeats=repeats, output=output)
    print("Accuracy on whole notes kept out of training:")
    for name, share in accuracy.items():
        print(f"  {name:4} {share:4.0%}")
    announce([output])
