"""Find the notes' ids again after a new listening. Only here are they matched by time and pitch."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import replace
from itertools import count
from math import log2

from scorify.core.performance import Note, Performance
from scorify.project.edits import Add, Edit, NoteEdit, SetPitch
from scorify.project.places import SAME_ONSET_S
from scorify.project.state import Project


def with_performance(project: Project, heard: Performance) -> Project:
    """The project with other notes, in which its edits name the same notes as before."""
    # Another tuning gives every note another name.
    semitones = round(12 * log2(project.performance.tuning_hz / heard.tuning_hz))
    strokes = _strokes(project)
    known = [
        (part, note if note.id in strokes else replace(note, midi=_moved(note.midi, semitones)))
        for part, note in project.known_notes.values()
    ]
    ids = _matches(known, strokes, heard)
    new_ids = count(project.next_id)
    parts = []
    for index, part in enumerate(heard.parts):
        numbers = (ids.get((index, row)) or next(new_ids) for row in range(len(part.notes)))
        notes = (replace(note, id=own) for note, own in zip(part.notes, numbers, strict=True))
        parts.append(replace(part, notes=tuple(notes)))
    named = {edit.note for edit in project.edits if isinstance(edit, NoteEdit)}
    lost = named - set(ids.values())
    return replace(
        project,
        performance=replace(heard, parts=tuple(parts)),
        edits=tuple(_retuned(edit, semitones, strokes) for edit in project.edits),
        unheard=tuple((part, note) for part, note in known if note.id in lost),
    )


def _strokes(project: Project) -> set[int]:
    """The ids of the notes that are drums."""
    kits = {index for index, part in enumerate(project.performance.parts) if part.is_kit}
    heard = {number for number, (part, _) in project.known_notes.items() if part in kits}
    return heard | {e.note for e in project.edits if isinstance(e, Add) and e.part in kits}


def _moved(midi: int, semitones: int) -> int:
    return min(max(midi + semitones, 0), 127)


def _retuned(edit: Edit, semitones: int, strokes: set[int]) -> Edit:
    if isinstance(edit, SetPitch | Add) and edit.note not in strokes:
        return replace(edit, midi=_moved(edit.midi, semitones))
    return edit


def _matches(
    known: list[tuple[int, Note]], strokes: set[int], heard: Performance
) -> dict[tuple[int, int], int]:
    """The id of each heard note that has one, by its part and its row. The nearest pairs win."""
    by_pitch = defaultdict(list)
    for part, note in known:
        by_pitch[note.id in strokes, note.midi].append((note.onset_s, part, note.id))
    for onsets in by_pitch.values():
        onsets.sort()
    pairs = []
    for index, own in enumerate(heard.parts):
        for row, note in enumerate(own.notes):
            onsets = by_pitch[own.is_kit, note.midi]
            first = bisect_left(onsets, (note.onset_s - SAME_ONSET_S,))
            stop = bisect_right(onsets, (note.onset_s + SAME_ONSET_S,))
            for onset_s, part, number in onsets[first:stop]:
                pairs.append((part != index, abs(onset_s - note.onset_s), number, (index, row)))
    ids: dict[tuple[int, int], int] = {}
    taken = set()
    for *_, number, place in sorted(pairs):
        if number not in taken and place not in ids:
            ids[place] = number
            taken.add(number)
    return ids
