"""Talk, such as an announcement or a count-in, stays off the page."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from scorify.core.arrays import TINY
from scorify.core.performance import Note
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing
from scorify.pitch.timbres import TIMBRES

WINDOW_S = 1.5  # One short sung note may sound like a word, but a whole phrase does not.
WORD_S = 0.24
VOCAL = [TIMBRES.index("voice"), TIMBRES.index("speech")]
TALK_SHARE = 0.5
# If nearly all would go, and it is not clearly talk, it is a singer who is near to speech.
MOST_SILENCED, CLEAR_SHARE = 0.8, 0.75


def without_talk(hearing: Hearing) -> Hearing:
    """With silence in the frames in which most of what sounds is speech."""
    weight, size = hearing.plane("sounding") ** 2, round(WINDOW_S / HOP_S)
    total, spoken = (
        np.bincount(hearing.frames, own, hearing.frame_count).astype(float)
        for own in (weight, weight * hearing.timbre("speech"))
    )
    is_talk = uniform_filter1d(spoken - TALK_SHARE * total, size) > TINY
    # Near talk, each word is judged alone, so that the music may begin at once after it.
    is_word = uniform_filter1d(spoken - TALK_SHARE / 2 * total, round(WORD_S / HOP_S)) > TINY
    is_talk = maximum_filter1d(is_talk, size) & is_word
    takes_all = total[is_talk].sum() >= MOST_SILENCED * total.sum()
    if takes_all and spoken.sum() <= CLEAR_SHARE * total.sum():
        return hearing
    return hearing.only(~is_talk[hearing.frames])


def without_words_around(notes: list[Note], hearing: Hearing) -> list[Note]:
    """A piano's or a guitar's notes, without a voice before the first or after the last.

    Counting in on one pitch can pass for singing, but a song does not end where its piano begins.
    """
    vocal = hearing.timbres_of(notes)[:, VOCAL].sum(axis=1) > TALK_SHARE
    played = np.flatnonzero(~vocal)
    return notes[played[0] : played[-1] + 1] if len(played) else notes
