"""Everything that is known about one recording, as the writers of files receive it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from scorify.core.audio import Audio
from scorify.core.grid import Reading
from scorify.core.keys import Key
from scorify.core.performance import Note, Performance
from scorify.core.score import Score


@dataclass(frozen=True)
class Heard:
    """The sound that was transcribed, at the analysis rate."""

    recording: Audio
    sources: tuple[Audio, ...]  # one per part; parts that share a channel have the same one
    melodies: tuple[bool, ...]  # whether each part is one line
    start_s: float  # of this passage in the file
    original: Callable[[], Audio]  # fetches the recording at its own rate, which is too big to keep

    @property
    def separated(self) -> list[Audio]:
        """Each source once, in the order of the parts."""
        return list(dict.fromkeys(self.sources))


@dataclass(frozen=True)
class Piece:
    performance: Performance
    readings: tuple[Reading, ...]
    keys: tuple[tuple[Key, ...], ...]  # of each bar of each reading, at sounding pitch
    score: Score
    heard: Heard | None  # None if the input was notes

    def notes_with_bars(self) -> Iterator[tuple[Note, int, int]]:
        """Each note, its part's index, and the number of the bar in which it is written."""
        first = self.score.bar_number(0)
        for reading in self.readings:
            for index, part in reading.parts.items():
                for placed in part:
                    bar = first + reading.grid.bar_at(placed.start)
                    yield from ((note, index, bar) for note in placed.played)
            first += len(reading.grid.bars)
