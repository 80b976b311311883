"""What a change of settings must redo, and which of a project's earlier decisions it replaces."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from scorify.core.errors import ScorifyError
from scorify.core.instruments import DRUMS
from scorify.core.lyrics import Transcript
from scorify.core.settings import (
    LISTENING_SETTINGS,
    NOTE_SETTINGS,
    SETTING_NAMES,
    WORD_SETTINGS,
    Settings,
    setting_name,
)
from scorify.project.pieces import PIECE_SETTINGS, RHYTHM_SETTINGS, plans_from
from scorify.project.state import Passage, Project, Recording
from scorify.project.words import has_corrected_tune, with_words_anew

SELECTING_SETTINGS = ("start", "end", "lowest", "highest")
EDITS = "edits"  # They can be forgotten by this name, as a setting can by its own.


def needs_listening(project: Project, settings: Settings) -> bool:
    """Whether these settings ask for other sound than the project has heard."""
    recording = project.recording
    if recording is None:
        return False
    lacks_line = not project.lines or (settings.names_voice and not any(project.lines))
    lacks_hearing = not project.hearings or (lacks_line and not recording.is_lost)
    return (
        not _changed(project, settings).isdisjoint(LISTENING_SETTINGS)
        or not _covers(recording, settings)
        or (needs_other_notes(project, settings) and lacks_hearing)
        or _names_unheard_player(project, settings)
        or _needs_other_sources(recording, project.settings, settings)
    )


def _names_unheard_player(project: Project, settings: Settings) -> bool:
    """A bass or a drum kit that the user names is listened for, even if none seemed to play."""
    new_names = set(settings.instrument) - set(project.settings.instrument)
    heard = {part.instrument for part in project.performance.parts}
    is_lost = project.recording is None or project.recording.is_lost
    return not is_lost and not (new_names - heard).isdisjoint(("bass", DRUMS))


def needs_other_notes(project: Project, settings: Settings) -> bool:
    """Whether the notes must be read again from what was heard."""
    if project.recording is None:
        return False
    # Naming the voice brings back what was left out as talk, or a singer who was in doubt.
    has_other_voice = settings.names_voice != project.settings.names_voice
    if has_other_voice and project.hearings and (settings.names_voice or any(project.lines)):
        return True
    may_mend = any(project.lines) and not has_corrected_tune(project)
    if may_mend and has_other_words(project, settings):
        return True
    return not _changed(project, settings).isdisjoint(NOTE_SETTINGS)


def has_other_words(project: Project, settings: Settings) -> bool:
    names = WORD_SETTINGS if settings.lyrics or settings.hear_lyrics else ("lyrics", "hear_lyrics")
    return not _changed(project, settings).isdisjoint(names)


def _changed(project: Project, settings: Settings) -> set[str]:
    """Naming several instruments asks for as many parts, and naming fewer takes that back."""
    names = {name for name, old in vars(project.settings).items() if getattr(settings, name) != old}
    named = len(settings.part_instruments)
    named_before = len(project.settings.part_instruments)
    has_fewer = named < named_before and named_before > 1 and not settings.parts
    if named > len(project.performance.parts) or has_fewer:
        names.add("parts")
    return names


def _covers(recording: Recording, settings: Settings) -> bool:
    end_s = recording.start_s + recording.duration_s
    in_time = recording.reaches_end or (settings.end is not None and settings.end <= end_s + 1e-3)
    return in_time and (settings.start or 0) >= recording.start_s


def kept_transcript(project: Project, settings: Settings) -> Transcript | None:
    """What a new listening need not hear again: the words of a passage within the last one."""
    transcript, recording = project.transcript, project.recording
    if not (transcript and recording and _covers(recording, settings)):
        return None
    start_s = settings.start or 0.0
    end_s = settings.end or float("inf")
    inside = (word for word in transcript.words if word.end_s > start_s and word.start_s < end_s)
    return transcript._replace(words=tuple(inside))


def _needs_other_sources(recording: Recording, old: Settings, new: Settings) -> bool:
    """Two channels are not separated for one part."""
    if new.parts == 1:
        return recording.sources == 2
    return old.parts == 1 and recording.channels == 2 and not recording.is_lost


def under_settings(project: Project, settings: Settings) -> Project:
    """With the pieces that the settings ask for. Its notes are not touched."""
    if any(getattr(settings, n) != getattr(project.settings, n) for n in SELECTING_SETTINGS):
        project = replace(project, exempt=frozenset())
    passage = Passage.of(settings)
    if project.uncut and (project.uncut == passage or not project.uncut.covers(passage)):
        project = replace(project, uncut=None)
    plans = project.pieces
    if settings.pieces != project.settings.pieces:
        plans = plans_from(settings.pieces or (), plans)
    after = replace(project, settings=settings, pieces=plans)
    return with_words_anew(after) if has_other_words(project, settings) else after


def forgotten_names(typed: str | Iterable[str]) -> frozenset[str]:
    """The checked names of settings, or of the edits, from 'swing,edits' or a list."""
    listed = [typed] if isinstance(typed, str) else typed
    names = frozenset(setting_name(name) for item in listed for name in str(item).split(","))
    if unknown := sorted(names - SETTING_NAMES - {EDITS}):
        raise ScorifyError(
            f"Cannot forget '{unknown[0]}'; name a setting, such as swing, or edits."
        )
    return names


def without(settings: Settings, names: Collection[str]) -> Settings:
    """With the defaults of these. A method and its model go together."""
    names = {*names, "method", "model"} if "method" in names or "model" in names else names
    return replace(settings, **{n: getattr(Settings(), n) for n in names if n != EDITS})


def without_edits(project: Project) -> Project:
    return replace(project, edits=(), exempt=frozenset(), corrections=())


def overridden(project: Project, names: Collection[str]) -> Project:
    """A setting that is given for the whole take replaces what its pieces say of the same thing."""
    if EDITS in names:
        project = without_edits(project)
    if "pickup" in names and project.settings.pickup is not None:
        project = replace(project, uncut=None)  # The pickup is that of what is left.
    plans = project.pieces
    if "pieces" in names and project.settings.pieces is None:
        plans = plans_from((), plans)
    values = {n: getattr(Settings(), n) for n in PIECE_SETTINGS if n in names and n != "title"}
    plans = tuple(replace(plan, stated=replace(plan.stated, **values)) for plan in plans)
    if not set(RHYTHM_SETTINGS).isdisjoint(names):
        moves_lines = "bars" in names or "pickup" in names
        plans = tuple(
            replace(plan.without_tools(), bar_starts=() if moves_lines else plan.bar_starts)
            for plan in plans
        )
    return replace(project, pieces=plans)
