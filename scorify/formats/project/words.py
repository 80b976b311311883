"""A project's stored words, from JSON values. Damage raises a ValueError or a TypeError."""

from scorify.core.languages import LANGUAGES
from scorify.core.lyrics import MOST_VERSES, HeardWord, Syllable, TimedSyllable, Transcript
from scorify.core.text import printable
from scorify.formats.project.choices import Json, whole, within
from scorify.formats.text.notes_csv import LATEST_S


def timed_syllables(rows: Json) -> tuple[TimedSyllable, ...]:
    """From stored rows of a time and a syllable's fields."""
    timed = []
    for time_s, (text, joins_next, ends_line, verse) in rows:
        time_s = within(time_s, 0, LATEST_S)
        syllable = Syllable(
            text=printable(text),
            joins_next=bool(joins_next),
            ends_line=bool(ends_line),
            verse=whole(verse, 0, MOST_VERSES - 1),
        )
        timed.append(TimedSyllable(time_s, syllable))
    return tuple(timed)


def transcript_of(entry: Json) -> Transcript | None:
    if entry is None:
        return None
    rows, language, is_detected = entry
    words = tuple(
        HeardWord(
            printable(text), within(start_s, 0, LATEST_S), within(end_s, 0, LATEST_S), bool(ends)
        )
        for text, start_s, end_s, ends in rows
    )
    return Transcript(words, LANGUAGES[LANGUAGES.index(language)], bool(is_detected))
