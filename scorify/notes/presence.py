"""For how long the note network clearly heard each family of sounds."""

import numpy as np

from scorify.core.arrays import Bools
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing

SURE = 0.7
CLEAR_LEAD = 0.55  # A sound belongs to one family if that is this much likelier than the other.


def sounding_time_s(hearing: Hearing) -> float:
    return _time_s(hearing, hearing.plane("sounding") > SURE)


def clear_times_s(hearing: Hearing) -> tuple[float, float]:
    """For how long a held tone, and a struck sound, are clearly heard."""
    # A sound that could be of either family is evidence for neither.
    lead = hearing.plane("tone") - hearing.plane("struck")
    return _time_s(hearing, lead > CLEAR_LEAD), _time_s(hearing, lead < -CLEAR_LEAD)


def clear_shares(hearing: Hearing) -> tuple[float, float]:
    """As `clear_times_s`, in shares of the music's time."""
    held_s, struck_s = clear_times_s(hearing)
    music_s = max(HOP_S, sounding_time_s(hearing))
    return held_s / music_s, struck_s / music_s


def _time_s(hearing: Hearing, cells: Bools) -> float:
    """The length of all frames that have at least one of these cells."""
    return HOP_S * int(np.count_nonzero(np.bincount(hearing.frames[cells])))
