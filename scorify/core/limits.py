"""The most that Scorify takes on. Each limit is above real use, and is checked before the work."""

from scorify.core.errors import ScorifyError
from scorify.core.performance import Note, Performance

LONGEST_S = 4 * 3600
MOST_NOTES = 150_000  # Four hours of busy piano have about this many.
MOST_PARTS = 100
MOST_BARS = 50_000
MOST_EDITS = 100_000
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
    if _last_too_long(notes):
        raise ScorifyError(f"The notes last longer than {LONGEST_S // 3600} hours; {remedy}.")


def check_bar_count(count: int) -> None:
    """At a very quick tempo, a short time holds more bars than can be written."""
    if count > MOST_BARS:
        raise ScorifyError(
            f"The score would have over {MOST_BARS:,} bars; add notes only within the music."
        )


def _last_too_long(notes: list[Note]) -> bool:
    first_s = min(note.onset_s for note in notes)
    last_s = max(note.offset_s for note in notes)
    return last_s - first_s > LONGEST_S + RINGING_S
