"""Which passages are played again: the repeats that save the most bars, by dynamic programming."""

import numpy as np

from scorify.arrangement.repeats.likeness import likeness_by_lag
from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.draft import DraftPiece
from scorify.core.repeats import Repeat

SHORTEST_PERIOD = 4
PASSES = np.arange(2, 17)
ENDINGS = np.arange(5)
PHRASE_BARS = 4
# A bar saves 1 if it is the same again, and nothing if it is only this alike.
BARELY_ALIKE = 0.5
OTHER_MUSIC = 0.3  # A bar that is less alike is never folded.
NEVER = -1e4
# These are in bars.
REPEAT_COST = 1.5
ENDING_COST = 0.2
ODD_PERIOD_COST = 0.4
TIED_OVER_COST = 0.5
UNUSUAL_SPREADS = 2.0
CADENCE_BARS = 2


def find_repeats(piece: DraftPiece) -> tuple[Repeat, ...]:
    """In order. They do not overlap, and none lies inside another."""
    count = len(piece.bars)
    if count < 2 * SHORTEST_PERIOD:
        return ()
    likeness = likeness_by_lag(piece)
    saved = np.pad(_savings(piece, likeness).cumsum(axis=1), ((0, 0), (1, 0)))
    sign_costs = _is_tied_over(piece) * (-NEVER if piece.is_stated else TIED_OVER_COST)
    period, passes, ending = _choices(len(likeness))
    own_costs = REPEAT_COST + ENDING_COST * ending + ODD_PERIOD_COST * (period % PHRASE_BARS > 0)
    best = np.zeros(count + 1)  # what can be saved from each bar on
    chosen: dict[int, Repeat] = {}
    for first in reversed(range(count)):
        end = first + passes * period
        # A last ending may be shorter than the first, but it has at least one bar.
        fits = end - np.maximum(ending - 1, 0) <= count
        stop, back = (np.minimum(bar, count) for bar in (end - ending, first + period))
        gains = saved[period, stop] - saved[period, back] - own_costs
        gains -= sign_costs[first] + sign_costs[back] + sign_costs[back - ending] + sign_costs[stop]
        totals = np.where(fits & (gains > 0), gains + best[np.minimum(end, count)], NEVER)
        index = totals.argmax()
        best[first] = max(best[first + 1], totals[index])
        if totals[index] >= best[first + 1]:
            chosen[first] = Repeat(
                first, int(period[index]), int(passes[index]), int(ending[index])
            )
    repeats: list[Repeat] = []
    for first, repeat in sorted(chosen.items()):
        if not repeats or first >= repeats[-1].echoed.stop + repeats[-1].ending:
            repeats.append(_with_its_cadence(repeat, likeness[repeat.period]))
    return tuple(repeats)


def _choices(lags: int) -> Ints:
    """Three rows: every period with every count of passes and every length of ending."""
    table = np.array(np.meshgrid(np.arange(SHORTEST_PERIOD, lags), PASSES, ENDINGS)).reshape(3, -1)
    return table[:, 2 * table[2] <= table[0]]


def _savings(piece: DraftPiece, likeness: Floats) -> Floats:
    """(lags, bars): what it is worth to write each bar as the one so many before it."""
    savings = np.nan_to_num((likeness - BARELY_ALIKE) / (1 - BARELY_ALIKE))
    savings[likeness < (1 - 1e-9 if piece.is_stated else OTHER_MUSIC)] = NEVER
    signatures = [(bar.metre, bar.key) for bar in piece.bars]
    numbers = {signature: number for number, signature in enumerate(signatures)}
    kinds = np.array([numbers[signature] for signature in signatures])
    for lag in range(1, len(savings)):
        savings[lag, lag:][kinds[lag:] != kinds[:-lag]] = NEVER
    if piece.is_stated:
        savings[:, [bool(bar.bpm or bar.words) for bar in piece.bars]] = NEVER
    # The rows under a repeat are its passes, so it cannot hold a file's own verses too.
    in_verses = (note for note in piece.notes if any(own.verse for own in note.syllables))
    savings[:, sorted({piece.grid.bar_at(note.start) for note in in_verses})] = NEVER
    return savings


def _is_tied_over(piece: DraftPiece) -> Bools:
    """For each bar line."""
    lines = np.array(piece.grid.bar_lines, float)
    starts, ends = np.array([(note.start, note.end) for note in piece.notes], float).T
    begun = np.searchsorted(np.sort(starts), lines, "left")
    return begun > np.searchsorted(np.sort(ends), lines, "right")


def _with_its_cadence(repeat: Repeat, likeness: Floats) -> Repeat:
    """Where the last pass closes less like the others than slips explain, it has its own ending."""
    echoed = np.nan_to_num(likeness[repeat.echoed], nan=1)
    others, closing = np.split(echoed, [-CADENCE_BARS])
    if repeat.ending or len(others) < CADENCE_BARS:
        return repeat
    is_unusual = closing < others.mean() - UNUSUAL_SPREADS * others.std() - 1e-9
    if not is_unusual.any():
        return repeat
    return repeat._replace(ending=CADENCE_BARS - int(is_unusual.argmax()))
