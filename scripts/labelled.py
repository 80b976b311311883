"""Recordings with their true notes: NAME.flac, or any other sound file, beside NAME.notes.csv."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import scorify
from scorify.core.audio import mono


def labelled_recordings(folders: Sequence[Path]) -> Iterator[tuple[scorify.Audio, Path]]:
    for truth in sorted(path for folder in folders for path in folder.glob("*.notes.csv")):
        name = truth.name.removesuffix(".notes.csv")
        sound = next(p for p in truth.parent.iterdir() if p.stem == name)
        yield mono(scorify.read_audio(sound)), truth
