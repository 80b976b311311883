"""Measure the notation stage on held-out takes whose bars and positions are given."""

import argparse
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

import numpy as np

from scorify.core.draft import Draft
from scorify.core.grid import BeatGrid, PlacedNote, Reading
from scorify.core.keys import Key
from scorify.core.metre import Metre
from scorify.core.performance import Note, Part
from scorify.core.score import Score
from scorify.core.settings import Settings
from scorify.core.timeline import GridBar
from scorify.notation.drafting import draft_reading, setups_for
from scorify.notation.writing import write_score
from scorify.rhythm.classes import FIRST_PLACE
from training.corpus.pieces import LENGTH, MIDI, QUARTER, STAFF
from training.editor.train import draw_take
from training.rhythm.examples import bar_kind
from training.rhythm.performer import Take
from training.rhythm.repertoire import Repertoire

INSTRUMENTS = {"keyboard": "piano", "plucked": "guitar", "held": "violin"}


def written_score(take: Take, family: str) -> tuple[Score, list[Note], Fraction]:
    """The score, the take's notes, and the length of its beat in quarter notes."""
    compound = bar_kind(take).compound
    sizes = np.diff(
        np.flatnonzero(np.isin(take.places, FIRST_PLACE)), append=len(take.places)
    ).tolist()
    bars = tuple(GridBar(Metre(3 * size, 8) if compound else Metre(size, 4)) for size in sizes)
    grid, beat = (
        BeatGrid(tuple(take.beats_s), bars[0].metre, 100, bars),
        bars[0].metre.beat_quarters,
    )
    notes = [
        Note(onset_s, release_s, int(midi), sustain_s=damped_s - release_s, id=number)
        for number, ((onset_s, release_s, damped_s, _), midi) in enumerate(
            zip(take.played, take.written[:, MIDI], strict=True), 1
        )
    ]
    starts = (Fraction(round(24 * at), 24) * beat for at in take.written[:, QUARTER])
    reading = Reading(grid, {0: tuple(map(PlacedNote, starts, notes))})
    parts = {0: Part(tuple(sorted(notes)), INSTRUMENTS[family])}
    players = setups_for(parts, {0}, Settings())
    piece = draft_reading(reading, players, (Key(0),) * len(bars), [], Fraction(1, 8))
    return write_score(Draft(parts, players, (piece,)), Settings()), notes, beat


def figures(take: Take, family: str) -> tuple[float, float, float, float]:
    """The shares of right lengths, right staves, notes per symbol, and bars with two voices."""
    score, notes, beat = written_score(take, family)
    lengths, staves, symbols = defaultdict(Fraction), {}, 0
    bars = [(number, bar) for number, staff in enumerate(score.parts[0].staves) for bar in staff]
    for number, event in ((n, event) for n, bar in bars for voice in bar.voices for event in voice):
        symbols += len(event.notes) or not event.hidden
        for note in event.notes:
            lengths[note] += event.length / beat
            staves[note] = number
    exact = np.isclose([float(lengths[note]) for note in notes], take.written[:, LENGTH], atol=0.02)
    on_staff = [staves.get(note) for note in notes] == (take.written[:, STAFF] > 1) * (
        family == "keyboard"
    )
    return (
        exact.mean(),
        on_staff.mean(),
        len(staves) / symbols,
        np.mean([len(b.voices) > 1 for _, b in bars]),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--takes", type=int, default=300)
    args = parser.parse_args()
    repertoire, rng, rows = (
        Repertoire(args.corpus, validation=True),
        np.random.default_rng(1),
        defaultdict(list),
    )
    for _ in range(args.takes):
        take, kind, family = draw_take(repertoire, rng)
        # A sequenced take's lengths are not the printed ones, and no score opens with an empty bar.
        if kind != "piano take" and take.written[0, QUARTER] < 1:
            rows[family].append(figures(take, family))
    print("family     takes length  staff  plain two voices")
    for family, table in sorted(rows.items()):
        print(f"{family:10} {len(table):5}", *(f"{mean:6.3f}" for mean in np.mean(table, axis=0)))


if __name__ == "__main__":
    main()
