"""A project: what was heard or read, and everything that the user has decided about it."""

from dataclasses import dataclass
from pathlib import Path

from scorify.core.audio import Audio
from scorify.core.performance import Correction, Performance
from scorify.core.settings import Settings
from scorify.pitch.hearing import Hearing
from scorify.singer.line import Line


@dataclass(frozen=True)
class Recording:
    """Where a project's sound is, and which passage of it was listened to."""

    place: Path | Audio | None  # A stored project cannot know a sound that was never a file.
    size_bytes: int
    start_s: float
    duration_s: float
    reaches_end: bool
    channels: int
    sources: int
    is_lost: bool = False
    sha256: str | None = None  # This tells the file from another. Older projects lack it.


@dataclass(frozen=True)
class Project:
    performance: Performance  # without the corrections
    settings: Settings
    recording: Recording | None = None  # A file of notes has none.
    hearings: tuple[Hearing, ...] = ()  # The default method leaves one for each source.
    corrections: tuple[Correction, ...] = ()
    # Each hearing has the voice in it, or None. Older projects have no lines.
    lines: tuple[Line | None, ...] = ()
