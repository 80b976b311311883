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
    if swing is None:
        swung_beats = [beat for beat, phases in off_beats.items() if phases <= SWUNG]
        swing = len(swung_beats) >= max(FEWEST_SWUNG_BEATS, SWUNG_SHARE * len(off_beats))
    if not swing:
        return None
    beats_of_eighths = {
        beat
        for beat, phases in off_beats.items()
        if phases <= {*SWUNG, STRAIGHT} or phases == {DOTTED}
    }
    straight = []
    for position in positions:
        beat = position // 1
        is_second_eighth = position.denominator > 1 and beat in beats_of_eighths
        straight.append(beat + STRAIGHT if is_second_eighth else position)
    return straight
