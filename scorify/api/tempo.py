"""`tempo`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scorify.api.inputs import Source, passage, settings_from
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio, mono
from scorify.core.errors import ScorifyError
from scorify.core.limits import check_size
from scorify.formats.registry import notes_in
from scorify.pipeline import audible, selected
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.power import power_bpm
from scorify.rhythm.reading import read_rhythm
from scorify.rhythm.sound_tempo import measured_bpm, novelty, pulse_bpm, track_beats


@dataclass(frozen=True)
class Tempo:
    bpm: float
    beats_s: tuple[float, ...]


def tempo(
    source: Source,
    *,
    method: str = "auto",
    start: float | str | None = None,
    end: float | str | None = None,
) -> Tempo:
    """The tempo and the beats of any music. `method` "power" is the block-power spectrum."""
    if method not in ("auto", "power"):
        raise ScorifyError(f"Bad method: '{method}' is not one of auto, power.")
    settings = settings_from(None, {"start": start, "end": end})
    if not isinstance(source, Audio) and (notes := notes_in(Path(source))):
        check_size(notes := selected(notes, settings))
        grid = read_rhythm(notes, Constraints())[0].grid
        bpm, beats_s = grid.bpm, np.array(grid.beats_s)
    else:
        audio = mono(audible(passage(source, settings, ANALYSIS_RATE_HZ)))
        curves = novelty(audio)
        bpm = pulse_bpm(curves)
        bpm = power_bpm(audio) if method == "power" else bpm
        beats_s = track_beats(curves, bpm) + (settings.start or 0)
        bpm = bpm if method == "power" else measured_bpm(beats_s, bpm)
    return Tempo(round(bpm, 1), tuple(beats_s[beats_s >= 0].round(3).tolist()))
