"""What every public function accepts: paths or Audio, and settings."""

import os
from collections.abc import Mapping
from pathlib import Path

from scorify.core.audio import Audio
from scorify.core.settings import Settings, setting_name, updated
from scorify.formats.audio import reader as audio_reader
from scorify.formats.audio.writer import audio_writer
from scorify.formats.files import write_files
from scorify.formats.text.lyrics import with_lyrics_read

AnyPath = str | os.PathLike[str]
Source = AnyPath | Audio


def read_audio(path: AnyPath) -> Audio:
    """Any recording, or the sound of a video, with its own rate and channels.

    A file is known by its content, whatever its name. A damaged one is read as far as it goes,
    with a `ScorifyWarning`.

    >>> audio = read_audio("samples/minuet-piano.ogg")
    >>> audio.rate_hz, audio.channels, round(audio.duration_s)
    (22050, 1, 13)
    """
    return audio_reader.read_audio(Path(path))


def write_audio(audio: Audio, path: AnyPath) -> None:
    """Write 24-bit .wav or .flac, whole or not at all. Nothing is clipped.

    >>> write_audio(Audio([0.0, 0.5, -0.5], 8000), "three.wav")
    >>> read_audio("three.wav").samples[:, 0].tolist()
    [0.0, 0.5, -0.5]
    """
    write_files({Path(path): audio_writer(audio, Path(path))})


def settings_from(
    config: AnyPath | None, values: Mapping[str, object], earlier: Settings | None = None
) -> Settings:
    """A value beats the file, which beats a project's `earlier` settings and the defaults."""
    return given_settings(config, values, earlier)[0]


def given_settings(
    config: AnyPath | None, values: Mapping[str, object], earlier: Settings | None = None
) -> tuple[Settings, frozenset[str]]:
    """As `settings_from`, with the names of those that the file or the values give."""
    from_file = {}
    if config is not None:
        from scorify.formats.text.config import config_values

        from_file = config_values(Path(config))
    settings = updated(earlier or Settings(), with_lyrics_read(from_file))
    settings = updated(settings, with_lyrics_read(values))
    settings.check()
    given = (*from_file.items(), *values.items())
    return settings, frozenset(setting_name(name) for name, value in given if value is not None)


def passage(source: Source, settings: Settings, rate_hz: int | None = None) -> Audio:
    """The sound from `start` to `end`, at `rate_hz` or its own rate."""
    return audio_reader.read_passage(path_or_audio(source), settings, rate_hz)


def path_or_audio(source: Source) -> Path | Audio:
    return source if isinstance(source, Audio) else Path(source)


def paths_among(*sources: Source | None) -> list[Path]:
    return [
        Path(source) for source in sources if source is not None and not isinstance(source, Audio)
    ]
