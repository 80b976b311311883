"""Where the voice clearly speaks, and does not sing."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import Bools, runs
from scorify.core.errors import warn
from scorify.pitch.features import HOP_S
from scorify.singer.line import Line

VOICED = 0.5
PAUSE_S = 0.3  # A longer silence ends a phrase.
CLEAR_TALK = 0.8
SHORTEST_TALK_S = 0.5  # With less voiced sound, a word cannot be told from a short note.
PLAYED_PERCENTILES = (2, 98)  # A few stray frames do not begin or end the playing.
LONGEST_WORDS_S = 6.0
JOINED_S = 2.0  # Phrases of talk that are nearer than this are reported as one.
MOST_LISTED = 6


def words_around(line: Line, is_played: Bools) -> Bools:
    """A few seconds of voice before or after an instrument, which nobody sings with.

    Counting in on one pitch can pass for singing, but a song does not end where its piano begins.
    """
    is_voiced = line.voiced > VOICED
    is_outside = np.zeros(len(is_voiced), bool)
    if not is_played.any():
        return is_outside
    first, last = np.percentile(np.flatnonzero(is_played), PLAYED_PERCENTILES).astype(int)
    is_outside[:first] = is_outside[last:] = True
    outside_s, inside_s = (HOP_S * is_voiced[own].sum() for own in (is_outside, ~is_outside))
    are_words = inside_s < outside_s < min(LONGEST_WORDS_S, HOP_S * is_played.sum())
    return is_outside & _phrases(line) & are_words


def _phrases(line: Line) -> Bools:
    return maximum_filter1d(line.voiced > VOICED, round(PAUSE_S / HOP_S))


def spoken_frames(line: Line) -> Bools:
    """A phrase is judged as a whole, since one short sung note may sound like a word."""
    is_voiced = line.voiced > VOICED
    is_spoken = np.zeros(len(is_voiced), bool)
    for first, stop in runs(_phrases(line)):
        talk = line.talk[first:stop][is_voiced[first:stop]]
        is_spoken[first:stop] = len(talk) * HOP_S > SHORTEST_TALK_S and talk.mean() > CLEAR_TALK
    return is_spoken


def silenced(line: Line, frames: Bools) -> Line:
    kept = ~frames
    return replace(
        line, voiced=line.voiced * kept, in_note=line.in_note * kept, onset=line.onset * kept
    )


def report_talk(is_spoken: Bools, start_s: float) -> None:
    """Says which seconds were left out. `start_s` is the time of the first frame."""
    spans_s: list[list[float]] = []
    for first, stop in runs(is_spoken):
        if spans_s and first * HOP_S - spans_s[-1][1] < JOINED_S:
            spans_s[-1][1] = stop * HOP_S
        else:
            spans_s.append([first * HOP_S, stop * HOP_S])
    if not spans_s:
        return
    listed = [f"{start_s + a:.1f} to {start_s + b:.1f} s" for a, b in spans_s[:MOST_LISTED]]
    more = f", and {len(spans_s) - MOST_LISTED} more" if len(spans_s) > MOST_LISTED else ""
    warn(
        f"Talk was left out ({', '.join(listed)}{more}); if that is singing, give "
        "--instrument voice."
    )
