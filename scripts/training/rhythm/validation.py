"""Measure the rhythm stage on held-out takes, and fit the weights that rank its proposals."""

import argparse
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from mir_eval.util import match_events
from scipy.optimize import minimize
from scipy.special import softmax

from scorify.core.arrays import Floats
from scorify.rhythm.classes import FIRST_PLACE
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.counting import MERIT_WEIGHTS, Count
from scorify.rhythm.moments import Moments, group_moments
from scorify.rhythm.section import best_counting, counted_section
from training.rhythm.examples import bar_kind, metre_of, moment_positions, tapped
from training.rhythm.performer import Take
from training.rhythm.repertoire import Repertoire

TAKE_S, WINDOW_S = 32, 0.07
UNITS = (1, 2, 1 / 2, 4, 1 / 4, 3 / 2, 2 / 3, 3, 1 / 3)


def validation_takes(corpus: Path, count: int) -> list[tuple[str, Take]]:
    repertoire, rng, takes = Repertoire(corpus, validation=True), np.random.default_rng(1), []
    while len(takes) < count:
        take = repertoire.take(rng, kind := repertoire.kind(rng), beats=110)
        take = take.rows(take.played[:, 0] < take.played[0, 0] + TAKE_S)
        takes += [(kind, take)] * (len(take.played) > 12)
    return takes


def agreement(true_s: Floats, found_s: Floats, onsets_s: Floats) -> float:
    """F of the times that lie within the music."""
    first_s, last_s = onsets_s.min() - WINDOW_S, onsets_s.max() + WINDOW_S
    true_s, found_s = (t[(t > first_s) & (t < last_s)] for t in (true_s, found_s))
    return 2 * len(match_events(true_s, found_s, WINDOW_S)) / max(1, len(true_s) + len(found_s))


def beats_and_bars(take: Take, moments: Moments, count: Count) -> tuple[float, float]:
    beats_s, sizes = count.barring.beats_s, [kind.beats for kind in count.barring.kinds]
    lines_s = take.beats_s[:-1][np.isin(take.places, FIRST_PLACE)]
    bars = agreement(lines_s, beats_s[np.cumsum([0, *sizes])], moments.times_s)
    return agreement(take.beats_s, beats_s, moments.times_s), bars


def rhythm_share(take: Take, moments: Moments, positions: list) -> float:
    """The share of right steps from moment to moment, in the best beat unit."""
    true = moment_positions(take, moments)
    found = np.array(positions, float)[~np.isnan(true)]
    true = true[~np.isnan(true)]
    return max(np.isclose(np.diff(true), unit * np.diff(found), atol=0.02).mean() for unit in UNITS)


def _given(take: Take, what: str) -> Constraints:
    metre = metre_of(bar_kind(take))
    taps_s = tuple(tapped(np.random.default_rng(len(take.played)), take).tolist())
    constraints = Constraints(metre if what != "nothing" else None)
    return replace(constraints, tap_runs=(taps_s,)) if what == "taps" and taps_s else constraints


def fitted_weights(merits: list[Floats], worth: list[Floats]) -> Floats:
    """The weights under which a softly chosen proposal is worth most."""

    def loss(weights: Floats) -> float:
        expected = [softmax(m @ weights) @ w for m, w in zip(merits, worth, strict=True)]
        return -np.mean(expected) + 2e-4 * weights @ weights

    return minimize(loss, MERIT_WEIGHTS).x


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--takes", type=int, default=400)
    parser.add_argument("--given", choices=("nothing", "metre", "taps"), default="nothing")
    args = parser.parse_args()
    rows, merits, worth = defaultdict(list), [], []
    for kind, take in validation_takes(args.corpus, args.takes):
        moments = group_moments(take.table())
        counts, listener, constraints = best_counting(moments, _given(take, args.given))
        figures = np.array([beats_and_bars(take, moments, count) for count in counts])
        positions = counted_section(moments, counts[0], listener, constraints).positions
        row = *figures[0], rhythm_share(take, moments, positions), *figures.max(axis=0)
        for name in (kind, "all"):
            rows[name].append(row)
        merits.append(np.array([count.merits for count in counts]))
        worth.append(figures.mean(axis=1))
    print("kind           takes  beats   bars rhythm   best proposal's beats and bars")
    for kind, table in sorted(rows.items()):
        print(f"{kind:14} {len(table):5}", *(f"{mean:6.3f}" for mean in np.mean(table, axis=0)))
    weights = fitted_weights(merits, worth)
    chosen = [
        [w[(m @ own).argmax()] for m, w in zip(merits, worth, strict=True)]
        for own in (MERIT_WEIGHTS, weights)
    ]
    print(
        "merit weights", weights.round(2).tolist(), "would give", np.mean(chosen, axis=1).round(3)
    )


if __name__ == "__main__":
    main()
