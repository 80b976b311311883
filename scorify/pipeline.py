"""The stages after listening, in order: draft, edits, arrangement, bar tools and score."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from scorify.arrangement.clefs import with_chosen_clefs
from scorify.arrangement.easy_piano import as_easy_piano, for_easy_piano
from scorify.arrangement.lead_sheet import only_the_tune
from scorify.arrangement.one_part import only_one_part
from scorify.arrangement.passage import in_passage
from scorify.arrangement.ranges import check_ranges
from scorify.arrangement.repeats.echoes import with_echoes, within_signs
from scorify.arrangement.repeats.finding import find_repeats
from scorify.arrangement.repeats.folding import folded
from scorify.arrangement.simple import simplified
from scorify.arrangement.transposition import transposed_piece
from scorify.core.draft import Draft, DraftPiece
from scorify.core.errors import ScorifyError, collected_warnings, warn
from scorify.core.instruments import DRUMS
from scorify.core.joining import joined_readings, played_parts
from scorify.core.manuscript import Manuscript
from scorify.core.memory import remembering
from scorify.core.processes import NO_HELPERS, Helpers
from scorify.core.settings import HANDOUT_SETTINGS, WORD_SETTINGS, Settings
from scorify.deciding import decide
from scorify.notation.fitting import fitted
from scorify.notation.writing import write_score
from scorify.project import format_1
from scorify.project.cutting import cut_to
from scorify.project.editing import check_edits, edited
from scorify.project.edits import Edit, NoteEdit, SetChord, SetInTune
from scorify.project.pieces import PiecePlan, as_planned, plan_index
from scorify.project.reading_apart import RhythmReader
from scorify.project.rebarring import (
    lost_bar_count,
    on_bars_of,
    with_bars_for_all,
    with_lost_bars,
)
from scorify.project.redoing import (
    without,
)
from scorify.project.shown_edits import easy_piano_edits, edited_by, is_of_left_hand, stated_by
from scorify.project.state import Passage, Project
from scorify.project.words import with_words
from scorify.recordings import (
    sound_of,
)
from scorify.rhythm.reading import read_rhythm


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
    sound = sound_of(recording, settings) if recording else None
    transcript = project.transcript if settings.hear_lyrics else None
    language = transcript.language if transcript else None
    score = write_score(draft, settings)
    return Manuscript(
        performance, *joined_readings(draft), score, sound, draft, language, stages.helpers
    )
