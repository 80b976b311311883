"""Reduce the public-domain music in music21's corpus to plain tables of notes."""

import argparse
import csv
import json
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from music21 import converter, corpus, exceptions21, stream
from numpy.typing import NDArray

# Collection -> (kind of music, one file in how many is read).
COLLECTIONS = {
    "bach": ("chorale", 2),
    "essenFolksong": ("song", 1),
    "ryansMammoth": ("dance", 4),
    "oneills1850": ("dance", 8),
    "mozart": ("chamber", 1),
    "haydn": ("chamber", 1),
    "beethoven": ("chamber", 2),
    "schumann_robert": ("chamber", 1),
    "schumann_clara": ("chamber", 1),
    "chopin": ("chamber", 1),
    "corelli": ("chamber", 1),
    "cpebach": ("chamber", 1),
    "handel": ("chamber", 1),
    "joplin": ("chamber", 1),
    "schubert": ("chamber", 1),
    "weber": ("chamber", 1),
}
LARGEST_FILE_BYTES = 400_000
FEWEST_BARS = 6
PHRASE_NOTES = 8
SAME_TUNE_SHARE = 0.4


@dataclass(frozen=True)
class Piece:
    """A stretch in one metre. Quarter 0 is a downbeat."""

    name: str
    kind: str
    metre: str
    fifths: int
    notes: NDArray[np.float64]  # rows of (quarter, length, midi, part)
    fermatas: list[float]  # the quarters at which they begin


def load(path: Path) -> list[Piece]:
    rows = map(json.loads, path.read_text().splitlines())
    return [Piece(**{**row, "notes": np.array(row["notes"])}) for row in rows]


def _scores(path: Path, most_tunes: int) -> Iterator[stream.Score]:
    sources = [str(path)]
    if path.suffix == ".abc":
        tunes = ("\n" + path.read_text(errors="replace")).split("\nX:")[1:]
        step = -(-len(tunes) // most_tunes)
        sources = ["X:" + tune for tune in tunes[::step]]
    for source in sources:
        try:
            parsed = converter.parse(source, format="abc" if path.suffix == ".abc" else None)
        except (exceptions21.Music21Exception, ValueError, IndexError):
            continue
        if isinstance(parsed, stream.Score):
            yield parsed


def _stretches(part: stream.Part) -> Iterator[tuple[str, float, float]]:
    """(metre, first downbeat, end) of each run of bars that keeps one bar grid."""
    runs: list[tuple[str, float, float]] = []
    metre = None
    for bar in part.getElementsByClass(stream.Measure):
        metre = bar.timeSignature or metre
        if metre is None:
            continue
        size, end = float(metre.barDuration.quarterLength), float(bar.offset + bar.quarterLength)
        if (
            not runs
            or runs[-1][0] != metre.ratioString
            or (bar.quarterLength == size and (end - runs[-1][1]) % size)
        ):
            runs.append((metre.ratioString, end - size, end))
        runs[-1] = (*runs[-1][:2], end)
    yield from runs


def _pieces(score: stream.Score, name: str, kind: str) -> Iterator[Piece]:
    rows = [
        (float(note.offset), float(note.quarterLength), pitch.midi, number)
        for number, part in enumerate(score.parts)
        for note in part.flatten().stripTies().notes
        for pitch in note.pitches
        if note.quarterLength
    ]
    if not rows:
        return
    table = np.array(sorted(rows))
    keys = score.parts[0].flatten().getElementsByClass("KeySignature")
    top = score.parts[0].flatten().notes
    held = [float(n.offset) for n in top if any("Fermata" in e.classes for e in n.expressions)]
    held = held if kind == "chorale" else []  # elsewhere they are too rare to learn from
    for metre, start, end in _stretches(score.parts[0]):
        beats, unit = map(int, metre.split("/"))
        notes = table[(table[:, 0] >= start) & (table[:, 0] < end)] - (start, 0, 0, 0)
        if len(notes) and end - start >= FEWEST_BARS * 4 * beats / unit:
            fermatas = [quarter - start for quarter in held if start <= quarter < end]
            yield Piece(name, kind, metre, keys[0].sharps if keys else 0, notes.round(4), fermatas)


def _phrases(midi: NDArray[np.float64]) -> set[tuple[float, ...]]:
    steps = np.diff(midi)
    return {tuple(steps[i : i + PHRASE_NOTES]) for i in range(len(steps) - PHRASE_NOTES)}


def _test_tunes(folder: Path) -> list[set[tuple[float, ...]]]:
    tables = (csv.DictReader(path.read_text().splitlines()) for path in folder.rglob("*.csv"))
    tunes = (_phrases(np.array([round(float(row["midi"])) for row in rows])) for rows in tables)
    return [tune for tune in tunes if tune]


def _is_test_tune(piece: Piece, tunes: list[set[tuple[float, ...]]]) -> bool:
    lines = [piece.notes[piece.notes[:, 3] == part, 2] for part in np.unique(piece.notes[:, 3])]
    phrases = _phrases(piece.notes[:, 2]).union(*map(_phrases, lines))
    return any(len(tune & phrases) > SAME_TUNE_SHARE * len(tune) for tune in tunes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="a JSON Lines file to write")
    parser.add_argument("--leave-out", type=Path, help="folder of test tunes, as CSV with `midi`")
    parser.add_argument("--tunes-per-book", type=int, default=70)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    tunes = _test_tunes(args.leave_out) if args.leave_out else []
    with args.output.open("w") as file:
        for collection, (kind, step) in COLLECTIONS.items():
            paths = {Path(p).with_suffix(""): Path(p) for p in corpus.getComposer(collection)}
            for _, path in sorted(paths.items())[::step]:
                if path.suffix != ".abc" and path.stat().st_size > LARGEST_FILE_BYTES:
                    continue
                name = f"{collection}/{path.parent.name}/{path.stem}"
                for piece in (
                    p
                    for score in _scores(path, args.tunes_per_book)
                    for p in _pieces(score, name, kind)
                ):
                    if _is_test_tune(piece, tunes):
                        print("left out:", name)
                    else:
                        row = {**vars(piece), "notes": piece.notes.tolist()}
                        print(json.dumps(row), file=file, flush=True)


if __name__ == "__main__":
    main()
