"""A metronome that counts in before the music stays off the page."""

import numpy as np

from scorify.core.performance import Note

SURE_NOTE = 0.82
FEWEST_CLICKS = 3
EVEN_SHARE, CLICK_SHARE = 0.1, 0.6  # Both are shares of the time from click to click.


def without_count_in(notes: list[Note]) -> list[Note]:
    """Without a metronome's beeps before the music: doubtful, short and evenly spaced notes."""
    count = next((n for n, note in enumerate(notes) if note.confidence > SURE_NOTE), 0)
    if count < FEWEST_CLICKS:
        return notes
    onsets_s, offsets_s = np.array([(note.onset_s, note.offset_s) for note in notes[:count]]).T
    steps_s = np.diff(onsets_s)
    is_even = np.ptp(steps_s) < EVEN_SHARE * steps_s.mean()
    is_short = (offsets_s - onsets_s).max() < CLICK_SHARE * steps_s.mean()
    return notes[count:] if is_even and is_short else notes
