"""Cut a note or a rest into symbols that show the beat.

Positions are in quarters from the bar line.
"""

from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import floor

from scorify.core.grid import Metre
from scorify.core.score import Event

Span = tuple[Fraction, Fraction]
SHORTEST = Fraction(1, 8)
EIGHTH = Fraction(1, 2)
PLAIN = {SHORTEST * 2**power for power in range(6)}
DOTTED = {value * 3 / 2 for value in PLAIN if value > SHORTEST}


def triplet_spans(cuts: Collection[Fraction], metre: Metre) -> list[Span]:
    """The quarters, or else the eighths, that these note boundaries divide in three."""
    spans = set()
    for cut in cuts:
        if cut.denominator % 3 == 0:
            thirds = all(
                (3 * other).denominator == 1 for other in cuts if floor(other) == floor(cut)
            )
            size = Fraction(1) if thirds and metre.denominator < 8 else EIGHTH
            spans.add((cut // size * size, (cut // size + 1) * size))
    return sorted(spans)


def symbols(
    span: Span, triplets: list[Span], metre: Metre, *, rest: bool
) -> Iterator[tuple[Fraction, Event]]:
    """Where each symbol starts, and its length, as an event that has no pitches yet."""
    edges = {edge for triplet in triplets for edge in triplet if span[0] < edge < span[1]}
    for start, end in pairwise(sorted({*span, *edges})):
        if around := next((t for t in triplets if t[0] <= start < t[1]), None):
            place = "start" if start == around[0] else "stop" if end == around[1] else "continue"
            yield start, Event(end - start, triplet=place, triplet_unit=(around[1] - around[0]) / 2)
        else:
            yield from ((a, Event(b - a)) for a, b in _pieces(start, end, metre, rest))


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
    length, beat, inside = end - start, metre.beat_quarters, _strongest_within(start, end, metre)
    if length not in PLAIN | DOTTED:
        return False
    if not inside:
        return True
    if metre.compound and _level(inside[0], metre) <= _divisions(metre).index(beat):
        return start % beat == end % beat == 0 and _level(start, metre) <= _level(inside[0], metre)
    weaker_by = _level(start, metre) - _level(inside[0], metre)
    if rest:
        return weaker_by < 0 and (length in PLAIN or (metre.compound and length == beat))
    lead = inside[0] - start
    syncopated = weaker_by == 1 and length in (2 * lead, 3 * lead) and len(inside) == 1
    return weaker_by <= 0 or syncopated
