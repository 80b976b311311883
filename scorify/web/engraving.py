"""The page's score, engraved one stretch of bars at a time.

A mended note then costs one stretch and not the whole score, and helpers can share the rest.
"""

import re
from functools import lru_cache, partial

from scorify.core.processes import Job
from scorify.display.pages import engrave
from scorify.formats.musicxml.stretches import Stretch
from scorify.formats.musicxml.writer import numbered_musicxml

REMEMBERED_STRETCHES = 256  # This holds an hour of piano music, or many steps of undoing.
STRETCHES_IN_SIGHT = 2
SHORTEST_FILLED_LINE = 0.35  # of the width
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


def engraved(stretches: list[Stretch], width: int, first: int | None = None) -> list[str | None]:
    """The SVG of each stretch.

    With `first`, the stretch at the top of the screen, this waits only for what the user can see.
    The others are begun, and are None if they are not ready.
    """
    numbers = range(len(stretches))
    wanted = numbers if first is None else numbers[first : first + STRETCHES_IN_SIGHT]
    jobs = {n: _engraving(stretches[n], width) for n in dict.fromkeys((*wanted, *numbers))}
    for number in wanted:
        jobs[number].result()
    return [jobs[n].result() if jobs[n].is_done else None for n in numbers]


@lru_cache(maxsize=REMEMBERED_STRETCHES)
def _engraving(stretch: Stretch, width: int) -> Job[str]:
    return Job(partial(_engraved, stretch, width))


def _engraved(stretch: Stretch, width: int) -> str:
    """Its lines read on from those before it, so they repeat no name and no metre."""
    document, options = numbered_musicxml(stretch), dict[str, object](OPTIONS)
    if not stretch.opens:
        document = FIRST_METRE.sub(r'\1 print-object="no">', document)
        document = document.replace("<part-name>", '<part-name print-object="no">')
    if not stretch.closes:
        options |= {"minLastJustification": SHORTEST_FILLED_LINE}
    seed = width + stretch.first_number  # All stretches are on one page, so their ids must differ.
    return "\n".join(engrave(document.encode(), pageWidth=width, xmlIdSeed=seed, **options))
