"""The most that Scorify takes on. Each limit is above real use, and is checked before the work."""

from scorify.core.errors import ScorifyError
from scorify.core.performance import Performance

LONGEST_S = 4 * 3600
MOST_NOTES = 150_000  # Four hours of busy piano have about this many.
MOST_PARTS = 100
RINGING_S = 60  # A last note may sound this far past the limit.


def check_size(performance: Performance) -> None:
    """Refuses a performance that is too large to write."""
    notes = [note for part in performance.parts for note in part.notes]
    remedy = "pick a passage with --start and --end"
    if len(performance.parts) > MOST_PARTS:
        raise ScorifyError(
            f"There are {len(performance.parts)} parts, and a score may have {MOST_PARTS}; "
            "join or remove some."
        )
    if len(notes) > MOST_NOTES:
        raise ScorifyError(
            f"There are {len(notes):,} notes, and a score may have {MOST_NOTES:,}; {remedy}."
        )
    if max(n.offset_s for n in notes) - min(n.onset_s for n in notes) > LONGEST_S + RINGING_S:
        raise ScorifyError(f"The notes last longer than {LONGEST_S // 3600} hours; {remedy}.")
