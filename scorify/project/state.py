"""The type of a project."""

from dataclasses import dataclass
from functools import cached_property
from math import inf
from pathlib import Path
from typing import NamedTuple

from scorify.band.section import RhythmSection
from scorify.core.audio import Audio
from scorify.core.lyrics import Transcript
from scorify.core.performance import TIME_DECIMALS, Note, Performance, numbered
from scorify.core.settings import Settings
from scorify.pitch.hearing import Hearing
from scorify.project.edits import Edit, NoteEdit
from scorify.project.pieces import PiecePlan, plans_from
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


class Correction(NamedTuple):
    """A change to one note, as format 1 stored it. It names the note by time and pitch."""

    part: int
    old: Note | None  # None adds a note.
    new: Note | None  # None deletes one.
    to_part: int | None = None  # None leaves it in its part.


class Passage(NamedTuple):
    """A time span of the recording. None stands for its own start or end."""

    start_s: float | None
    end_s: float | None

    @staticmethod
    def of(settings: Settings) -> "Passage":
        return Passage(settings.start, settings.end)

    def has(self, time_s: float) -> bool:
        return round(self.start_s or 0, TIME_DECIMALS) <= time_s < (self.end_s or inf)

    def covers(self, other: "Passage") -> bool:
        starts_sooner = (self.start_s or 0) <= (other.start_s or 0)
        return starts_sooner and (self.end_s or inf) >= (other.end_s or inf)


@dataclass(frozen=True)
class Project:
    performance: Performance  # It is as it was heard, and each note has an id.
    settings: Settings
    recording: Recording | None = None  # A file of notes has none.
    hearings: tuple[Hearing, ...] = ()  # The default method leaves one for each source.
    # Each hearing has the voice in it, or None. Older projects have no lines.
    lines: tuple[Line | None, ...] = ()
    edits: tuple[Edit, ...] = ()
    pieces: tuple[PiecePlan, ...] = (PiecePlan(),)
    # Edits name these notes, but the last listening did not hear them. Each follows its part.
    unheard: tuple[tuple[int, Note], ...] = ()
    # Format 1 showed these corrected notes outside the passage or the range, so they stay.
    exempt: frozenset[int] = frozenset()
    # The user cut a corrected take, so its draft is still decided for this wider passage.
    uncut: Passage | None = None
    corrections: tuple[Correction, ...] = ()  # Opening a project turns them into edits.
    transcript: Transcript | None = None  # It stays when the user no longer asks for its words.
    section: RhythmSection = RhythmSection()  # It is as it was heard, before any setting.

    def __post_init__(self) -> None:
        object.__setattr__(self, "performance", numbered(self.performance))
        if self.settings.pieces and len(self.pieces) == 1:
            object.__setattr__(self, "pieces", plans_from(self.settings.pieces, self.pieces))

    @cached_property
    def known_notes(self) -> dict[int, tuple[int, Note]]:
        """Each note that an edit may name, with the index of its part, by its id."""
        parts = enumerate(self.performance.parts)
        heard = ((index, note) for index, part in parts for note in part.notes)
        return {note.id: (index, note) for index, note in (*heard, *self.unheard)}

    @property
    def next_id(self) -> int:
        named = (edit.note for edit in self.edits if isinstance(edit, NoteEdit))
        return 1 + max((*self.known_notes, *named))
