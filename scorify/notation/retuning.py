"""Notes just under the lowest string show that the player has tuned down."""

from collections import Counter
from collections.abc import Sequence

FEWEST_NOTES = 3  # Fewer low notes than this, or than the share below, may have been misheard.
LEAST_SHARE = 0.02


def likely_strings(usual: tuple[int, ...], midi: Sequence[int]) -> tuple[int, ...]:
    """The usual open strings, drop D, or all strings a semitone down. The lowest comes last."""
    *upper, lowest = usual
    if lowest != min(usual):  # A ukulele's last string is tuned high.
        return usual
    semitones_under = Counter(lowest - pitch for pitch in midi if pitch < lowest)
    enough = max(FEWEST_NOTES, LEAST_SHARE * len(midi))
    still_too_low = sum(count for semitones, count in semitones_under.items() if semitones > 2)
    if still_too_low > semitones_under[1] + semitones_under[2]:  # This is not music for it.
        return usual
    if semitones_under[2] >= enough:
        return (*upper, lowest - 2)
    if semitones_under[1] >= enough:
        return tuple(pitch - 1 for pitch in usual)
    return usual
