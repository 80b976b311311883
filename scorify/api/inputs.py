"""What every public function accepts: paths or Audio, and settings."""

import os
from collections.abc import Mapping
from pathlib import Path

from scorify.core.audio import Audio, resample, without_damage
from scorify.core.performance import Performance
from scorify.core.settings import Settings, updated
from scorify.formats.audio import reader as audio_reader
from scorify.formats.audio.writer import audio_writer
from scorify.formats.files import write_files
from scorify.formats.midi.reader import is_midi, read_midi
from scorify.formats.registry import holds_notes, read_performance

AnyPath = str | os.PathLike[str]
Source = AnyPath | Audio


def read_audio(path: AnyPath) -> Audio:
    """Any recording, or the sound of a video, at its own rate."""
    return audio_reader.read_audio(Path(path))


def write_audio(audio: Audio, path: AnyPath) -> None:
    """As .wav or .flac, without clipping."""
    write_files({Path(path): audio_writer(audio, Path(path))})


def settings_from(config: AnyPath | None, values: Mapping[str, object]) -> Settings:
    """A value beats the file, which beats the default."""
    settings = Settings()
    if config is not None:
        from scorify.formats.text.config import read_config

        settings = read_config(Path(config))
    settings = updated(settings, values)
    settings.check()
    return settings


def passage(source: Source, settings: Settings, rate_hz: int | None = None) -> Audio:
    """The sound from `start` to `end`, at `rate_hz` or its own rate."""
    if not isinstance(source, Audio):
        return audio_reader.read_audio(
            Path(source), rate_hz=rate_hz, start_s=settings.start, end_s=settings.end
        )
    first, stop = (
        None if s is None else round(s * source.rate_hz) for s in (settings.start, settings.end)
    )
    samples = without_damage(source.samples[first:stop])
    return resample(Audio(samples, source.rate_hz), rate_hz or source.rate_hz)


def paths_among(*sources: Source | None) -> list[Path]:
    return [
        Path(source) for source in sources if source is not None and not isinstance(source, Audio)
    ]


def notes_in(path: Path) -> Performance | None:
    """The notes, if this is a file of notes and not a recording under a misleading name."""
    if holds_notes(path):
        return None if audio_reader.is_recording(path) else read_performance(path)
    return read_midi(path) if is_midi(path) else None
