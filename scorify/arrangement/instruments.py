"""The instruments that the settings name, and a guitar where a tablature needs one."""

from dataclasses import replace

from scorify.core.errors import ScorifyError, warn
from scorify.core.instruments import AUTOMATIC, CHOIR, DRUMS, INSTRUMENTS, instrument_named
from scorify.core.performance import Part, Performance
from scorify.core.settings import Settings
from scorify.notation.staves import is_line


def with_instruments(performance: Performance, settings: Settings) -> Performance:
    """The named instruments, from the top part down, and a guitar if a tablature needs one."""
    parts = list(performance.parts)
    names = settings.part_instruments
    if len(names) > len(parts):
        raise ScorifyError(
            f"{len(names)} instruments were named for {len(parts)} part(s); name fewer."
        )
    for index, name in enumerate(names):
        if name not in (AUTOMATIC, CHOIR):  # A choir has its voices already.
            _check_kit(parts[index], index, name)
            parts[index] = _played_on(parts[index], name)
    if settings.wants_tablature and not any(instrument_named(p.instrument).strings for p in parts):
        pitched = [index for index, part in enumerate(parts) if not part.is_kit]
        free = [index for index in pitched if not settings.names_instrument(index)]
        if not free:
            fretted = ", ".join(name for name, own in INSTRUMENTS.items() if own.strings)
            named = " or ".join(settings.instrument or [DRUMS])
            raise ScorifyError(
                f"There is no tablature for {named}; turn the tablature off, or "
                f"name one of {fretted}."
            )
        index = max(free, key=lambda own: (not is_line(parts[own].notes), own))
        if found := parts[index].instrument:
            warn(f"There is no tablature for {found}, so that part is written for a guitar.")
        parts[index] = _played_on(parts[index], "guitar")
    return replace(performance, parts=tuple(parts))


def _check_kit(part: Part, index: int, name: str) -> None:
    if part.is_kit and name != DRUMS:
        raise ScorifyError(
            f"Part {index + 1} is the drums, and cannot be written for {name}; name fewer "
            "instruments."
        )
    if name == DRUMS and not part.is_kit:
        raise ScorifyError(
            f"Part {index + 1} has pitches, and cannot be written for drums; a band's drums get "
            "the last part by themselves."
        )


def _played_on(part: Part, instrument: str) -> Part:
    return replace(part, instrument=instrument, name=None, program=None)
