"""Swung eighths are played long and short, and written straight."""

from collections import defaultdict
from fractions import Fraction

STRAIGHT = Fraction(1, 2)
SWUNG = frozenset({Fraction(2, 3), Fraction(5, 8)})
DOTTED = Fraction(3, 4)
FEWEST_SWUNG_BEATS = 6
SWUNG_SHARE = 0.6  # Of the beats that are divided at all, this share must be swung.


def straightened(positions: list[Fraction], swing: bool | None) -> list[Fraction] | None:
    """Positions in beats with each swung eighth on its half; None if the music does not swing.

    `swing` is what the user said, if anything.
    """
    off_beats: dict[int, set[Fraction]] = defaultdict(set)
    for position in positions:
        if position.denominator > 1:
            off_beats[position // 1].add(position % 1)
    count = sum(phases <= SWUNG for phases in off_beats.values())
    heard = count >= max(FEWEST_SWUNG_BEATS, SWUNG_SHARE * len(off_beats))
    if not (heard if swing is None else swing):
        return None
    pairs = {
        beat
        for beat, phases in off_beats.items()
        if phases <= {*SWUNG, STRAIGHT} or phases == {DOTTED}
    }
    return [
        at // 1 + STRAIGHT if at.denominator > 1 and at // 1 in pairs else at for at in positions
    ]
