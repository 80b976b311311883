"""Place recordings around a head, as two microphones would hear them."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import oaconvolve

from scorify.core.audio import Audio, live_channels, mono, playing_level, resample
from scorify.mixing.head import Head

PEAK = 0.89  # 1 dB under full scale
RESAMPLING_ROOM = 64  # The resampler rings on into so many samples of silence.


def mix_through_head(sources: Sequence[Audio], azimuths_deg: Sequence[float], head: Head) -> Audio:
    """The sources as the two ears of a head hear them.

    They are made equally loud. The mix has the highest of their rates and the length of the
    longest, and it never clips.
    """
    rate_hz = max(source.rate_hz for source in sources)
    heard = []
    for source, azimuth_deg in zip(sources, azimuths_deg, strict=True):
        dry = resample(mono(live_channels(source)), rate_hz)
        padded = np.pad(head.response(azimuth_deg).samples, ((0, RESAMPLING_ROOM), (0, 0)))
        response = resample(Audio(padded, head.rate_hz), rate_hz)
        heard.append(oaconvolve(dry.samples / playing_level(dry), response.samples, axes=0))
    ears = np.zeros((max(map(len, heard)), 2), np.float32)
    for sound in heard:
        ears[: len(sound)] += sound
    return Audio(ears * (PEAK / abs(ears).max()), rate_hz)
