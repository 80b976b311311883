"""The suites that read the rhythm of held-out takes."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from scorify.core.errors import collected_warnings
from scorify.core.performance import Note, Part, Performance
from scorify.rhythm.classes import FIRST_PLACE
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.reading import read_rhythm
from training.ablation.sounds import Case
from training.corpus.pieces import LENGTH, PART, QUARTER, VELOCITY
from training.rhythm.examples import bar_kind, metre_of
from training.rhythm.performer import KEYBOARDS, Take
from training.rhythm.validation import UNITS, agreement, validation_takes

TAKES = {"rhythm": 400, "taps": 120, "players": 600}
ENSEMBLES = ("chorale", "quartet", "hymn")
# Bowed and blown notes begin less exactly than a pianist's, and each instrument has its own lag.
RAGGED_S = 0.04
LAG_S = 0.03
TAP_ERROR_S = 0.04


def _true_lines_s(take: Take) -> Floats:
    return take.beats_s[:-1][np.isin(take.places, FIRST_PLACE)]


def _figures(take: Take, performance: Performance, constraints: Constraints) -> dict[str, float]:
    """F of the bar lines, and the share of right steps from note to note in the best beat unit."""
    with collected_warnings():
        reading = read_rhythm(performance, constraints)[0]
    found = np.full(len(take.played), np.nan)
    for placed in (placed for part in reading.parts.values() for placed in part):
        found[placed.note.id - 1] = placed.start
    counted = np.flatnonzero(take.written[:, LENGTH] > 0)
    counted = counted[np.argsort(take.written[counted, QUARTER], kind="stable")]
    true_steps, found_steps = np.diff(take.written[counted, QUARTER]), np.diff(found[counted])
    return {
        "bars": agreement(_true_lines_s(take), reading.grid.bar_lines_s, take.played[:, 0]),
        "rhythm": max(np.isclose(true_steps, u * found_steps, atol=0.02).mean() for u in UNITS),
    }


def _part(take: Take, rows: Floats, instrument: str | None) -> Part:
    table = take.table()
    notes = [
        Note(onset_s, offset_s, round(midi), round(velocity), id=row + 1)
        for row, (onset_s, offset_s, midi, velocity) in zip(rows, table[rows].tolist(), strict=True)
    ]
    return Part(tuple(sorted(notes)), instrument)


def _solo(kind: str, take: Take, constraints: Constraints) -> Case:
    part = _part(take, np.arange(len(take.played)), "piano" if kind in KEYBOARDS else None)
    return partial(_figures, take, Performance((part,)), constraints)


def _tapped(rng: Generator, take: Take) -> Constraints:
    lines_s = _true_lines_s(take)
    lines_s = lines_s[lines_s > take.played[0, 0] - 0.1][:3]
    taps_s = lines_s + rng.normal(0, TAP_ERROR_S, len(lines_s))
    return Constraints(metre_of(bar_kind(take)), tap_runs=(tuple(taps_s.tolist()),))


def _ensemble(rng: Generator, take: Take) -> Case:
    """Two players get a part each. More share one, as they do in one channel."""
    player = np.unique(take.written[:, PART], return_inverse=True)[1]
    errors_s = rng.normal(0, LAG_S, player.max() + 1)[player] + rng.normal(0, RAGGED_S, len(player))
    played = take.played.copy()
    played[:, :VELOCITY] += errors_s[:, None]
    take = replace(take, played=played)
    part_of = player if player.max() == 1 else 0 * player
    parts = [_part(take, np.flatnonzero(part_of == part), None) for part in np.unique(part_of)]
    return partial(_figures, take, Performance(tuple(parts)), Constraints())


def cases_of(suite: str, corpus: Path) -> list[Case]:
    rng, takes = np.random.default_rng(0), validation_takes(corpus, TAKES[suite])
    if suite == "rhythm":
        return [_solo(kind, take, Constraints()) for kind, take in takes]
    if suite == "taps":
        long = [(kind, take) for kind, take in takes if len(_true_lines_s(take)) > 5]
        return [_solo(kind, take, _tapped(rng, take)) for kind, take in long]
    ensembles = [take for kind, take in takes if kind in ENSEMBLES]
    return [_ensemble(rng, take) for take in ensembles if np.ptp(take.written[:, PART])]
