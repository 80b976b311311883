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
    sources: tuple[Audio, ...]  # one a part
    melodies: tuple[bool, ...]  # whether each part is one line
    start_s: float  # of this passage in the file
    original: Callable[[], Audio]  # fetches the recording at its own rate, which is too big to keep


@dataclass(frozen=True)
class Piece:
    performance: Performance
    readings: tuple[Reading, ...]
    keys: tuple[Key, ...]  # one a reading, at sounding pitch
    score: Score
    heard: Heard | None  # None if the input was notes

    def notes_with_bars(self) -> Iterator[tuple[Note, int, int]]:
        """Each note, its part's index, and the number of the bar in which it is written."""
        openings = [index for index, time in enumerate(self.score.times) if time.bpm]
        for reading, opening in zip(self.readings, openings, strict=True):
            first = self.score.bar_number(opening)
            for index, part in reading.parts.items():
                yield from (
                    (p.note, index, first + p.start // reading.grid.metre.bar_quarters)
                    for p in part
                )
