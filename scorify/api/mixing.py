"""`mix`."""

from pathlib import Path

from scorify.api.inputs import AnyPath, Source, passage
from scorify.core.audio import Audio
from scorify.core.errors import ScorifyError
from scorify.core.settings import Settings
from scorify.formats.audio.sofa import read_sofa
from scorify.listening import audible
from scorify.mixing.binaural import mix_through_head
from scorify.mixing.head import kemar


def mix(
    first: Source,
    second: Source,
    *,
    azimuths: tuple[float, float] = (45, -45),
    hrtf: AnyPath | None = None,
) -> Audio:
    """Two recordings, made equally loud, as the ears of a measured head would hear them.

    `azimuths` are in degrees: 0 is ahead and 90 is left. `hrtf` is a SOFA file; the default head
    is MIT KEMAR. This makes test material for separation, whose true sources are known.

    >>> mix("samples/ode-to-joy-violin.ogg", "samples/ode-to-joy-bassoon.ogg").channels
    2
    """
    if len(azimuths) != 2 or not all(abs(degrees) <= 360 for degrees in azimuths):
        raise ScorifyError("Bad azimuths: give two angles from -360 to 360 degrees.")
    head = kemar() if hrtf is None else read_sofa(Path(hrtf))
    return mix_through_head(
        [audible(passage(s, Settings())) for s in (first, second)], azimuths, head
    )
