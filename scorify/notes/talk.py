"""Talk, such as an announcement or a count-in, stays off the page."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from scorify.core.arrays import TINY
from scorify.pitch.network import CERTAIN, Hearing
from scorify.pitch.timbres import FRAMES_PER_TIMBRE, TIMBRES

WINDOW_S = 1.5  # One short sung note may sound like a word, but a whole phrase does not.
TALK_SHARE = 0.5
# If nearly all would go, and it is not clearly talk, it is a singer who is near to speech.
MOST_SILENCED, CLEAR_SHARE = 0.8, 0.75


def silence_talk(hearing: Hearing) -> None:
    """Clears the frames in which most of what sounds is speech."""
    roll = hearing.roll
    sounding = roll.sustain.reshape(len(hearing.timbres), FRAMES_PER_TIMBRE, -1).mean(axis=1) ** 2
    spoken = (sounding * hearing.timbres[..., TIMBRES.index("speech")]).sum(axis=1) / CERTAIN
    total, size = sounding.sum(axis=1), round(WINDOW_S / roll.hop_s / FRAMES_PER_TIMBRE)
    is_talk = uniform_filter1d(spoken, size) > TALK_SHARE * uniform_filter1d(total, size) + TINY
    # Near talk, each frame is judged alone, so that the music may begin at once after it.
    is_talk = maximum_filter1d(is_talk, size) & (
        uniform_filter1d(spoken - TALK_SHARE / 2 * total, 3) > 0
    )
    if (
        total[is_talk].sum() < MOST_SILENCED * total.sum()
        or spoken.sum() > CLEAR_SHARE * total.sum()
    ):
        frames = np.repeat(is_talk, FRAMES_PER_TIMBRE)
        roll.onset[frames] = roll.sustain[frames] = hearing.planes[:, frames] = 0
