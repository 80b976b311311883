"""A project's words: which part sings them, when they must be heard, and where they go."""

from collections.abc import Callable
from dataclasses import replace
from itertools import filterfalse, groupby

from scorify.arrangement.lead_sheet import tune_part
from scorify.core.audio import Audio, mono
from scorify.core.draft import Draft
from scorify.core.errors import warn
from scorify.core.instruments import CHOIR
from scorify.core.performance import TIME_DECIMALS, Note
from scorify.core.settings import Settings
from scorify.lyrics.attaching import with_syllables
from scorify.lyrics.recogniser import hear_words
from scorify.lyrics.shorthand import shorthand_of
from scorify.lyrics.slots import Voice
from scorify.lyrics.words import Words, mended_notes, syllables_on
from scorify.notation.staves import is_line
from scorify.notes.skyline import as_line, top_line
from scorify.project.editing import edited
from scorify.project.edits import Add, NoteEdit, PlaceWords, SetPart, SetSyllable
from scorify.project.shown_edits import is_of_left_hand
from scorify.project.state import Project


def lacks_transcript(project: Project) -> bool:
    """Whether the settings ask for a singer's words that have not been heard in this language."""
    settings, transcript = project.settings, project.transcript
    if not (settings.hear_lyrics and project.recording and _has_singer(project)):
        return False
    if transcript is None:
        return True
    if settings.language:
        return settings.language != transcript.language
    return not transcript.is_detected


def mended_by_words(project: Project, audio: Callable[[], Audio]) -> Project:
    """With its transcript, and with the singer's notes as the words show them.

    Words that came after corrections change no note.
    `audio` gives the passage, at the analysis rate.
    """
    if project.recording and lacks_transcript(project):
        start_s, language = project.recording.start_s, project.settings.language
        transcript = hear_words(mono(audio()), _tune(project), start_s, language)
        project = replace(project, transcript=transcript)
    words = _words(project)
    parts = list(project.performance.parts)
    if words and PlaceWords() not in project.edits and (voice := _voice(project)):
        index = _sung_part(project)
        notes = mended_notes(parts[index].notes, words, voice)
        parts[index] = replace(parts[index], notes=notes)
    return replace(project, performance=replace(project.performance, parts=tuple(parts)))


def has_corrected_tune(project: Project) -> bool:
    """Whether any edit but a syllable's changes a note of the sung part, or gives it a new one."""
    sung_part = _sung_part(project)
    sung_ids = {note_id for note_id, (part, _) in project.known_notes.items() if part == sung_part}
    for edit in project.edits:
        if not isinstance(edit, NoteEdit) or isinstance(edit, SetSyllable):
            continue
        joins_tune = isinstance(edit, Add | SetPart) and edit.part == sung_part
        if joins_tune or edit.note in sung_ids:
            return True
    return False


def with_words_anew(project: Project) -> Project:
    """Changes to single syllables would lie at random over words that are placed anew."""
    if any(isinstance(edit, SetSyllable) for edit in project.edits):
        warn("The words are placed anew, so any syllables that you changed are replaced.")
    kept = (edit for edit in project.edits if not isinstance(edit, SetSyllable | PlaceWords))
    marks = [PlaceWords()] if _words(project) and has_corrected_tune(project) else []
    return replace(project, edits=(*kept, *marks))


def with_words(decided: Draft, project: Project) -> tuple[Draft, list[SetSyllable]]:
    """The draft with its words, and the syllables of added notes as edits that come first."""
    if PlaceWords() not in project.edits:
        return _sung(decided, project, _tune(project)), []
    earlier = project.edits[: project.edits.index(PlaceWords())]
    corrected = edited(decided, list(filterfalse(is_of_left_hand, earlier)), project.known_notes)
    sung = _sung(corrected, project, _corrected_tune(corrected, project))
    syllables = {number: note.syllables for number, (_, note) in sung.notes.items()}
    pieces = [
        piece.with_notes([replace(n, syllables=syllables.get(n.id, ())) for n in piece.notes])
        for piece in decided.pieces
    ]
    of_added = [
        SetSyllable(number, verse, shorthand_of(list(in_verse)))
        for number in sorted(syllables.keys() - decided.notes.keys())
        for verse, in_verse in groupby(syllables[number], key=lambda own: own.verse)
    ]
    return decided.with_pieces(pieces), of_added


def _corrected_tune(corrected: Draft, project: Project) -> tuple[Note, ...]:
    """The written notes, and the heard ones that are cut off."""
    part = _sung_part(project)
    written = [
        note.played[0]
        for _, note in corrected.notes.values()
        if note.part == part and not note.is_grace
    ]
    cut_off = [note for note in _tune(project) if not _is_inside(note.onset_s, project.settings)]
    notes = tuple(sorted(written + cut_off))
    return _line_of(notes) if notes else _tune(project)


def _is_inside(time_s: float, settings: Settings) -> bool:
    start_s = round(settings.start or 0.0, TIME_DECIMALS)
    return start_s <= time_s < (settings.end or float("inf"))


def _sung(draft: Draft, project: Project, tune: tuple[Note, ...]) -> Draft:
    """Typed or heard words take the place of those that the tune had in its file.

    They are placed on all that was heard, so that cutting off an end moves no word.
    """
    settings = project.settings
    words = _words(project)
    by_part = {} if settings.lyrics == "" else {n: p.lyrics for n, p in draft.parts.items()}
    named = zip(draft.parts, settings.part_instruments, strict=False)
    choir = [number for number, name in named if name == CHOIR]
    if words and choir:
        by_part |= {n: syllables_on(_line_of(draft.parts[n].notes), words, None) for n in choir}
    elif words:
        by_part[_sung_part(project)] = syllables_on(tune, words, _voice(project))
    _warn_of_no_words(project)
    inside = {
        part: [own for own in timed if _is_inside(own.time_s, settings)]
        for part, timed in by_part.items()
    }
    return with_syllables(draft, inside)


def _warn_of_no_words(project: Project) -> None:
    if not (project.settings.hear_lyrics and project.recording):
        return
    if not _has_singer(project):
        warn(
            "Nobody seems to sing, so no words were heard; give --instrument voice if somebody "
            "does."
        )
    elif project.transcript and not (project.transcript.words or project.settings.lyrics):
        warn("No words could be made out; type them with --lyrics.")


def _words(project: Project) -> Words | None:
    settings = project.settings
    transcript = project.transcript if settings.hear_lyrics and _has_singer(project) else None
    if settings.lyrics or transcript:
        return Words(settings.lyrics, transcript, settings.language)
    return None


def _sung_part(project: Project) -> int:
    parts = dict(enumerate(project.performance.parts))
    named = [n for n, name in enumerate(project.settings.part_instruments) if name == "voice"]
    return named[0] if named and named[0] in parts else tune_part(parts, parts)


def _has_singer(project: Project) -> bool:
    part = project.performance.parts[_sung_part(project)]
    return part.instrument == "voice" or project.settings.names_voice


def _tune(project: Project) -> tuple[Note, ...]:
    return _line_of(project.performance.parts[_sung_part(project)].notes)


def _line_of(notes: tuple[Note, ...]) -> tuple[Note, ...]:
    return as_line(notes) if _is_one_line(notes) else top_line(notes)


def _is_one_line(notes: tuple[Note, ...]) -> bool:
    return len({note.onset_s for note in notes}) == len(notes) and is_line(notes)


def _voice(project: Project) -> Voice | None:
    """What the singer's network heard, if the tune is that singer's."""
    part = project.performance.parts[_sung_part(project)]
    line = project.lines[part.source] if part.source < len(project.lines) else None
    if project.recording and line and part.instrument == "voice" and _is_one_line(part.notes):
        return Voice(line, project.recording.start_s)
    return None
