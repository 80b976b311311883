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
    """The bars with their metronome marks, "rit." and "a tempo".

    `played` tells the beats that lie between the first and the last onset.
    """
    if not played.any():
        played = np.ones_like(played)
    bar_beats = [bar.metre.beats for bar in bars]
    bar_of = np.repeat(np.arange(len(bars)), bar_beats)[played]
    lengths_s = np.diff(beats_s)[played]
    marked = list(bars)
    usual_s = np.empty(len(lengths_s))
    for span in _steady_spans(np.log(lengths_s), bar_of):
        beat_s = prevailing_beat_s(lengths_s[span])
        usual_s[span] = beat_s
        bar = bar_of[span.start] if span.start > 0 else 0
        marked[bar] = replace(bars[bar], bpm=60 / beat_s)
    return _with_ritardandos(marked, np.log(lengths_s / usual_s), bar_of)


def _with_ritardandos(bars: list[GridBar], stretch: Floats, bar_of: Ints) -> list[GridBar]:
    """With "rit." at each slowing, and "a tempo" after it unless a new mark or the end comes."""
    marked = list(bars)
    last_beat = len(bar_of) - 1
    for first, stop in _slowings(stretch):
        slow_bar = bar_of[min(first + 1, stop - 1)]
        marked[slow_bar] = replace(marked[slow_bar], words=(*marked[slow_bar].words, "rit."))
        beat_after = min(stop + 1, last_beat)
        resuming_bar = max(slow_bar + 1, bar_of[beat_after])
        if resuming_bar < bar_of[last_beat] and not marked[resuming_bar].bpm:
            marked[resuming_bar] = replace(marked[resuming_bar], words=("a tempo",))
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
    """The first and the stop of each run of beats that grow clearly longer.

    `stretch` is the logarithm of each beat's length over its metronome mark's.
    """
    smooth = median_filter(stretch, 3, mode="nearest")  # One long beat is only a pause.
    wavering = np.median(abs(stretch))
    needed = max(RITARDANDO, RUBATO_MARGIN * wavering)
    slowings = []
    for first, stop in runs(smooth > SLOWER):
        if stop - first < FEWEST_SLOW_BEATS:
            continue
        slowest = smooth[first + 1 : stop].max()
        if slowest > max(needed, smooth[first] + SLOWER):
            slowings.append((first, stop))
    return slowings


def find_fermatas(times_s: Floats, beats: Floats, beat_s: Floats) -> Bools:
    """Whether each onset is held well beyond its value. `beats` are the onsets' positions."""
    steps, steps_s = np.diff(beats), np.diff(times_s)
    due_s = steps * beat_s[:-1]
    held = (steps >= 1) & (steps_s > FERMATA_STRETCH * due_s) & (steps_s > due_s + FERMATA_WAIT_S)
    return np.r_[held, False]
