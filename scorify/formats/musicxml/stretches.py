"""Cuts a score into stretches of bars that can be exported one at a time.

music21 needs much memory for each note, and looks at every pedal mark for each. So a long score
is far cheaper in stretches, and several processes can share them.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from scorify.core.score import PEDAL_DOWN, PEDAL_UP, Bar, Event, Score
from scorify.formats.musicxml.swing import SWUNG_VALUES

# On the page each stretch begins a new line, and an edit waits until its stretch is engraved.
FEWEST_BARS = 8
USUAL_NOTES = 150
PHRASE_BARS = 4


class Stretch(NamedTuple):
    score: Score  # of these bars alone
    first_number: int  # This is printed over its first bar.
    opens: bool  # It has the whole score's first bar.
    closes: bool
    may_swing: bool  # Some bar of the whole score is swung.


def stretches(score: Score) -> Iterator[Stretch]:
    """In order. Each ends at a bar line that no tie, hyphen or other line crosses."""
    staves = [staff for part in score.parts for staff in part.staves]
    is_free = [all(column) for column in zip(*map(_free_lines, staves), strict=True)]
    usual_bars = _usual_bars(list(map(_note_count, zip(*staves, strict=True))))
    may_swing = any(words in SWUNG_VALUES for time in score.times for words in time.words)
    first = 0
    for line in range(1, len(score.times)):
        before, after = score.times[line - 1 : line + 1]
        goes_on = before.metre == after.metre and not after.opens and not before.form.ending
        has_notes = any(staff[line].voices for staff in staves)  # Empty bars may share one rest.
        # Cuts keep near the multiples of one length, so an edit moves none of the later ones.
        is_due = line // usual_bars > first // usual_bars
        is_long = is_due and min(line - first, len(score.times) - line) > usual_bars / 2
        may_break = after.starts_line or score.layout.bars_per_line is None
        if is_long and may_break and is_free[line - 1] and goes_on and has_notes:
            yield _between(score, slice(first, line), may_swing=may_swing)
            first = line
    yield _between(score, slice(first, None), may_swing=may_swing)


def _usual_bars(note_counts: list[int]) -> int:
    """The length of a stretch. Full bars weigh most in it, since their stretches are slowest."""
    notes_per_bar = sum(count**2 for count in note_counts) / max(1, sum(note_counts))
    phrases = round(USUAL_NOTES / max(1, notes_per_bar) / PHRASE_BARS)
    return max(FEWEST_BARS, phrases * PHRASE_BARS)


def _note_count(bars: tuple[Bar, ...]) -> int:
    return sum(len(event.pitches) for bar in bars for voice in bar.voices for event in voice)


def _free_lines(staff: tuple[Bar, ...]) -> list[bool]:
    """Whether each bar is followed by no new clef or key, and by no line that goes on."""
    are_free = []
    pedals_down = 0
    open_sung_lines = 0
    for bar, following in pairwise(staff):
        events = [event for voice in bar.voices for event in voice]
        pedals_down += sum(1 for event in events if PEDAL_DOWN in event.signs)
        pedals_down -= sum(1 for event in events if PEDAL_UP in event.signs)
        open_sung_lines += sum(map(_sung_lines_opened, events))
        are_free.append(
            bar.last_clef == following.clef
            and bar.key.fifths == following.key.fifths
            and not pedals_down
            and not open_sung_lines
            and not any(voice[-1].tied_to for voice in bar.voices)
            and not (events and events[-1].octave)
        )
    return are_free


def _sung_lines_opened(event: Event) -> int:
    """How many hyphens and extender lines begin at it, less those that end there."""
    opened = [lyric for lyric in event.lyrics if lyric.joins_next or lyric.has_extender]
    closed = [lyric for lyric in event.lyrics if lyric.joins_last or not lyric.texts]
    return len(opened) - len(closed)


def _between(score: Score, bars: slice, *, may_swing: bool) -> Stretch:
    parts = (replace(p, staves=tuple(staff[bars] for staff in p.staves)) for p in score.parts)
    title = "" if bars.start else score.title
    own = replace(score, title=title, times=score.times[bars], parts=tuple(parts))
    return Stretch(own, score.bar_number(bars.start), not bars.start, bars.stop is None, may_swing)
