"""`play`."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from scorify.api.inputs import AnyPath, Source, passage
from scorify.core.audio import Audio, mono, playing_level
from scorify.core.errors import warn
from scorify.core.settings import Settings
from scorify.core.spectra import excerpt
from scorify.core.synthesis import PEAK, synthesise
from scorify.formats.project.archive import is_project
from scorify.formats.project.reader import read_project
from scorify.formats.registry import SCORE_EXTENSIONS, read_performance
from scorify.listening import audible
from scorify.pipeline import manuscript_of
from scorify.pitch.tuning import estimate_tuning

RATE_HZ = 32000


def play(notes: AnyPath, *, recording: Source | None = None) -> Audio:
    """A file of notes, a score or a project as plain tones, to check it by ear.

    With `recording`, that is in the left ear and the notes are in the right, at its tuning.

    >>> round(play("samples/minuet.musicxml").duration_s)
    12
    """
    path = Path(notes)
    is_stored = is_project(path)
    performance = (
        manuscript_of(read_project(path)).performance if is_stored else read_performance(path)
    )
    if recording is None:
        return synthesise(performance, RATE_HZ)
    if path.suffix.lower() in SCORE_EXTENSIONS:
        message = (
            "A score has one steady tempo and will drift from the recording; use its .csv or .mid."
        )
        warn(message)
    original = mono(audible(passage(recording, Settings(), RATE_HZ)))
    ears = (
        original,
        synthesise(replace(performance, tuning_hz=estimate_tuning([original])), RATE_HZ),
    )
    size = max(len(ear.samples) for ear in ears)
    both = np.hstack([excerpt(ear.samples, 0, size) / (playing_level(ear) or 1) for ear in ears])
    return Audio(both * (PEAK / abs(both).max()), RATE_HZ)
