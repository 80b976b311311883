"""What a musician does to the words under the notes, each as the edits that state its result."""

from collections.abc import Iterable, Sequence

from scorify.core.draft import DraftNote
from scorify.core.errors import ScorifyError
from scorify.core.lyrics import Syllable
from scorify.lyrics.shorthand import LONGEST_SHORTHAND, parse_shorthand, shorthand_of
from scorify.project.actions import adding, lengths
from scorify.project.actions.selection import Edits, Selection
from scorify.project.edits import Delete, Edit, SetSyllable

Slots = list[list[Syllable]]  # what each note of a row has in one verse


def set_syllable(chosen: Selection, verse: int, text: str) -> Edits:
    """An empty text removes it. A syllable that ended a line still does."""
    note = chosen.notes[0]
    if note.is_grace:
        raise ScorifyError("A grace note has no syllable; choose the note after it.")
    (old,) = _slots([note], verse)
    ending = "\n" if old and old[-1].ends_line else ""
    yield from _stated([note], [list(parse_shorthand(text + ending, verse))], verse)


def push_syllables(chosen: Selection, verse: int, direction: int, is_one_line: bool) -> Edits:
    """From the selected note to the end of its sung line, or of its piece, by one note.

    No word is lost: two share a note where there is no room, and the opposite push parts them.
    """
    row = _row(chosen, chosen.notes[0])
    index = [note.start for note in row].index(chosen.notes[0].start)
    slots = _slots(row, verse)
    stop = _stop_in_line(slots, index, direction) if is_one_line else len(row)
    if not 0 <= index + direction < stop:
        raise ScorifyError("The words cannot go any further; add a note for them first.")
    reached = slots[:stop]
    pushed = _later(reached, index, verse) if direction > 0 else _earlier(reached, index)
    if is_one_line:
        _hold_over_gap(pushed, index if direction > 0 else stop - 1, verse)
    chosen.ids = [row[index + direction].id]
    return _stated(row, pushed + slots[stop:], verse)


def _stop_in_line(slots: Slots, index: int, direction: int) -> int:
    """The index after the last note that a push reaches. A later one ends at a free note."""
    is_free = [not any(syllable.text for syllable in slot) for slot in slots]
    for last in range(index, len(slots) - 1):
        if direction > 0 and is_free[last + 1]:
            return last + 2
        if any(syllable.ends_line for syllable in slots[last]):
            return last + 1
    return len(slots)


def _hold_over_gap(slots: Slots, gap: int, verse: int) -> None:
    """The note that the words have left holds the syllable before it."""
    if gap and not slots[gap] and slots[gap - 1]:
        slots[gap] = [Syllable("", verse=verse)]


def _later(slots: Slots, index: int, verse: int) -> Slots:
    staying, moving = slots[index][:-1], slots[index][-1:]
    if not staying and index and any(own.joins_next for own in slots[index - 1][-1:]):
        staying = [Syllable("", verse=verse)]
    pushed = [*slots[:index], staying, moving, *slots[index + 1 :]]
    return [*pushed[:-2], _together(pushed[-2], pushed[-1])]


def _earlier(slots: Slots, index: int) -> Slots:
    shared = _together(slots[index - 1], slots[index])
    pushed = [*slots[: index - 1], shared, *slots[index + 1 :]]
    last = pushed.pop()
    is_crowded = len(slots[-1]) > 1 and index < len(slots) - 1
    return [*pushed, last[:1], last[1:]] if is_crowded else [*pushed, last, []]


def _together(first: list[Syllable], second: list[Syllable]) -> list[Syllable]:
    return [own for own in first + second if own.text] or (first + second)[:1]


def delete(chosen: Selection) -> Edits:
    """The first note of a melisma hands its syllable on to the next."""
    edits = list(adding.delete(chosen))
    yield from edits
    yield from _handed_on(chosen, edits, direction=1)


def join(chosen: Selection) -> Edits:
    """The joined note has the syllables of them all."""
    edits = list(lengths.join(chosen))
    yield from edits
    yield from _handed_on(chosen, edits, direction=-1)


def _handed_on(chosen: Selection, edits: Iterable[Edit], direction: int) -> Edits:
    gone = {edit.note for edit in edits if isinstance(edit, Delete)}
    sung = [note for number in sorted(gone) if (note := chosen.draft.notes[number][1]).syllables]
    rows = {(chosen.draft.notes[note.id][0], note.part): note for note in sung}
    for row in (_row(chosen, note)[::direction] for note in rows.values()):
        for verse in sorted({syllable.verse for note in sung for syllable in note.syllables}):
            slots = _slots(row, verse)
            carried: list[Syllable] = []
            for index, note in enumerate(row):
                own = slots[index]
                if note.id in gone:
                    carried = _together(own, carried) if direction < 0 else _together(carried, own)
                    continue
                if carried and direction < 0:
                    slots[index] = _together(own, carried)
                elif carried and own and not own[0].text:
                    slots[index] = carried
                carried = []
            yield from _stated(row, slots, verse)


def _row(chosen: Selection, note: DraftNote) -> list[DraftNote]:
    """One note for each place on its staff: the one that has words, or else the top one."""
    rising = sorted(chosen.staff_of(note), key=lambda own: (bool(own.syllables), own.pitch.midi))
    tops = {own.start: own for own in rising}
    return [tops[start] for start in sorted(tops)]


def _slots(row: Sequence[DraftNote], verse: int) -> Slots:
    return [[own for own in note.syllables if own.verse == verse] for note in row]


def _stated(row: Sequence[DraftNote], slots: Slots, verse: int) -> Edits:
    for note, old, new in zip(row, _slots(row, verse), slots, strict=True):
        if len(text := shorthand_of(new)) > LONGEST_SHORTHAND:
            raise ScorifyError("That is too much for one note; paste long texts under Words.")
        if text != shorthand_of(old):
            yield SetSyllable(note.id, verse, text)
