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
JOINED_S = 2.0  # Phrases of talk that are nearer than this are reported as one.
MOST_LISTED = 6


def spoken_frames(line: Line) -> Bools:
    """A phrase is judged as a whole, since one short sung note may sound like a word."""
    is_voiced = line.voiced > VOICED
    is_spoken = np.zeros(len(is_voiced), bool)
    for first, stop in runs(maximum_filter1d(is_voiced, round(PAUSE_S / HOP_S))):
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
