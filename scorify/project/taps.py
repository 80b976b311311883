"""Find the bars among a user's taps. A key may bounce, a finger slip, or a bar be missed."""

from collections.abc import Sequence
from itertools import pairwise
from math import log

SHORTEST_TAPPED_BAR_S = 0.45  # Taps that are closer than this are a double press.
SAME_BAR_RATIO = 1.35  # A player's bars may differ so much from the usual one.
SKIP_RATIO = 1.6  # After a longer wait than this many bars, a new run of taps begins.
NEIGHBOURS = 4  # A bar is looked for among so many taps.
MOST_TAPS = 400


def tapped_runs(times_s: Sequence[float]) -> list[list[float]]:
    """Runs of consecutive bar lines, without the stray taps. If there is no bar, the first tap."""
    taps_s = sorted(times_s)[:MOST_TAPS]
    gaps_s = {
        round(later - earlier, 2)
        for index, earlier in enumerate(taps_s)
        for later in taps_s[index + 1 : index + 3]
    }
    lengths_s = [gap_s for gap_s in gaps_s if gap_s >= SHORTEST_TAPPED_BAR_S]
    if not lengths_s:
        return [taps_s[:1]]
    _, bar_s, kept_s = max(_best_chain(taps_s, bar_s) for bar_s in lengths_s)
    runs = [kept_s[:1]]
    for earlier, later in pairwise(kept_s):
        if later - earlier > SKIP_RATIO * bar_s:
            runs.append([])
        runs[-1].append(later)
    return [run for run in runs if len(run) > 1]


def _best_chain(taps_s: list[float], bar_s: float) -> tuple[float, float, list[float]]:
    """The worth, the length, and the taps that make the most and steadiest bars of about it."""
    chains: list[tuple[float, list[float]]] = []  # the best that ends with each tap
    for index, tap_s in enumerate(taps_s):
        best: tuple[float, list[float]] = (0.0, [])
        for worth, chain in chains[max(0, index - 2 * NEIGHBOURS) :]:
            ratio = (tap_s - chain[-1]) / bar_s
            if 1 / SAME_BAR_RATIO < ratio < SAME_BAR_RATIO:
                worth += 1 - abs(log(ratio))
            elif ratio <= SKIP_RATIO:
                continue
            if worth > best[0]:
                best = (worth, chain)
        chains.append((best[0], [*best[1], tap_s]))
    worth, chain = max(chains, key=lambda own: own[0])
    # Of lengths that explain as many bars, the longer leaves fewer taps in mid-bar.
    return round(worth, 1), bar_s, chain
