"""Cut a note or a rest into symbols that show the beat.

Positions are in quarters from the bar line.
"""

from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import lcm
from typing import NamedTuple

from scorify.core.metre import Metre
from scorify.core.score import Event, Tuplet

Span = tuple[Fraction, Fraction]
SHORTEST = Fraction(1, 16)
TICKS = 1680  # Every division of a quarter note that is written divides this.
SEXTUPLET = 6
PLAIN = {SHORTEST * 2**power for power in range(7)}
DOTTED = {value * 3 / 2 for value in PLAIN if value > SHORTEST}


class TupletSpan(NamedTuple):
    start: Fraction
    end: Fraction
    actual: int


def in_ticks(quarters: Fraction) -> int:
    """Whole numbers are added and compared many times more quickly than fractions."""
    return quarters.numerator * TICKS // quarters.denominator


def tuplet_spans(cuts: Collection[Fraction], metre: Metre) -> list[TupletSpan]:
    """The parts of the bar that these note boundaries divide in three, five, six or seven."""
    cell = min(Fraction(1), Fraction(4, metre.denominator))
    spans: list[TupletSpan] = []
    for start in sorted({cut - cut % cell for cut in cuts if _odd_part(cut.denominator) > 1}):
        pair = start - start % 2
        thirds = {cut - pair for cut in cuts if pair < cut < pair + 2}
        if cell == 1 and not metre.compound and thirds == {Fraction(2, 3), Fraction(4, 3)}:
            if start == pair:  # The triplet fills two cells, and is listed only once.
                spans.append(TupletSpan(pair, pair + 2, 3))
        else:
            spans += _tuplets_within(start, start + cell, cuts)
    return spans


def _odd_part(number: int) -> int:
    return number // (number & -number)


def _tuplets_within(start: Fraction, end: Fraction, cuts: Collection[Fraction]) -> list[TupletSpan]:
    shares = {(cut - start) / (end - start) for cut in cuts if start < cut < end}
    parts = lcm(*(share.denominator for share in shares))
    if _odd_part(parts) == 1:
        return []
    if parts == SEXTUPLET and len(shares) == parts - 1:
        return [TupletSpan(start, end, parts)]
    if Fraction(1, 2) not in shares:
        return [TupletSpan(start, end, _odd_part(parts))]
    middle = (start + end) / 2
    return _tuplets_within(start, middle, cuts) + _tuplets_within(middle, end, cuts)


def symbols(
    span: Span, tuplets: list[TupletSpan], metre: Metre, *, rest: bool
) -> Iterator[tuple[Fraction, Event]]:
    """Where each symbol starts, and its length, as an event that has no pitches yet."""
    if not tuplets:
        yield from _plain_symbols(*span, metre, rest)
        return
    edges = {edge for tuplet in tuplets for edge in tuplet[:2] if span[0] < edge < span[1]}
    for start, end in pairwise(sorted({*span, *edges})) if edges else [span]:
        if around := next((t for t in tuplets if t.start <= start < t.end), None):
            yield from _tuplet_symbols(start, end, around)
        else:
            yield from _plain_symbols(start, end, metre, rest)


@cache
def _plain_symbols(
    start: Fraction, end: Fraction, metre: Metre, rest: bool
) -> tuple[tuple[Fraction, Event], ...]:
    return tuple((a, Event(b - a)) for a, b in _pieces(start, end, metre, rest))


def _tuplet_symbols(
    start: Fraction, end: Fraction, around: TupletSpan
) -> Iterator[tuple[Fraction, Event]]:
    normal = 1 << (around.actual.bit_length() - 1)
    unit = (around.end - around.start) / normal
    scale = Fraction(normal, around.actual)
    while start < end:
        length = scale * _longest_value((end - start) / scale)
        place = (
            "start"
            if start == around.start
            else "stop"
            if start + length == around.end
            else "continue"
        )
        yield start, Event(length, tuplet=Tuplet(around.actual, normal, unit, place))
        start += length


@cache
def _longest_value(room: Fraction) -> Fraction:
    return max(value for value in PLAIN | DOTTED if value <= room)


@cache
def _divisions(metre: Metre) -> tuple[Fraction, ...]:
    """The bar and each level of its subdivision, from the longest down."""
    sizes = [metre.bar_quarters]
    if metre.beats == 4:
        sizes.append(metre.bar_quarters / 2)
    sizes += [metre.beat_quarters, metre.beat_quarters / (3 if metre.compound else 2)]
    while sizes[-1] > SHORTEST:
        sizes.append(sizes[-1] / 2)
    return tuple(dict.fromkeys(sizes))


def _level(position: Fraction, metre: Metre) -> int:
    """0 on the bar line; greater on weaker places."""
    return next(level for level, size in enumerate(_divisions(metre)) if position % size == 0)


def _strongest_within(start: Fraction, end: Fraction, metre: Metre) -> list[Fraction]:
    for size in _divisions(metre):
        if inside := [size * n for n in range(start // size + 1, -(-end // size))]:
            return inside
    return []


@cache
def _pieces(start: Fraction, end: Fraction, metre: Metre, rest: bool) -> tuple[Span, ...]:
    if _is_one_symbol(start, end, metre, rest):
        return ((start, end),)
    cuts = _strongest_within(start, end, metre)
    cut = next((cut for cut in reversed(cuts) if _is_one_symbol(start, cut, metre, rest)), cuts[0])
    return _pieces(start, cut, metre, rest) + _pieces(cut, end, metre, rest)


def _is_one_symbol(start: Fraction, end: Fraction, metre: Metre, rest: bool) -> bool:
    """Whether one note or rest can fill this span without hiding the beat."""
    length = end - start
    if length not in PLAIN | DOTTED:
        return False
    crossed = _strongest_within(start, end, metre)
    if not crossed:
        return True
    beat = metre.beat_quarters
    crossed_level = _level(crossed[0], metre)
    start_weaker_by = _level(start, metre) - crossed_level
    if metre.compound and crossed_level <= _divisions(metre).index(beat):
        fills_whole_beats = start % beat == end % beat == 0
        return fills_whole_beats and start_weaker_by <= 0
    if rest:
        is_compound_beat = metre.compound and length == beat
        return start_weaker_by < 0 and (length in PLAIN or is_compound_beat)
    lead = crossed[0] - start
    is_syncopation = start_weaker_by == 1 and length in (2 * lead, 3 * lead) and len(crossed) == 1
    return start_weaker_by <= 0 or is_syncopation
