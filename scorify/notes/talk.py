"""What comes before the music stays off the page: an announcement, a count-in, a metronome."""

import numpy as np
from scipy.ndimage import label, maximum_filter1d, uniform_filter1d

from scorify.core.arrays import TINY, Bools
from scorify.core.performance import Note
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing
from scorify.pitch.timbres import TIMBRES

WINDOW_S = 1.5  # One short sung note may sound like a word, but a whole phrase does not.
WORD_S, LONGEST_WORD_S, PAUSE_S = 0.24, 0.35, 0.1
AUDIBLE = 0.1  # A frame sounds if the squares of its probabilities add up to more than this.
SURE_NOTE, FEWEST_CLICKS = 0.82, 3
EVEN_SHARE, CLICK_SHARE = 0.1, 0.6  # Both are shares of the time from click to click.
VOCAL = [TIMBRES.index("voice"), TIMBRES.index("speech")]
TALK_SHARE, VOCAL_SHARE = 0.7, 0.5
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
    # A counted number is too short to show its timbre, so one that is left alone goes too.
    sounds = total > AUDIBLE
    is_talk |= _lone_sounds(sounds & ~is_talk, maximum_filter1d(sounds & is_talk, size))
    takes_all = total[is_talk].sum() >= MOST_SILENCED * total.sum()
    if takes_all and spoken.sum() <= CLEAR_SHARE * total.sum():
        return hearing
    return hearing.only(~is_talk[hearing.frames])


def _lone_sounds(sounds: Bools, near: Bools) -> Bools:
    """The frames of each sound that has silence on both sides, is short, and is wholly `near`."""
    runs, _ = label(maximum_filter1d(sounds, round(PAUSE_S / HOP_S)))
    is_short = np.bincount(runs) * HOP_S < LONGEST_WORD_S + PAUSE_S
    return (is_short & (np.bincount(runs, sounds & ~near) == 0))[runs] & (runs > 0)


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
