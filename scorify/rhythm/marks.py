"""What the page says of the tempo: metronome marks, "rit.", "a tempo" and fermatas."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import median_filter

from scorify.core.arrays import Bools, Floats, Ints, runs
from scorify.core.timeline import GridBar
from scorify.core.viterbi import IMPOSSIBLE, viterbi

TEMPO_STEP = 0.04  # The logarithms of the tempi that are tried lie this far apart.
TOLERATED = 0.08  # A beat this near its mark costs nothing.
FAR = 0.4  # No beat costs more.
NEW_MARK_COST = 3.0  # So a new tempo needs some ten beats that are far from the old one.
SMALLEST_CHANGE = 0.16
SLOWER = 0.07  # This is the logarithm of a ratio of lengths, as is the next.
RITARDANDO = 0.25
FEWEST_SLOW_BEATS = 3
RUBATO_MARGIN = 4.5  # A ritardando must exceed the player's usual wavering this many times.
FERMATA_STRETCH = 1.6
FERMATA_WAIT_S = 0.45  # A shorter wait is a breath, and is not written.
TEMPO_SPAN = 8  # beats


def prevailing_beat_s(lengths_s: Floats) -> float:
    """The median over several beats at a time, with the pauses cut out."""
    flowing_s = lengths_s[lengths_s < FERMATA_STRETCH * np.median(lengths_s)]
    span = max(1, min(TEMPO_SPAN, len(flowing_s) // 2))
    return float(np.median(np.convolve(flowing_s, np.full(span, 1 / span), "valid")))


def with_tempo_marks(bars: list[GridBar], beats_s: Floats, played: Bools) -> list[GridBar]:
    """`played` tells the beats that lie between the first and the last onset."""
    bar_of = np.repeat(np.arange(len(bars)), [bar.metre.beats for bar in bars])
    played = played if played.any() else ~played
    lengths_s = np.diff(beats_s)[played]
    bar_of = bar_of[played]
    marked = list(bars)
    usual_s = np.empty(len(lengths_s))
    for span in _steady_spans(np.log(lengths_s), bar_of):
        usual_s[span] = beat_s = prevailing_beat_s(lengths_s[span])
        bar = bar_of[span.start] if span.start else 0
        marked[bar] = replace(bars[bar], bpm=60 / beat_s)
    for first, stop in _slowings(np.log(lengths_s / usual_s)):
        begin = bar_of[min(first + 1, stop - 1)]
        marked[begin] = replace(marked[begin], words=(*marked[begin].words, "rit."))
        resume = max(begin + 1, bar_of[min(stop + 1, len(bar_of) - 1)])
        if resume < bar_of[-1] and not marked[resume].bpm:
            marked[resume] = replace(marked[resume], words=("a tempo",))
    return marked


def _steady_spans(log_lengths: Floats, bar_of: Ints) -> list[slice]:
    """The beats that share each metronome mark. A mark stands only at a bar line."""
    marks = np.arange(log_lengths.min(), log_lengths.max() + TEMPO_STEP, TEMPO_STEP)
    first_beats = np.unique(bar_of, return_index=True)[1]
    beat_costs = (abs(log_lengths[:, None] - marks) - TOLERATED).clip(0, FAR)
    bar_costs = np.add.reduceat(beat_costs, first_beats)
    moves = np.where(abs(marks - marks[:, None]) < SMALLEST_CHANGE, IMPOSSIBLE, -NEW_MARK_COST)
    np.fill_diagonal(moves, 0)
    mark_of_bar, _ = viterbi(-bar_costs, moves)
    changes = first_beats[1 + np.flatnonzero(np.diff(mark_of_bar))].tolist()
    return [slice(*pair) for pair in pairwise([0, *changes, len(log_lengths)])]


def _slowings(stretch: Floats) -> list[tuple[int, int]]:
    """Runs of beats that grow clearly longer. One long beat is a pause, and is smoothed away."""
    smooth = median_filter(stretch, 3, mode="nearest")
    needed = max(RITARDANDO, RUBATO_MARGIN * np.median(abs(stretch)))
    return [
        (first, stop)
        for first, stop in runs(smooth > SLOWER)
        if stop - first >= FEWEST_SLOW_BEATS
        and smooth[first + 1 : stop].max() > max(needed, smooth[first] + SLOWER)
    ]


def find_fermatas(times_s: Floats, beats: Floats, beat_s: Floats) -> Bools:
    """Whether each onset is held well beyond its value. `beats` are the onsets' positions."""
    steps, steps_s = np.diff(beats), np.diff(times_s)
    due_s = steps * beat_s[:-1]
    held = (steps >= 1) & (steps_s > FERMATA_STRETCH * due_s) & (steps_s > due_s + FERMATA_WAIT_S)
    return np.r_[held, False]
