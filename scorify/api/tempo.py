"""`tempo`."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scorify.api.inputs import Source, passage, settings_from
from scorify.arrangement.passage import selected
from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio, mono
from scorify.core.errors import ScorifyError
from scorify.core.limits import check_size
from scorify.core.performance import Performance
from scorify.core.settings import Settings
from scorify.formats.registry import notes_in
from scorify.listening import audible, listen
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.power import power_bpm
from scorify.rhythm.reading import read_rhythm
from scorify.rhythm.sound_tempo import (
    explained_share,
    measured_bpm,
    novelty,
    pulse_bpm,
    track_beats,
)

OPENING_S = 40
FEWEST_NOTES = 8
SURE = 0.8
CLEAR_SHARE = 0.93
NEAR_MUSIC_S = 0.1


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
    """The tempo and the beats of any music, from `start` to `end`.

    Where the notes are clear, they are counted as for a score, since syncopation misleads a method
    that knows only loudness. A band with drums is measured by its sound. `method` "power" takes the
    tempo from the spectrum of block power.

    >>> round(tempo("samples/minuet-piano.ogg").bpm)
    120
    """
    if method not in ("auto", "power"):
        raise ScorifyError(f"Bad method: '{method}' is not one of auto, power.")
    settings = settings_from(None, {"start": start, "end": end})
    if not isinstance(source, Audio) and (notes := notes_in(Path(source))):
        bpm, beats_s = _counted(selected(notes, settings))
    else:
        bpm, beats_s = _of_sound(mono(audible(passage(source, settings, ANALYSIS_RATE_HZ))), method)
        beats_s += settings.start or 0
    return Tempo(round(bpm, 1), tuple(beats_s[beats_s >= 0].round(3).tolist()))


def _counted(performance: Performance) -> tuple[float, Floats]:
    check_size(performance)
    grid = read_rhythm(performance, Constraints())[0].grid
    return grid.bpm, np.array(grid.beats_s)


def _of_sound(audio: Audio, method: str) -> tuple[float, Floats]:
    curves = novelty(audio)
    bpm = pulse_bpm(curves)  # This also refuses a sound that has no beat.
    if method == "power":
        return (bpm := power_bpm(audio)), track_beats(curves, bpm)
    if performance := _clear_notes(audio):
        bpm, beats_s = _counted(performance)
        first_s, *_, last_s = sorted(n.onset_s for part in performance.parts for n in part.notes)
        return bpm, beats_s[abs(beats_s - beats_s.clip(first_s, last_s)) < NEAR_MUSIC_S].clip(0)
    beats_s = track_beats(curves, bpm)
    return measured_bpm(beats_s, bpm), beats_s


def _clear_notes(audio: Audio) -> Performance | None:
    """The notes, if those of the opening explain its attacks."""
    opening = replace(audio, samples=audio.samples[: OPENING_S * audio.rate_hz])
    try:
        performance = listen(opening, Settings()).performance
    except ScorifyError:
        return None
    notes = (note for part in performance.parts if not part.is_kit for note in part.notes)
    onsets_s = np.array([note.onset_s for note in notes if note.confidence > SURE])
    if len(onsets_s) < FEWEST_NOTES or explained_share(novelty(opening), onsets_s) < CLEAR_SHARE:
        return None
    return performance if audio.duration_s <= OPENING_S else listen(audio, Settings()).performance
