"""What comes before the music stays off the page: a count-in, or a metronome."""

import numpy as np

from scorify.core.performance import Note
from scorify.pitch.hearing import Hearing
from scorify.pitch.timbres import TIMBRES

SURE_NOTE, FEWEST_CLICKS = 0.82, 3
EVEN_SHARE, CLICK_SHARE = 0.1, 0.6  # Both are shares of the time from click to click.
VOCAL = [TIMBRES.index("voice"), TIMBRES.index("speech")]
VOCAL_SHARE = 0.5


def without_words_around(notes: list[Note], hearing: Hearing) -> list[Note]:
    """A piano's or a guitar's notes, without a voice before the first or after the last.

    Counting in on one pitch can pass for singing, but a song does not end where its piano begins.
    """
    vocal = hearing.timbres_of(notes)[:, VOCAL].sum(axis=1) > VOCAL_SHARE
    played = np.flatnonzero(~vocal)
    return notes[played[0] : played[-1] + 1] if len(played) else notes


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
