"""The stages, in order: sound, sources, notes, beats, draft, edits, arrangement and score."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from scorify.arrangement.choir import as_choir
from scorify.arrangement.clefs import with_chosen_clefs
from scorify.arrangement.easy_piano import as_easy_piano, for_easy_piano
from scorify.arrangement.instruments import with_instruments
from scorify.arrangement.lead_sheet import only_the_tune, tune_of, tune_part
from scorify.arrangement.misheard import without_misheard
from scorify.arrangement.one_part import only_one_part
from scorify.arrangement.passage import in_passage, selected
from scorify.arrangement.ranges import check_ranges
from scorify.arrangement.repeats.echoes import with_echoes, within_signs
from scorify.arrangement.repeats.finding import find_repeats
from scorify.arrangement.repeats.folding import folded
from scorify.arrangement.simple import simplified
from scorify.arrangement.transposition import transposed_piece, with_strings_for
from scorify.core.audio import (
    ANALYSIS_RATE_HZ,
    Audio,
    mono,
)
from scorify.core.draft import Draft, DraftPiece
from scorify.core.errors import ScorifyError, collected_warnings, warn
from scorify.core.grid import Reading
from scorify.core.instruments import DRUMS
from scorify.core.joining import joined_readings, played_parts
from scorify.core.keys import Key
from scorify.core.limits import check_size
from scorify.core.lyrics import Transcript
from scorify.core.manuscript import Manuscript, Sound
from scorify.core.memory import remembering
from scorify.core.performance import Performance
from scorify.core.processes import NO_HELPERS, Helpers
from scorify.core.progress import report
from scorify.core.score import ChordSymbol
from scorify.core.settings import HANDOUT_SETTINGS, WORD_SETTINGS, Settings
from scorify.formats.audio.reader import STANDARD_INPUT, read_audio, read_passage
from scorify.formats.digests import digest_of, has_content
from scorify.formats.registry import notes_in
from scorify.lineup import performance_of, players_of
from scorify.listening import audible, cleaned, listen
from scorify.lyrics.speech_model import model_folder
from scorify.methods import Source, talk_in
from scorify.notation.drafting import draft_reading, setups_for
from scorify.notation.fitting import fitted
from scorify.notation.harmony import chord_symbols
from scorify.notation.key import bar_keys
from scorify.notation.staves import is_line
from scorify.notation.writing import write_score
from scorify.project import format_1
from scorify.project.cutting import cut_to
from scorify.project.editing import check_edits, edited
from scorify.project.edits import Edit, NoteEdit, SetChord, SetInTune
from scorify.project.ids import with_performance
from scorify.project.pieces import PiecePlan, as_planned, plan_index
from scorify.project.reading_apart import RhythmReader, planned_readings
from scorify.project.rebarring import (
    lost_bar_count,
    on_bars_of,
    separate_pieces,
    with_bars_for_all,
    with_lost_bars,
)
from scorify.project.redoing import (
    kept_transcript,
    needs_listening,
    needs_other_notes,
    under_settings,
    without,
)
from scorify.project.shown_edits import easy_piano_edits, edited_by, is_of_left_hand, stated_by
from scorify.project.state import Passage, Project, Recording
from scorify.project.words import lacks_transcript, mended_by_words, with_words
from scorify.rhythm.ensemble import singer_among
from scorify.rhythm.reading import read_rhythm
from scorify.separation.sources import find_sources
from scorify.singer.talk import report_talk


def start_project(source: Path | Audio, settings: Settings) -> Project:
    """Read a file of notes, or listen to a recording. The title is the file's name by default."""
    if settings.title is None:
        title = source.stem if isinstance(source, Path) and source != STANDARD_INPUT else "Untitled"
        settings = replace(settings, title=title)
    if isinstance(source, Audio):
        return _listened(source, settings)
    if notes := notes_in(source):
        return Project(notes, settings)
    if source == STANDARD_INPUT or source.is_fifo():  # A pipe can be read only once.
        return _listened(read_audio(source), settings)
    return _listened(source, settings)


def _listened(
    place: Path | Audio, settings: Settings, transcript: Transcript | None = None
) -> Project:
    audio = audible(read_passage(place, settings, ANALYSIS_RATE_HZ))
    if settings.hear_lyrics and transcript is None:
        model_folder()  # If the model cannot be had, the user learns it before the long work.
    performance, sources, section = listen(audio, settings)
    recording = Recording(
        place.absolute() if isinstance(place, Path) else place,
        place.stat().st_size if isinstance(place, Path) else 0,
        settings.start or 0.0,
        audio.duration_s,
        settings.end is None,
        audio.channels,
        len(sources),
        sha256=digest_of(place) if isinstance(place, Path) else None,
    )
    hearings = tuple(source.hearing for source in sources if source.hearing)
    lines = tuple(source.line for source in sources if source.hearing)
    project = Project(performance, settings, recording, hearings, lines, section=section)
    return mended_by_words(replace(project, transcript=transcript), lambda: audio)


def with_settings(project: Project, settings: Settings) -> Project:
    """The project under other settings. It listens again only if they ask for other sound."""
    recording = project.recording
    after = under_settings(project, settings)
    if recording and needs_listening(project, settings):
        new = _listened(_place(recording), settings, kept_transcript(project, settings))
        after = replace(after, recording=new.recording, hearings=new.hearings, lines=new.lines)
        after = replace(after, section=new.section, transcript=new.transcript)
        return with_performance(after, new.performance)
    if recording and (needs_other_notes(project, settings) or lacks_transcript(after)):
        heard = project.performance
        if needs_other_notes(project, settings):
            heard = _heard_again(project, recording, settings)
        audio = partial(_heard_passage, recording, settings)
        new = mended_by_words(replace(after, performance=heard), audio)
        return with_performance(replace(after, transcript=new.transcript), new.performance)
    return after


def _heard_passage(recording: Recording, settings: Settings) -> Audio:
    end_s = recording.start_s + recording.duration_s
    passage = replace(settings, start=recording.start_s, end=end_s)
    return _fetched(recording, passage, ANALYSIS_RATE_HZ)


def _heard_again(project: Project, recording: Recording, settings: Settings) -> Performance:
    """Other notes from what the networks said before."""

    @cache
    def audio() -> Audio | None:
        return None if recording.is_lost else mono(_heard_passage(recording, settings))

    tuning_hz = project.performance.tuning_hz
    heard = zip_longest(project.hearings, project.lines)
    sources = tuple(Source(audio, hearing, tuning_hz, line) for hearing, line in heard)
    players = players_of(sources, project.section, settings)
    performance = performance_of(players, tuning_hz, recording.start_s, settings)
    for source in sources:
        report_talk(talk_in(source, settings), recording.start_s)
    return replace(performance, beats=project.performance.beats)


def decide(
    performance: Performance,
    settings: Settings,
    plans: tuple[PiecePlan, ...],
    is_heard: bool,
    read: RhythmReader,
    helpers: Helpers,
) -> Draft:
    """Read the rhythm, and choose keys, chords and how each note is written. It sees no edit.

    The notes of a recording, which `is_heard`, have their texture already.
    """
    performance = as_choir(performance, settings, is_heard=is_heard)
    chosen = selected(performance, replace(settings, texture=None) if is_heard else settings)
    check_size(chosen)
    chosen = with_instruments(chosen, settings)
    if is_heard:
        chosen = without_misheard(chosen, settings)
    planned = list(planned_readings(chosen, settings, plans, read, helpers))
    report("Writing the score", 0)
    part_of = {note.id: n for n, part in enumerate(performance.parts) for note in part.notes}
    numbers = [part_of[part.notes[0].id] for part in chosen.parts]
    parts = dict(zip(numbers, chosen.parts, strict=True))
    named = {number for index, number in enumerate(numbers) if settings.names_instrument(index)}
    setups = setups_for(parts, named, settings)
    if settings.lead_sheet:
        planned = [own for own in planned if own.tune == 0]
    lead = tune_part(parts, {numbers[index] for own in planned for index in own.reading.parts})
    unfretted = {number: replace(setup, fretboard=None) for number, setup in setups.items()}
    drafted = unfretted if settings.transpose else setups
    pieces = []
    for reading, plan, tune in planned:
        given = plan.over(settings).key
        pitched = _without_drums(reading, chosen)
        keys = (given,) * len(reading.grid.bars) if given else bar_keys(pitched)
        chords = _chords(chosen, pitched, keys) if settings.has_chord_symbols else []
        reading = replace(reading, parts={numbers[n]: own for n, own in reading.parts.items()})
        if settings.lead_sheet:
            reading = replace(reading, parts={lead: tune_of(parts, reading)})
        shortest = Fraction(4, settings.shortest)
        whole = draft_reading(reading, drafted, keys, chords, shortest, helpers)
        if settings.lead_sheet and is_heard:  # In a mix, a singer's level is the engineer's.
            whole = replace(whole, dynamics=())
        pieces += separate_pieces(replace(whole, start_s=plan.start_s, tune=tune))
    draft = Draft(parts, setups, tuple(pieces))
    return with_strings_for(draft, settings.transpose) if settings.transpose else draft


def _without_drums(reading: Reading, performance: Performance) -> Reading:
    parts = {n: own for n, own in reading.parts.items() if not performance.parts[n].is_kit}
    return replace(reading, parts=parts)


def _chords(
    performance: Performance, reading: Reading, keys: tuple[Key, ...]
) -> list[list[ChordSymbol]]:
    tunes = {index for index in reading.parts if is_line(performance.parts[index].notes)}
    if len(reading.parts) == len(tunes) <= 1:
        warn("A melody alone does not show its chords, so Scorify finds no chord symbols.")
        return []
    singer = singer_among(performance.parts)
    # A ukulele's lowest note is only one of the chord's, since its last string is tuned high.
    chordal = {performance.parts[n].instrument for n in set(reading.parts) - tunes - {singer}}
    has_bass = chordal != {"ukulele"}
    bassists = {n for n in reading.parts if performance.parts[n].instrument == "bass"}
    is_song = singer in reading.parts and len(reading.parts) > 1
    if is_song:
        reading = replace(reading, parts={n: p for n, p in reading.parts.items() if n != singer})
    tunes = set() if is_song else tunes & {0}
    return chord_symbols(reading, keys, tunes, bassists, is_song=is_song, has_bass=has_bass)


class Stages(NamedTuple):
    """The slow stages after listening. A page passes ones that remember their results."""

    read: RhythmReader = read_rhythm
    decide: Callable[..., Draft] = decide
    helpers: Helpers = NO_HELPERS

    @staticmethod
    def remembering(helpers: Helpers = NO_HELPERS) -> "Stages":
        return Stages(remembering(read_rhythm), remembering(decide), helpers)


PLAIN_STAGES = Stages()


def upgraded(project: Project, stages: Stages = PLAIN_STAGES) -> Project:
    """With the corrections of format 1 as edits."""
    if not project.corrections:
        return project

    def draft(settings: Settings, read: RhythmReader) -> Draft:
        with collected_warnings():
            return _decided(replace(project, settings=settings), stages._replace(read=read))

    return format_1.upgraded(project, draft, stages.read)


def _uncut(project: Project, settings: Settings) -> Settings:
    if project.uncut is None:
        return settings
    return replace(settings, start=project.uncut.start_s, end=project.uncut.end_s)


def _decided(project: Project, stages: Stages) -> Draft:
    settings = without(project.settings, ("title", "note_names", *HANDOUT_SETTINGS))
    if settings.wants_tablature:  # Another key needs other strings.
        settings = replace(settings, transpose=project.settings.transpose)
    settings = _uncut(project, without(settings, WORD_SETTINGS))
    plans = tuple(plan.for_drafting for plan in project.pieces)
    is_heard = project.recording is not None
    return stages.decide(
        project.performance, settings, plans, is_heard, stages.read, stages.helpers
    )


def draft_of(project: Project, stages: Stages = PLAIN_STAGES) -> Draft:
    """Scorify's decisions; then the edits, the arrangement and the bar tools; then the rules."""
    project = replace(project, settings=_for_named_player(project))
    if project.settings.easy_piano:
        project = replace(project, settings=for_easy_piano(project.settings))
    settings, plans = project.settings, project.pieces
    check_edits(project.edits, project.known_notes)
    edits = tuple(edit for edit in project.edits if not is_of_left_hand(edit))
    decided, syllables = with_words(_decided(project, stages), project)
    if not settings.has_chord_symbols:
        edits = tuple(edit for edit in edits if not isinstance(edit, SetChord))
    named = {edit.note for edit in edits if isinstance(edit, NoteEdit)}
    draft = edited(decided, (*syllables, *edits), project.known_notes)
    draft = in_passage(draft, _uncut(project, settings), named - project.exempt)
    if settings.lead_sheet:
        stated = {edit.note: edit.is_on for edit in edits if isinstance(edit, SetInTune)}
        draft = only_the_tune(draft, decided, stated)
    pieces = []
    for piece, before in zip(draft.pieces, decided.pieces, strict=True):
        plan = plans[plan_index(plans, piece)]
        piece = _planned_and_cut(piece, before, plan, project)
        if not piece.notes:
            continue
        if settings.repeats:
            unedited = _planned_and_cut(before, before, plan, project)
            piece = _folded(piece, unedited, edits, draft)
        pieces.append(transposed_piece(piece, settings.transpose, before.keys[0], draft.kits))
    pieces = [piece for piece in pieces if piece.notes]
    if not pieces:
        raise ScorifyError("That would leave no notes; a score needs at least one.")
    if settings.repeats:
        _report_repeats(pieces)
    return _handout(_fitted(draft.with_pieces(pieces)), project)


def _planned_and_cut(
    piece: DraftPiece, decided: DraftPiece, plan: PiecePlan, project: Project
) -> DraftPiece:
    if piece.notes:
        piece = as_planned(piece, decided, plan, project.settings)
    return cut_to(piece, Passage.of(project.settings)) if project.uncut else piece


def _folded(
    piece: DraftPiece, unedited: DraftPiece, edits: tuple[Edit, ...], draft: Draft
) -> DraftPiece:
    """A first bar that an edit has emptied stays if it is repeated, so that the form holds."""
    if not unedited.notes:
        return piece
    lost = lost_bar_count(piece, unedited)
    if lost and any(repeat.first < lost for repeat in find_repeats(unedited)):
        piece = with_lost_bars(piece, unedited)
    return folded(piece, on_bars_of(unedited, piece), edited_by(edits), draft.setups)


def _for_named_player(project: Project) -> Settings:
    """Somebody who brings a band, and names only its bass or its drums, wants that part."""
    settings = project.settings
    lower_parts = {(part.instrument,) for part in project.performance.parts[1:]}
    section = {("bass",), (DRUMS,)} if project.section.bass else {(DRUMS,)}
    if settings.instrument not in section & lower_parts:
        return settings
    is_free = settings.only is None and not (settings.lead_sheet or settings.easy_piano)
    return replace(
        settings, instrument=(), only=settings.instrument[0] if is_free else settings.only
    )


def _fitted(draft: Draft) -> Draft:
    return draft.with_pieces([fitted(within_signs(own), draft.setups) for own in draft.pieces])


def _report_repeats(pieces: list[DraftPiece]) -> None:
    if not any(piece.repeats for piece in pieces):
        warn("No passage of four bars or more comes again at once, so there are no repeat signs.")


def _handout(draft: Draft, project: Project) -> Draft:
    """The views that work on finished bars."""
    settings = project.settings
    if settings.simple:
        draft = _fitted(simplified(draft, stated_by(project.edits)))
    if settings.easy_piano:
        draft = as_easy_piano(draft)
        draft = edited(draft, easy_piano_edits(project.edits, draft), {})
        draft = _fitted(draft.with_pieces([with_bars_for_all(own) for own in draft.pieces]))
    if settings.only is not None:
        draft = only_one_part(draft, settings.only)
    draft = with_chosen_clefs(draft, settings)
    named = {part for index, part in enumerate(draft.parts) if settings.names_instrument(index)}
    check_ranges(draft, named)
    return draft.with_pieces(list(map(with_echoes, draft.pieces))) if settings.repeats else draft


def manuscript_of(project: Project, stages: Stages = PLAIN_STAGES) -> Manuscript:
    """Everything after listening. It depends only on the project, and runs on each change."""
    settings, recording = project.settings, project.recording
    draft = draft_of(upgraded(project, stages), stages)
    performance = replace(project.performance, parts=played_parts(draft))
    sound = _sound(recording, settings) if recording else None
    transcript = project.transcript if settings.hear_lyrics else None
    language = transcript.language if transcript else None
    score = write_score(draft, settings)
    return Manuscript(
        performance, *joined_readings(draft), score, sound, draft, language, stages.helpers
    )


def _sound(recording: Recording, settings: Settings) -> Sound:
    def fetch(rate_hz: int | None) -> Audio:
        return _fetched(recording, settings, rate_hz)

    def separated(rate_hz: int | None) -> tuple[Audio, ...]:
        return find_sources(cleaned(fetch(rate_hz), settings), recording.sources)

    start_s = settings.start or 0.0
    end_s = recording.start_s + recording.duration_s
    duration_s = min(end_s, settings.end or end_s) - start_s
    return Sound(start_s, duration_s, recording.sources, recording.is_lost, fetch, separated)


def _fetched(recording: Recording, settings: Settings, rate_hz: int | None) -> Audio:
    """Without the warnings that the first reading gave."""
    with collected_warnings():
        return audible(read_passage(_place(recording), settings, rate_hz))


def _place(recording: Recording) -> Path | Audio:
    if recording.place is None or recording.is_lost:
        raise ScorifyError(
            "That needs the project's recording, which was not found; put it beside the project."
        )
    place = recording.place
    if isinstance(place, Path) and not has_content(place, recording.size_bytes, recording.sha256):
        raise ScorifyError(f"{place} has been moved or changed since it was heard; put it back.")
    return place
