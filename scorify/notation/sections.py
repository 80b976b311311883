"""The signs of a piece's form: repeat signs, endings, double bars and letters."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count, product
from string import ascii_uppercase

from scorify.core.repeats import FormSigns, Repeat
from scorify.core.score import BarTime

SHORTEST_SECTION = 4  # Fewer bars are an upbeat, a link or a close, and get no letter.


def with_form(times: Sequence[BarTime], repeats: Sequence[Repeat]) -> list[BarTime]:
    """`times` are those of one piece's played bars, and so is the result."""
    marked = list(times)

    def mark(bar: int, **signs: object) -> None:
        marked[bar] = replace(marked[bar], form=marked[bar].form._replace(**signs))  # type: ignore[arg-type]

    for repeat in repeats:
        last = repeat.written[-1]
        mark(repeat.first, opens_repeat=True)
        mark(last, passes=repeat.passes)
        for bar in range(last + 1 - repeat.ending, last + 1):
            mark(bar, ending=tuple(range(1, repeat.passes)))
        if repeat.ending:
            mark(repeat.echoed.stop, ending=(repeat.passes,))
        elif repeat.passes > 2:
            words = (*marked[last].words, f"Play {repeat.passes} times")
            marked[last] = replace(marked[last], words=words)
    starts = _section_starts(repeats, len(times))
    letters = ("".join(own) for size in count(1) for own in product(ascii_uppercase, repeat=size))
    for start, letter in zip(starts if len(starts) > 1 else (), letters, strict=False):
        mark(start, letter=letter)
        if start >= SHORTEST_SECTION:
            mark(start - 1, closes_section=True)
            marked[start] = replace(marked[start], starts_line=True)
    return marked


def _section_starts(repeats: Sequence[Repeat], bars: int) -> list[int]:
    """Each repeat is a section, and so is any longer stretch beside them."""
    starts = []
    free = 0
    for repeat in repeats:
        if repeat.first - free >= SHORTEST_SECTION:
            starts.append(free)
        starts.append(repeat.first)
        free = repeat.echoed.stop + repeat.ending
    if bars - free >= SHORTEST_SECTION:
        starts.append(free)
    return starts


def has_sign_at_end(form: FormSigns) -> bool:
    return bool(form.passes or form.ending or form.closes_section)
