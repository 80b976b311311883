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
    if len(piece.bars) < 2 * SHORTEST_PERIOD:
        return ()
    likeness = likeness_by_lag(piece)
    repeats: list[Repeat] = []
    first_free_bar = 0
    for repeat in _worthwhile_repeats(piece, likeness):
        if repeat.first >= first_free_bar:
            closed = _with_its_cadence(repeat, likeness[repeat.period])
            repeats.append(closed)
            first_free_bar = closed.echoed.stop + closed.ending
    return tuple(repeats)


def _worthwhile_repeats(piece: DraftPiece, likeness: Floats) -> list[Repeat]:
    """In order, the best repeat from each bar at which beginning one saves as much as waiting.

    They may overlap.
    """
    bar_count = len(piece.bars)
    savings = _savings(piece, likeness)
    saved_before = np.pad(savings.cumsum(axis=1), ((0, 0), (1, 0)))  # (lags, bar lines)
    tie_cost = -NEVER if piece.is_stated else TIED_OVER_COST
    sign_costs = np.where(_is_tied_over(piece), tie_cost, 0)
    period, passes, ending = _choices(len(likeness))
    form_costs = REPEAT_COST + ENDING_COST * ending
    form_costs[period % PHRASE_BARS > 0] += ODD_PERIOD_COST

    most_saved_from = np.zeros(bar_count + 1)
    repeats = []
    for first in reversed(range(bar_count)):
        end = first + passes * period
        # A last ending may be shorter than the first, but it has at least one bar.
        fits = end - np.maximum(ending - 1, 0) <= bar_count
        echo_start = np.minimum(first + period, bar_count)
        echo_stop = np.minimum(end - ending, bar_count)
        gains = saved_before[period, echo_stop] - saved_before[period, echo_start] - form_costs
        sign_lines = (first, echo_start, echo_start - ending, echo_stop)
        gains -= sum(sign_costs[line] for line in sign_lines)
        saved_later = most_saved_from[np.minimum(end, bar_count)]
        totals = np.where(fits & (gains > 0), gains + saved_later, NEVER)
        best = totals.argmax()
        saved_by_waiting = most_saved_from[first + 1]
        most_saved_from[first] = max(saved_by_waiting, totals[best])
        if totals[best] >= saved_by_waiting:
            repeats.append(Repeat(first, int(period[best]), int(passes[best]), int(ending[best])))
    return repeats[::-1]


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
