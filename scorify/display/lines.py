"""Where the lines of the engraved score begin, if the score itself begins some."""

import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.score import Score

MEASURE = re.compile(r'<measure (?:id="bar-\d+" )?([^>]*)>')
SYSTEM_OR_BAR = re.compile(r'class="system"|id="bar-(\d+)"')
NEW_LINE = '<print new-system="yes"/>'
FULLEST_LINE = 1.1  # A line may hold this much more than the engraver would put on it.


def engraved_in_lines(
    score: Score, document: str, engrave: Callable[[str, str], list[str]]
) -> list[str]:
    """`engrave` takes a document and Verovio's option "breaks".

    Verovio cannot both keep a line break after an ending and add its own. So a first engraving
    shows how wide the bars are, and each section is then cut into even lines.
    """
    starts = [bar for bar, time in enumerate(score.times) if time.starts_line]
    if not starts:
        return engrave(document, "auto")
    if not score.layout.bars_per_line:
        widths = _widths(engrave(_marked(document, score, set()), "auto"), len(score.times))
        sections = pairwise(sorted({0, *starts, len(widths)}))
        added = {first + bar for first, stop in sections for bar in _cuts(widths[first:stop])}
        document = _marked(document, score, added)
    return engrave(document, "line")


def _marked(document: str, score: Score, line_starts: set[int]) -> str:
    """With an id on each bar of the first part, and a new line at these."""
    bars = iter(range(len(score.times)))

    def marked(measure: re.Match[str]) -> str:
        bar = next(bars)
        return f'<measure id="bar-{bar}" {measure[1]}>' + NEW_LINE * (bar in line_starts)

    return MEASURE.sub(marked, document, len(score.times))


def _widths(pages: list[str], count: int) -> Floats:
    """Each bar's share of a line. One within a multi-bar rest has none."""
    lines: list[list[int]] = []
    # An element may have its id or its class twice, so a bar or a line can be found twice.
    for bar in SYSTEM_OR_BAR.findall("".join(pages)):
        if not bar:
            lines.append([])
        elif int(bar) not in lines[-1]:
            lines[-1].append(int(bar))
    lines = list(filter(None, lines))
    widths = np.zeros(count)
    for line in lines:
        widths[line] = 1 / len(line)
    if len(lines) > 1:  # The last line is not full.
        widths[lines[-1]] = 1 / max(map(len, lines[-2:]))
    return widths


def _cuts(widths: Floats) -> list[int]:
    """The bars that begin a section's later lines."""
    count = int(np.ceil(widths.sum() / FULLEST_LINE))
    before = np.where(widths > 0, widths.cumsum() - widths, np.inf)
    return [int(abs(before - widths.sum() * line / count).argmin()) for line in range(1, count)]
