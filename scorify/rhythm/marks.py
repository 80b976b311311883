"""What the page says of the tempo: metronome marks, "rit.", "a tempo" and fermatas."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from scorify.core.arrays import Bools, Floats, Ints, runs
from scorify.core.timeline import GridBar
from scorify.core.viterbi import viterbi

TEMPO_STEP = 0.04  # The logarithms of the tempi that are tried lie this far apart.
TOLERATED, FAR = 0.08, 0.4  # A beat this near its mark costs nothing, and this far out no more.
NEW_MARK_COST = 3.0  # So a new tempo needs some ten beats that are far from the old one.
SMALLEST_CHANGE = 0.16
SLOWER, RITARDANDO, FEWEST_SLOW_BEATS = 0.07, 0.25, 3  # The first two are logarithms of ratios.
RUBATO_MARGIN = 4.5  # A ritardando must exceed the player's usual wavering this many times.
FERMATA_STRETCH, FERMATA_WAIT_S = 1.6, 0.45  # A shorter wait is a breath, and is not written.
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
    lengths_s, bar_of = np.diff(beats_s)[played], bar_of[played]
    marked, usual = list(bars), np.empty(len(lengths_s))
    for span in _steady_spans(np.log(lengths_s), bar_of):
        beat_s, bar = prevailing_beat_s(lengths_s[span]), bar_of[span.start] * (span.start > 0)
        marked[bar], usual[span] = replace(bars[bar], bpm=60 / beat_s), beat_s
    for first, stop in _slowings(np.log(lengths_s / usual)):
        begin = bar_of[min(first + 1, stop - 1)]
        marked[begin] = replace(marked[begin], words=(*marked[begin].words, "rit."))
        resume = max(begin + 1, bar_of[min(stop + 1, len(bar_of) - 1)])
        if resume < bar_of[-1] and not marked[resume].bpm:
            marked[resume] = replace(marked[resume], words=("a tempo",))
    return marked


def _steady_spans(lengths: Floats, bar_of: Ints) -> list[slice]:
    """The beats that share each metronome mark. A mark stands only at a bar line."""
    tempi = np.arange(lengths.min(), lengths.max() + TEMPO_STEP, TEMPO_STEP)
    firsts = np.unique(bar_of, return_index=True)[1]
    costs = np.add.reduceat((abs(lengths[:, None] - tempi) - TOLERATED).clip(0, FAR), firsts)
    apart = abs(tempi - tempi[:, None])
    moves = -np.where(apart < SMALLEST_CHANGE, 100, 1) * NEW_MARK_COST * (apart > 0)
    changes = firsts[1 + np.flatnonzero(np.diff(viterbi(-costs, moves)[0]))].tolist()
    return list(map(slice, [0, *changes], [*changes, len(lengths)]))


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
