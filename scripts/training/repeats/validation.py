"""Measure `--repeats` on held-out scores that have repeat signs, played and heard imperfectly."""

import argparse
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.random import Generator
from rapidfuzz.distance import Indel

from scorify.core.arrays import Floats
from scorify.core.manuscript import Manuscript
from scorify.core.performance import Note, Part, Performance
from scorify.core.settings import Settings
from scorify.formats.musicxml.sheet import read_sheet
from scorify.pipeline import manuscript_of
from scorify.project.state import Project
from training.corpus.pieces import LENGTH, MIDI, QUARTER
from training.corpus.scores import read_musicxml
from training.rhythm.passages import passages_of
from training.rhythm.performer import Take, as_heard, perform
from training.rhythm.validation import UNITS

STYLES = ("click", "steady")
WRONG_PITCH_ODDS = 0.04
NEAR_BARS = 0.1  # A page is about as long as the printed one if it differs by this share.


def scores_with_repeats(folder: Path, *, validation: bool) -> Iterator[tuple[Path, float]]:
    """Each with the share of its played bars that is printed."""
    for path in sorted(folder.glob("*.musicxml")):
        has_signs = b'direction="backward"' in path.read_bytes()
        if has_signs and read_musicxml(path, "", path.stem).for_validation == validation:
            printed, played = (read_sheet(path, takes_repeats=own) for own in (False, True))
            yield path, len(printed.bars) / len(played.bars)


def _with_slips(rng: Generator, take: Take) -> Floats:
    """Rows of (onset_s, offset_s, midi)."""
    table = as_heard(rng, take, from_sound=True).table()[:, :3]
    is_wrong = rng.random(len(table)) < WRONG_PITCH_ODDS
    table[is_wrong, 2] += rng.choice((-2, -1, 1, 2), is_wrong.sum())
    return table


def _written(table: Floats, *, repeats: bool) -> Manuscript:
    notes = tuple(sorted(Note(onset, offset, int(midi)) for onset, offset, midi in table.tolist()))
    performance = Performance((Part(notes, "flute"),))
    return manuscript_of(Project(performance, Settings(repeats=repeats, pieces=())))


def _mistakes(true: Floats, manuscript: Manuscript) -> tuple[int, int]:
    """With the repeats taken, the missed and false notes: by pitch, and by pitch and rhythm.

    `true` has rows of (beat, midi). A note at a wrong pitch counts as one of each.
    """
    notes = (note for own in manuscript.draft.pieces for note in own.sounding if not note.is_grace)
    found = np.array(sorted((note.start, note.pitch.midi) for note in notes), float)
    in_rhythm = (Indel.distance(_steps(true, 1), _steps(found, unit)) for unit in UNITS)
    return Indel.distance(true[:, 1].tolist(), found[:, 1].tolist()), min(in_rhythm)


def _steps(notes: Floats, unit: float) -> list[tuple[float, ...]]:
    steps = (unit * np.diff(notes[:, 0], append=notes[-1, 0])).round(2)
    return list(map(tuple, np.c_[steps, notes[:, 1]].tolist()))


def measured(rng: Generator, path: Path, printed_share: float, style: str) -> Counter[str]:
    passages = list(passages_of(read_musicxml(path, "lead sheet", path.stem, takes_repeats=True)))
    if len(passages) != 1:
        return Counter()
    take = perform(rng, passages[0], style)
    take.played[:, :3] += 1
    true_notes = take.written[take.written[:, LENGTH] > 0][:, [QUARTER, MIDI]]
    heard = _with_slips(rng, take)
    plain, folded = (_written(heard, repeats=own) for own in (False, True))
    share = len(folded.score.times) / len(plain.score.times)
    before, after = _mistakes(true_notes, plain), _mistakes(true_notes, folded)
    return Counter(
        {
            "takes": 1,
            "with a repeat sign": share < 1,
            "about as long as printed": abs(share / printed_share - 1) < NEAR_BARS,
            "shorter than printed": share / printed_share < 1 - NEAR_BARS,
            "notes": len(true_notes),
            "mistakes of pitch, written out": before[0],
            "mistakes of pitch, folded": after[0],
            "mistakes of pitch or rhythm, written out": before[1],
            "mistakes of pitch or rhythm, folded": after[1],
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scores", type=Path, help="a folder of MusicXML files, such as OpenEWLD")
    parser.add_argument("--training", action="store_true", help="use the other works, for tuning")
    parser.add_argument("--most", type=int, help="scores")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    rng, totals = np.random.default_rng(0), Counter[str]()
    scores = scores_with_repeats(args.scores, validation=not args.training)
    for path, printed_share in islice(scores, args.most):
        for style in STYLES:
            totals.update(measured(rng, path, printed_share, style))
    for name, total in totals.items():
        print(f"{name}: {total}")


if __name__ == "__main__":
    main()
