"""A choir: Soprano, Alto, Tenor and Bass."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from scorify.core.errors import ScorifyError, warn
from scorify.core.instruments import CHOIR, CHOIR_CLEFS
from scorify.core.limits import check_size
from scorify.core.performance import EITHER_HAND, Part, Performance
from scorify.core.settings import Settings
from scorify.notes.lines import sounding_counts, split_lines

CHOIR_PROGRAM = 52  # This is General MIDI's "Choir Aahs".
FEWEST_SOUNDING = 2.5  # On average so many notes sound, though voices rest or sing in unison.
TOO_FEW = "A choir has four voices, and this music has fewer; name each part's instrument instead."


def as_choir(performance: Performance, settings: Settings, *, is_heard: bool) -> Performance:
    """With four named voices in the choir's place. A file may hold them as chords."""
    if CHOIR not in settings.instrument:
        return performance
    parts = list(performance.parts)
    first = settings.instrument.index(CHOIR)
    pitched = sum(not part.is_kit for part in parts)
    count = min(len(CHOIR_CLEFS), pitched - (len(settings.instrument) - 1))
    if count < 1:
        raise ScorifyError(TOO_FEW)
    voices = parts[first : first + count]
    if count < len(CHOIR_CLEFS):
        check_size(performance)
        voices = _in_four_lines(voices)
    elif is_heard:  # One that sounded like a lead singer has been put first.
        voices.sort(key=lambda part: -fmean(note.midi for note in part.notes))
    parts[first : first + count] = [
        replace(part, instrument="voice", name=name, program=CHOIR_PROGRAM)
        for part, name in zip(voices, CHOIR_CLEFS, strict=True)
    ]
    return replace(performance, parts=tuple(parts))


def _in_four_lines(parts: Sequence[Part]) -> list[Part]:
    """The parts' notes, shared out among four voices."""
    played = [note for part in parts for note in part.notes]
    notes = sorted(replace(note, hand=EITHER_HAND, sustain_s=0.0) for note in played)
    if sounding_counts(notes).mean() < FEWEST_SOUNDING:
        raise ScorifyError(TOO_FEW)
    same_timbre = np.ones((len(notes), 1))
    lines = split_lines(notes, same_timbre, len(CHOIR_CLEFS))
    if len(lines) < len(CHOIR_CLEFS):
        raise ScorifyError(TOO_FEW)
    lost = len(notes) - sum(map(len, lines))
    if lost:
        warn(f"{lost} note(s) fit into none of the choir's four voices, and are left out.")
    return [replace(parts[0], notes=tuple(line)) for line in lines]
