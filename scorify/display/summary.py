"""What was decided, in plain words, with the flags that override it."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from scorify.arrangement.capo import suggested_capo
from scorify.core.draft import Draft
from scorify.core.grid import Reading
from scorify.core.instruments import instrument_named
from scorify.core.joining import joined_readings
from scorify.core.keys import Key
from scorify.core.manuscript import Manuscript
from scorify.core.performance import Part
from scorify.core.pitches import note_name
from scorify.formats.musicxml.swing import SWUNG_VALUES
from scorify.notation.staves import is_line

MOST_LISTED = 3
BEAT_NAMES = {
    "1/2": "eighth",
    "1": "quarter",
    "3/2": "dotted quarter",
    "2": "half",
    "3": "dotted half",
    "6": "dotted whole",
}


class Decision(NamedTuple):
    topic: str
    outcome: str
    flags: str = ""


def decisions(manuscript: Manuscript) -> Iterator[Decision]:
    """What Scorify decided about the music, each with the flags that override it."""
    draft = manuscript.draft
    sound = manuscript.sound
    numbers = draft.parts_of_score or draft.shown_parts
    count = len(numbers)
    if sound:
        sources = "two, separated" if sound.source_count == 2 else "one"
        shared = f", with {count} players" * (count > sound.source_count)
        yield Decision("Sources", sources + shared, "--sources, --parts")
    for index, part in enumerate(manuscript.performance.parts):
        texture = "" if sound is None else ", a melody" if is_line(part.notes) else ", with chords"
        texture = "" if part.is_kit else texture
        written = manuscript.score.parts[index].transposition
        texture += ", at concert pitch" * (
            instrument_named(part.instrument).transposition != written
        )
        flags = "--instrument, --texture" if sound else "--instrument"
        if part.is_kit:
            flags = "--remove-drums" if sound else "--only"
        yield Decision(
            f"Part {numbers.index(draft.shown_parts[index]) + 1}",
            f"{part.instrument or 'unknown instrument'}, {_counted_notes(part)}{texture}",
            flags,
        )
        if (board := manuscript.score.parts[index].fretboard) and board.is_retuned:
            yield Decision("Strings", " ".join(map(note_name, board.strings[::-1])), "--strings")
    if sound and not all(part.is_kit for part in manuscript.performance.parts):
        yield Decision("Tuning", f"A4 = {manuscript.performance.tuning_hz:.0f} Hz", "--tuning")
    if (pieces := len(manuscript.draft.pieces)) > len(manuscript.readings):
        starts = ", ".join(
            f"{own.start_s:g}" for own in manuscript.draft.pieces[1 : MOST_LISTED + 1]
        )
        more = " and later" if pieces > MOST_LISTED + 1 else ""
        yield Decision("Pieces", f"{pieces}, cut at {starts} s{more}", "--pieces")
    if apart := len(manuscript.readings) > 1:
        yield Decision("Timing", "two unrelated tunes, written in turn", "--pieces one")
    # The other parts may have the pickup.
    readings = (
        joined_readings(draft.with_hidden)[0] if draft.parts_of_score else manuscript.readings
    )
    for reading, keys in zip(readings, manuscript.keys, strict=True):
        yield from _of_reading(
            reading, keys, f" {min(reading.parts) + 1}" if apart else "", manuscript
        )
    yield from _of_words(manuscript)


def _of_words(manuscript: Manuscript) -> Iterator[Decision]:
    syllables = [own for _, note in manuscript.draft.notes.values() for own in note.syllables]
    if count := sum(1 for syllable in syllables if syllable.text):
        heard = (
            f", heard in the language {manuscript.heard_language}"
            if manuscript.heard_language
            else ""
        )
        yield Decision("Words", f"{count} syllable(s){heard}", "--lyrics, --language")
    yield from _of_handout(manuscript.draft)


def _of_handout(draft: Draft) -> Iterator[Decision]:
    moves = [
        f"{abs(own.semitones)} semitone(s) {'up' if own.semitones > 0 else 'down'}, "
        f"from {own.played_keys[0]}"
        for own in draft.pieces
        if own.played_keys
    ]
    if moves:
        yield Decision("Moved", _in_turn(moves), "--transpose")
    if repeats := [repeat for own in draft.pieces for repeat in own.repeats]:
        passages = _in_turn(f"{own.period} bars {own.passes} times" for own in repeats)
        yield Decision("Repeats", f"{len(repeats)} found: {passages}", "--no-repeats")
    if capo := suggested_capo(draft):
        advice = f"fret {capo.fret} would give the open chords of {capo.shapes}"
        yield Decision("Capo", advice, f"--capo {capo.fret}")


def _of_reading(
    reading: Reading, keys: tuple[Key, ...], whose: str, manuscript: Manuscript
) -> Iterator[Decision]:
    bars = reading.grid.bars
    if manuscript.performance.timeline:
        how = (
            "as the file states them"
            if reading.stated
            else "found by ear; the file's own do not fit"
        )
        yield Decision(f"Bars{whose}", how, "--bars, --time")
    tempi = _in_turn(f"{bar.bpm:.0f}" for bar in bars if bar.bpm)
    units = {str(bar.metre.beat_quarters) for bar in bars if bar.bpm}
    beats = f"{BEAT_NAMES.get(units.pop(), 'counted')} notes" if len(units) == 1 else "beats"
    is_swung = any(words in SWUNG_VALUES for bar in bars for words in bar.words)
    swung = ", swung" if is_swung else ""
    yield Decision(f"Tempo{whose}", f"{tempi} {beats} a minute{swung}", "--tempo, --swing")
    metres = _in_turn(str(bar.metre) for bar in bars)
    yield Decision(f"Metre{whose}", f"{metres}, {_pickup(reading)}", "--time, --pickup, --bars")
    if not all(part.is_kit for part in manuscript.performance.parts):
        yield Decision(f"Key{whose}", _in_turn(map(str, keys)), "--key")


def described_grid(reading: Reading) -> str:
    """Such as "3/4, 120 quarter notes a minute, no pickup"."""
    grid = reading.grid
    beat = BEAT_NAMES.get(str(grid.metre.beat_quarters), "counted")
    return f"{grid.metre}, {grid.bpm:.0f} {beat} notes a minute, {_pickup(reading)}"


def _in_turn(values: Iterable[str]) -> str:
    changes = [value for value, _ in groupby(values)]
    more = f" and {len(changes) - MOST_LISTED} more" if len(changes) > MOST_LISTED else ""
    return " then ".join(changes[:MOST_LISTED]) + more


def _pickup(reading: Reading) -> str:
    metre = reading.grid.bars[0].metre
    first = min(p.start for part in reading.parts.values() for p in part)
    beats: Fraction = -first % metre.bar_quarters / metre.beat_quarters
    return f"pickup of {beats} beat{'s' * (beats > 1)}" if beats else "no pickup"


def _counted_notes(part: Part) -> str:
    return "1 note" if len(part.notes) == 1 else f"{len(part.notes)} notes"
