"""A passage that is played several times and written once."""

from collections.abc import Sequence
from typing import NamedTuple


class Repeat(NamedTuple):
    """It counts in the bars as they were played. The first pass is the written one."""

    first: int
    period: int  # the bars from the start of one pass to that of the next
    passes: int
    ending: int = 0  # The last pass has other bars in place of so many at the end.

    @property
    def written(self) -> range:
        return range(self.first, self.first + self.period)

    @property
    def echoed(self) -> range:
        """The bars that are played and not written."""
        return range(self.written.stop, self.first + self.passes * self.period - self.ending)

    def passes_of(self, bar: int) -> int:
        """How often this written bar is played."""
        return self.passes - 1 if bar >= self.written.stop - self.ending else self.passes


def printed_bars(repeats: Sequence[Repeat], count: int) -> list[int]:
    """For each of so many played bars, the index of the printed bar that stands for it."""
    periods = {bar: repeat.period for repeat in repeats for bar in repeat.echoed}
    indices: list[int] = []
    printed = 0
    for bar in range(count):
        if bar in periods:
            indices.append(indices[bar - periods[bar]])
        else:
            indices.append(printed)
            printed += 1
    return indices


class FormSigns(NamedTuple):
    """What a printed bar shows of the form."""

    letter: str = ""  # A section begins here.
    opens_repeat: bool = False
    passes: int = 0  # With any, a repeat sign closes the bar.
    ending: tuple[int, ...] = ()  # It lies in the ending of these passes, from 1.
    closes_section: bool = False
