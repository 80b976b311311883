"""The page's score, engraved one stretch of bars at a time.

A mended note then costs one stretch and not the whole score, and helpers can share the rest.
"""

import re
from bisect import bisect_left
from functools import lru_cache, partial
from itertools import accumulate, pairwise

from scorify.core.processes import NO_HELPERS, Helpers, Job
from scorify.core.score import Score
from scorify.display.lines import engraved_in_lines
from scorify.display.pages import engrave
from scorify.formats.musicxml.stretches import Stretch
from scorify.formats.musicxml.writer import numbered_musicxml

NARROWEST_WITH_SET_LINES = 2000
REMEMBERED_STRETCHES = 512  # This holds an hour of piano music, or many steps of undoing.
STRETCHES_IN_SIGHT = 3
SHORTEST_LAST_LINE = 0.7  # This is a share of what the stretch's other lines hold.
EMPTY_BAR_WIDTH = 2  # A bar is as wide as so many notes, and its own.
OPTIONS = {
    "adjustPageHeight": True,
    "header": "none",
    "pageMarginTop": 20,
    "pageMarginBottom": 20,
    "svgViewBox": True,
    "svgHtml5": True,
    "svgFormatRaw": True,  # Without white space it is half the size, and made sooner.
}
FIRST_METRE = re.compile(r'(<part id="\w+">.*?<time)>', re.DOTALL)
FIRST_BAR_OF_LINE = re.compile(r'class="system".*?data-id="bar-(\d+)"', re.DOTALL)


def engraved(
    stretches: list[Stretch], width: int, first: int | None = None, helpers: Helpers = NO_HELPERS
) -> list[str | None]:
    """The SVG of each stretch.

    With `first`, the stretch at the top of the screen, this waits only for what the user can see.
    The others are begun, and are None if they are not ready.
    """
    numbers = range(len(stretches))
    wanted = numbers if first is None else numbers[first : first + STRETCHES_IN_SIGHT]
    jobs = {n: _engraving(stretches[n], width, helpers) for n in dict.fromkeys((*wanted, *numbers))}
    for number in wanted:
        jobs[number].result()
    return [jobs[n].result() if jobs[n].is_done else None for n in numbers]


@lru_cache(maxsize=REMEMBERED_STRETCHES)
def _engraving(stretch: Stretch, width: int, helpers: Helpers) -> Job[str]:
    return helpers.begin(partial(_engraved, stretch, width))


def _engraved(stretch: Stretch, width: int) -> str:
    """Its lines read on from those before it, so they repeat no name and no metre."""
    document = numbered_musicxml(stretch)
    seed = width + stretch.first_number  # All stretches are on one page, so their ids must differ.
    options = OPTIONS | {"pageWidth": width, "xmlIdSeed": seed}
    if not stretch.opens:
        document = FIRST_METRE.sub(r'\1 print-object="no">', document)
        document = document.replace("<part-name>", '<part-name print-object="no">')
    if not stretch.closes:
        options |= {"minLastJustification": 0}  # The music goes on, so its last line is full.

    def engraving(text: str, breaks: str) -> list[str]:
        return engrave(text.encode(), breaks=breaks, **options)

    if any(time.starts_line for time in stretch.score.times):
        # A phone has no room for so many bars on a line as paper has.
        if width < NARROWEST_WITH_SET_LINES:
            return "\n".join(engraving(document, "auto"))
        return "\n".join(engraved_in_lines(stretch.score, document, engraving))
    svg = "\n".join(engraving(document, "auto"))
    firsts = [int(bar) for bar in FIRST_BAR_OF_LINE.findall(svg)]
    if stretch.closes or not (even := _even_lines(stretch.score, firsts)):
        return svg
    for bar in even:
        document = re.sub(
            f'<measure id="bar-{bar}"[^>]*>', r'\g<0><print new-system="yes"/>', document
        )
    return "\n".join(engraving(document, "line"))


def _even_lines(score: Score, firsts: list[int]) -> list[int]:
    """Other bars at which the later lines begin, if the last line has much less than its share."""
    edges = list(accumulate(_bar_widths(score), initial=0))
    total_width = edges[-1]
    earlier_width = edges[firsts[-1]]
    last_width = total_width - earlier_width
    line_count = len(firsts)
    if line_count < 2 or last_width >= SHORTEST_LAST_LINE * earlier_width / (line_count - 1):
        return []
    middles = [(start + end) / 2 for start, end in pairwise(edges)]
    even_breaks = [total_width * line / line_count for line in range(1, line_count)]
    first_bars = {bisect_left(middles, place) for place in even_breaks}
    return sorted(first_bars - {0, len(middles)})


def _bar_widths(score: Score) -> list[int]:
    """About how wide each bar is printed, counted in notes."""
    staves = [staff for part in score.parts for staff in part.staves]
    widths = []
    for bars in zip(*staves, strict=True):
        onsets = {onset for bar in bars for onset, _, _ in bar.timed_events()}
        widths.append(EMPTY_BAR_WIDTH + len(onsets))
    return widths
