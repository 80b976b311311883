"""The order in which a score's bars are played, through its repeat signs and endings."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from scorify.core.errors import ScorifyError
from scorify.core.limits import MOST_BARS, MOST_NOTES
from scorify.formats.musicxml.lyrics_in import Underlay

USUAL_PASSES = 2


class Signs(NamedTuple):
    """Those of one bar."""

    opens: bool = False
    passes: int = 0  # With any, a repeat sign closes the bar.
    ending: tuple[int, ...] = ()  # The ending of these passes begins here.
    ends_ending: bool = False


class Visit(NamedTuple):
    bar: int
    turn: int  # the pass, from 1


def read_signs(measure: Element) -> Signs:
    """The repeat signs and the endings on a measure's bar lines."""
    opening = measure.find("barline/repeat[@direction='forward']")
    closing = measure.find("barline/repeat[@direction='backward']")
    passes = 0
    if closing is not None:
        passes = max(1, int(closing.get("times", USUAL_PASSES)))
    numbers = []
    ends_ending = False
    for ending in measure.iterfind("barline/ending"):
        if ending.get("type") == "start":
            numbers += re.findall(r"\d+", ending.get("number", ""))
        else:
            ends_ending = True
    return Signs(
        opens=opening is not None,
        passes=passes,
        ending=tuple(map(int, numbers)),
        ends_ending=ends_ending,
    )


def playing_order(signs: Sequence[Signs], sizes: Sequence[int]) -> list[Visit]:
    """`sizes` has the number of notes in each bar. Da capo and dal segno are not followed."""
    endings = _endings(signs)
    order: list[Visit] = []
    bar = 0
    back = 0
    turn = 1
    added = 0
    while bar < len(signs):
        is_past_endings = turn > 1 and bar > back and endings[bar - 1] and not endings[bar]
        if (signs[bar].opens and bar != back) or is_past_endings:
            back = bar
            turn = 1
        if endings[bar] and turn not in endings[bar]:
            bar += 1
            continue
        order.append(Visit(bar, turn))
        added += sizes[bar] if turn > 1 else 0
        if added > MOST_NOTES or len(order) > max(MOST_BARS, len(signs)):
            raise ScorifyError("With its repeats the score is too long; remove some of them.")
        if signs[bar].passes and (endings[bar] or turn < signs[bar].passes):
            bar = back
            turn = turn + 1
        elif signs[bar].passes:
            bar, back, turn = bar + 1, bar + 1, 1
        else:
            bar += 1
    return order


def _endings(signs: Sequence[Signs]) -> list[tuple[int, ...]]:
    """The passes that play each bar, or none if all do. A last ending is always played."""
    endings: list[tuple[int, ...]] = []
    first = 0
    for bar, here in enumerate(signs):
        if here.ending:
            first = bar
        goes_on = bar and not (here.opens or signs[bar - 1].ends_ending or signs[bar - 1].passes)
        endings.append(here.ending or (endings[-1] if goes_on else ()))
        if here.passes or not endings[-1]:
            continue
        following = signs[bar + 1] if bar + 1 < len(signs) else Signs(opens=True)
        if here.ends_ending or following.opens or following.ending:
            endings[first:] = [()] * (bar + 1 - first)
    return endings


def sung_in_order(bars: Sequence[list[Underlay]], order: Sequence[Visit]) -> list[list[Underlay]]:
    """The lyrics of each visit. Where the rows are the passes' verses, each pass sings its own."""
    rows = [_sung_rows(lyrics) for lyrics in bars]
    rows.append(set())  # Nothing is sung after the last bar.
    visits = Counter(visit.bar for visit in order)
    names = sorted(set().union(*rows), key=lambda name: (len(name), name))
    has_spare_rows = any(len(in_bar) > max(1, visits[bar]) for bar, in_bar in enumerate(rows))
    if has_spare_rows or len(names) < 2 or max(visits.values()) == 1:
        return [bars[visit.bar] for visit in order]
    sung = []
    for bar, turn in order:
        verse = names[min(turn, len(names)) - 1]
        # One row alone is a refrain, or an ending, unless this pass's verse goes on after it.
        verse_goes_on = verse in rows[bar + 1] and visits[bar] > 1
        is_shared = len(rows[bar]) == 1 and not verse_goes_on
        wanted = rows[bar] if is_shared else {verse}
        sung.append([lyric._replace(row=names[0]) for lyric in bars[bar] if lyric.row in wanted])
    return sung


def _sung_rows(lyrics: list[Underlay]) -> set[str]:
    return {lyric.row for lyric in lyrics if not lyric.is_note_name}
