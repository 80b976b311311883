"""Everything that is known about one recording, as the writers of files receive it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from scorify.core.audio import Audio
from scorify.core.draft import Draft
from scorify.core.grid import Reading
from scorify.core.keys import Key
from scorify.core.performance import Note, Performance
from scorify.core.processes import NO_HELPERS, Helpers
from scorify.core.score import Score


@dataclass(frozen=True)
class Sound:
    """The passage that was transcribed. It is too big to keep, so it is read again when needed.

    Both functions take a sample rate, or None for the recording's own.
    """

    start_s: float  # in the file
    duration_s: float
    source_count: int
    is_lost: bool  # Then both functions raise an error.
    recording: Callable[[int | None], Audio]
    sources: Callable[[int | None], tuple[Audio, ...]]  # from left to right


@dataclass(frozen=True)
class Manuscript:
    performance: Performance
    readings: tuple[Reading, ...]
    keys: tuple[tuple[Key, ...], ...]  # of each bar of each reading, at sounding pitch
    score: Score
    sound: Sound | None  # A file of notes has none.
    draft: Draft  # The score was written from this.
    heard_language: str | None = None  # The speech recogniser took the words to be in this.
    helpers: Helpers = field(default=NO_HELPERS, compare=False)  # They export and engrave it.

    @property
    def playable(self) -> Sound | None:
        """The sound, if it can still be read."""
        return self.sound if self.sound and not self.sound.is_lost else None

    def notes_with_bars(self) -> Iterator[tuple[Note, int, int]]:
        """Each note, its part's index, and the number of the bar in which it is written."""
        printed = self.draft.printed_bars
        first = 0
        for reading in self.readings:
            for index, part in reading.parts.items():
                for placed in part:
                    bar = self.score.bar_number(printed[first + reading.grid.bar_at(placed.start)])
                    yield from ((note, index, bar) for note in placed.played)
            first += len(reading.grid.bars)
