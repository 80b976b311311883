"""The most that Scorify takes on. Each limit is above real use, and is checked before the work."""

from collections.abc import Sequence

from scorify.core.errors import ScorifyError
from scorify.core.performance import Correction, Note, Performance

LONGEST_S = 4 * 3600
MOST_NOTES = 150_000  # Four hours of busy piano have about this many.
MOST_PARTS = 100
MOST_BARS = 50_000
MOST_CORRECTIONS = 10_000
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


def check_corrections(performance: Performance, corrections: Sequence[Correction]) -> None:
    """Refuses corrections that would take a performance past the limits."""
    if not corrections:
        return
    check_size(performance)
    if len(corrections) > MOST_CORRECTIONS:
        raise ScorifyError(
            f"A project may have {MOST_CORRECTIONS:,} corrections; download the MusicXML, and go "
            "on in a score editor."
        )
    notes = [note for part in performance.parts for note in part.notes]
    added = sum(1 for correction in corrections if correction.old is None)
    deleted = sum(1 for correction in corrections if correction.new is None)
    if len(notes) + added - deleted > MOST_NOTES:
        raise ScorifyError(
            f"With its corrections the score would have over {MOST_NOTES:,} notes; add fewer."
        )
    new_notes = [correction.new for correction in corrections if correction.new]
    if _last_too_long(notes + new_notes):
        raise ScorifyError(
            f"With its corrections the score would last longer than {LONGEST_S // 3600} hours; "
            "add notes only within the music."
        )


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
