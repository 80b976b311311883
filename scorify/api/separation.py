"""`separate`."""

from scorify.api.inputs import AnyPath, Source, passage, settings_from
from scorify.core.audio import Audio
from scorify.core.errors import ScorifyError
from scorify.core.progress import Progress, reporting
from scorify.core.settings import Settings
from scorify.listening import audible
from scorify.separation.harmonic import split_percussive
from scorify.separation.sources import find_sources


def separate(
    source: Source,
    *,
    method: str = "infomax",
    config: AnyPath | None = None,
    progress: Progress | None = None,
    **settings: object,
) -> dict[str, Audio]:
    """A recording's stems by name, at its own rate.

    "infomax" (Bell and Sejnowski 1995) separates two channels by direction. It gives "source-1"
    (left) and, if there are two, "source-2". "hpss" (Driedger, Müller and Disch 2014) gives
    "harmonic", "percussive" and "residual", which add up to the input. Of the settings, `sources`,
    `start`, `end` and `hpss` apply.

    >>> duet = mix("samples/ode-to-joy-violin.ogg", "samples/ode-to-joy-bassoon.ogg")
    >>> list(separate(duet, end=6))
    ['source-1', 'source-2']
    """
    chosen = settings_from(config, settings)
    with reporting(progress):
        return separate_with(passage(source, chosen), method, chosen)


def separate_with(audio: Audio, method: str, settings: Settings) -> dict[str, Audio]:
    live = audible(audio)
    if method == "hpss":
        return split_percussive(audio, settings.hpss)
    if method == "infomax":
        return {
            f"source-{n}": stem for n, stem in enumerate(find_sources(live, settings.sources), 1)
        }
    raise ScorifyError(f"Bad method: '{method}' is not one of infomax, hpss.")
