"""Music that goes in threes throughout is written in 6/8 or 12/8, and not as triplets."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from scorify.core.metre import Metre
from scorify.core.timeline import GridBar

THIRDS = {Fraction(1, 3), Fraction(2, 3)}
IN_THREES_SHARE = 0.6  # of all beats
FINEST_DIVISION = 12  # A dotted beat cannot hold every division of a plain one.


def as_compound(
    positions: list[Fraction], bars: list[GridBar]
) -> tuple[list[Fraction], list[GridBar]]:
    """With dotted beats if most beats are triplets. `positions` are in quarter notes.

    Publishers keep 3/4 for a waltz or a study in triplets, so only even metres change.
    """
    usual = bars[len(bars) // 2].metre
    is_even = usual.numerator in (2, 4) and all(bar.metre.denominator == 4 for bar in bars)
    fits = all(FINEST_DIVISION % position.denominator == 0 for position in positions)
    if not (is_even and fits and _goes_in_threes(positions)):
        return positions, bars
    compound = [replace(bar, metre=Metre(3 * bar.metre.numerator, 8)) for bar in bars]
    return [position * Fraction(3, 2) for position in positions], compound


def _goes_in_threes(positions: list[Fraction]) -> bool:
    """Whether most beats that have any note have one on each of their later thirds."""
    phases_by_beat: dict[int, set[Fraction]] = defaultdict(set)
    for position in positions:
        beat, phase = divmod(position, 1)
        phases_by_beat[beat].add(phase)
    triplets = [phases for phases in phases_by_beat.values() if phases >= THIRDS]
    return len(triplets) > IN_THREES_SHARE * len(phases_by_beat)
