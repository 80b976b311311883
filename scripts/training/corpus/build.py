"""Read every collection into a folder of tables, leaving out the music that tests use."""

import argparse
import csv
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
from music21 import common

from scorify.core.arrays import Floats
from scorify.core.errors import ScorifyError
from training.corpus import performances
from training.corpus.kern import read_kern
from training.corpus.pieces import LENGTH, MIDI, PART, Piece, save
from training.corpus.scores import read_abc, read_musicxml

PHRASE_NOTES = 8
SAME_TUNE_SHARE = 0.4
FEWEST_PHRASES = 12  # A test of fewer is a scale, which any piece may hold.
FEWEST_BARS, FEWEST_NOTES = 6, 16
TUNES_PER_BOOK = 110
Phrase = tuple[float, ...]


def _each(paths: Iterable[Path], read: Callable[[Path], Piece]) -> Iterator[Piece]:
    for path in sorted(paths):
        try:
            yield read(path)
        except (ScorifyError, ValueError, IndexError, ZeroDivisionError) as error:
            print(f"cannot read {path.name}: {error}")


def _mutopia(folder: Path, kind: str) -> Iterator[Piece]:
    def read(path: Path) -> Piece:
        return read_musicxml(path, kind, path.stem.rpartition("-")[0], one_player=True)

    return _each(folder.glob("*.musicxml"), read)


def _musicxml(paths: Iterable[Path], kind: str) -> Iterator[Piece]:
    return _each(paths, lambda path: read_musicxml(path, kind, path.stem))


def _kern(folder: Path, kind: str) -> Iterator[Piece]:
    return _each(folder.glob("*.krn"), lambda path: read_kern(path, kind, path.stem))


def _abc(paths: Iterable[Path], kind: str) -> Iterator[Piece]:
    return (piece for path in sorted(paths) for piece in read_abc(path, kind, TUNES_PER_BOOK))


def collections(data: Path) -> dict[str, Iterator[Piece]]:
    """Each is read only when it is iterated."""
    books = Path(common.getCorpusFilePath())
    return {
        "guitarset": _each(data.glob("guitarset/*.notes.csv"), performances.read_guitarset),
        "piano-midi-de": _each(data.glob("piano-midi-de/*.mid"), performances.read_piano_midi),
        "vienna4x22": _each(data.glob("vienna4x22/*.aligned.csv"), performances.read_vienna),
        "pop909": _each(data.glob("pop909/*.mid"), performances.read_pop),
        "mutopia-guitar": _mutopia(data / "mutopia-guitar", "guitar"),
        "mutopia-solo": _mutopia(data / "mutopia-solo", "solo"),
        "mutopia-keyboard": _mutopia(data / "mutopia-keyboard", "keyboard"),
        "chorales": _musicxml(books.glob("bach/bwv*.mxl"), "chorale"),
        "lieder": _musicxml(data.glob("lieder/*/*.musicxml"), "song"),
        "quartets": _musicxml(data.glob("quartets/*/*.musicxml"), "quartet"),
        "chopin": _kern(data / "chopin", "piano"),
        "polish-piano": _kern(data / "polish/piano", "piano"),
        "polish-songs": _kern(data / "polish/songs", "song"),
        "lead-sheets": _musicxml(data.glob("lead-sheets/*.musicxml"), "lead sheet"),
        "hymns": _abc(data.glob("hymns/*.abc"), "hymn"),
        "essen": _abc(books.glob("essenFolksong/*.abc"), "tune"),
        "ryan": _abc(sorted(books.glob("ryansMammoth/*.abc"))[::4], "dance"),
        "oneill": _abc(sorted(books.glob("oneills1850/*.abc"))[::8], "dance"),
    }


def _phrases(midi: Floats) -> set[Phrase]:
    steps = np.diff(midi).tolist()
    return {tuple(steps[i : i + PHRASE_NOTES]) for i in range(len(steps) - PHRASE_NOTES)}


class TestTunes:
    """Recognises a test's music by its runs of intervals, in any key."""

    def __init__(self, folder: Path | None) -> None:
        self.sizes: list[int] = []
        self.tunes_of: dict[Phrase, list[int]] = defaultdict(list)
        for path in folder.rglob("*.csv") if folder else ():
            rows = [row for row in csv.DictReader(path.read_text().splitlines()) if "midi" in row]
            phrases = _phrases(np.array([round(float(row["midi"])) for row in rows]))
            if len(phrases) >= FEWEST_PHRASES:
                for phrase in phrases:
                    self.tunes_of[phrase].append(len(self.sizes))
                self.sizes.append(len(phrases))

    def hold(self, piece: Piece) -> bool:
        notes = piece.notes[piece.notes[:, LENGTH] > 0]
        lines = [notes[notes[:, PART] == part, MIDI] for part in np.unique(notes[:, PART])]
        phrases = _phrases(notes[:, MIDI]).union(*map(_phrases, lines))
        shared = Counter(tune for phrase in phrases for tune in self.tunes_of.get(phrase, ()))
        return any(count > SAME_TUNE_SHARE * self.sizes[tune] for tune, count in shared.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with one folder for each collection")
    parser.add_argument("output", type=Path)
    parser.add_argument("--leave-out", type=Path, help="a folder of test music, as CSV with `midi`")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    tests = TestTunes(args.leave_out)
    args.output.mkdir(parents=True, exist_ok=True)
    for name, source in collections(args.data).items():
        if not (path := args.output / f"{name}.pickle").exists():
            read = [
                p for p in source if len(p.bars) >= FEWEST_BARS and len(p.notes) >= FEWEST_NOTES
            ]
            left_out = {piece.work for piece in read if tests.hold(piece)}
            save([piece for piece in read if piece.work not in left_out], path)
            print(f"{name}: {len(read)} pieces; left out {sorted(left_out)}", flush=True)


if __name__ == "__main__":
    main()
