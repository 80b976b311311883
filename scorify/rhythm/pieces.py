"""A recording may hold several pieces. A long silence ends one if the music after it is other."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from scorify.core.arrays import Floats
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.marks import prevailing_beat_s
from scorify.rhythm.moments import OFFSET, Moments
from scorify.rhythm.section import Section
from scorify.rhythm.tapped import read_with_taps

SILENCE_S = 2.0
CERTAIN_SILENCE_S = 15.0
FEWEST_MOMENTS = 10  # Fewer are not enough to judge a metre by.
COMPARED = 120  # So many moments to each side of a silence show whether the music changes.
COMPARED_TEMPI = 2  # More proposals mostly change the note values, and those are not compared.
MOST_MOMENTS = 5000  # This is a quarter of an hour of quick notes. It bounds the memory.
# Tempi differ if the base 2 logarithm of their ratio is this far from a whole number.
OTHER_TEMPO = 0.17
Span = tuple[int, int]  # the first moment, and the one after the last


def read_pieces(moments: Moments, constraints: Constraints) -> list[tuple[Moments, Section]]:
    """Each piece's moments, and their reading."""
    ends_s = np.maximum.accumulate(moments.each(np.maximum, moments.notes[:, OFFSET]))
    silences_s = np.r_[0, moments.times_s[1:] - ends_s[:-1]]  # before each moment

    def read(spans: list[Span], most_tempi: int | None = None) -> list[Section]:
        passages = [_passage(moments, *span, constraints, most_tempi) for span in spans]
        return constraints.helpers.map(_read, passages, "Finding the beat")

    starts = [0]
    for (first, cut), (_, stop) in pairwise(_possible_pieces(moments, silences_s, constraints)):
        must_part = silences_s[cut] > CERTAIN_SILENCE_S or stop - starts[-1] > MOST_MOMENTS
        before = max(first, cut - COMPARED), cut
        after = cut, min(stop, cut + COMPARED)
        if must_part or _differ(*read([before, after], COMPARED_TEMPI)):
            starts.append(cut)
    spans = list(pairwise([*starts, len(moments)]))
    return list(zip([moments.part(*span) for span in spans], read(spans), strict=True))


def _possible_pieces(moments: Moments, silences_s: Floats, constraints: Constraints) -> list[Span]:
    """The moments, cut wherever another piece may begin."""
    starts = [0]
    for moment in np.flatnonzero(silences_s > SILENCE_S).tolist():
        has_enough = min(moment - starts[-1], len(moments) - moment) >= FEWEST_MOMENTS
        if not constraints.is_one_piece and (has_enough or silences_s[moment] > CERTAIN_SILENCE_S):
            starts.append(moment)
    gaps_s = np.diff(moments.times_s, prepend=0) + silences_s.clip(0)
    long_spans = pairwise([*starts, len(moments)])
    return [span for long in long_spans for span in _short_spans(*long, gaps_s)]


def _passage(
    moments: Moments, first: int, stop: int, constraints: Constraints, most_tempi: int | None
) -> tuple[Moments, Constraints]:
    """These moments, and what is known of them."""
    own = moments.part(first, stop)
    known = constraints.during(*own.times_s[[0, -1]], first=not first)
    return own, known if known.tap_runs else replace(known, most_tempi=most_tempi)


def _read(passage: tuple[Moments, Constraints]) -> Section:
    return read_with_taps(*passage)


def _short_spans(first: int, stop: int, gaps_s: Floats) -> list[Span]:
    """Music that goes on for longer than any one piece is cut at its longest pauses."""
    if stop - first <= MOST_MOMENTS:
        return [(first, stop)]
    margin = MOST_MOMENTS // 8
    cut = first + margin + int(gaps_s[first + margin : stop - margin].argmax())
    return _short_spans(first, cut, gaps_s) + _short_spans(cut, stop, gaps_s)


def _differ(first: Section, second: Section) -> bool:
    """Halved or doubled bars and beats are the same music, counted in another way."""
    metres = [section.bars[len(section.bars) // 2].metre for section in (first, second)]
    in_three = [metre.numerator % 3 == 0 for metre in metres]
    first_s, second_s = (prevailing_beat_s(np.diff(own.beats_s)) for own in (first, second))
    doublings = np.log2(first_s / second_s)
    return bool(in_three[0] != in_three[1] or abs(doublings - round(doublings)) > OTHER_TEMPO)
