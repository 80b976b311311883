"""Start a project, change its settings, and write its score. No step is repeated needlessly."""

from dataclasses import replace
from functools import cache
from itertools import zip_longest
from pathlib import Path

from scorify import pipeline
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio, mono
from scorify.core.errors import ScorifyError, collected_warnings
from scorify.core.limits import check_corrections
from scorify.core.piece import Piece, Sound
from scorify.core.settings import LISTENING_SETTINGS, NOTE_SETTINGS, Settings
from scorify.formats.audio.reader import STANDARD_INPUT, read_audio, read_passage
from scorify.formats.digests import digest_of, has_content
from scorify.formats.registry import notes_in
from scorify.methods import Source
from scorify.project import Project, Recording
from scorify.rhythm.reading import read_rhythm
from scorify.separation.sources import find_sources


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


def _listened(place: Path | Audio, settings: Settings) -> Project:
    audio = pipeline.audible(read_passage(place, settings, ANALYSIS_RATE_HZ))
    performance, sources = pipeline.listen(audio, settings)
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
    return Project(performance, settings, recording, hearings, lines=lines)


def with_settings(project: Project, settings: Settings) -> Project:
    """The project under other settings. It listens again only if they ask for other sound."""
    recording, changed = project.recording, _changed(project, settings)
    if recording is None:
        return replace(project, settings=settings)
    other_notes = not changed.isdisjoint(NOTE_SETTINGS) or _asks_for_voice(project, settings)
    if (
        not changed.isdisjoint(LISTENING_SETTINGS)
        or not _covers(recording, settings)
        or (other_notes and not project.hearings)
        or (other_notes and _lacks_line(project, settings) and not recording.is_lost)
        or _needs_other_sources(recording, project.settings, settings)
    ):
        return replace(_listened(_place(recording), settings), corrections=project.corrections)
    if not other_notes:
        return replace(project, settings=settings)

    @cache
    def audio() -> Audio | None:
        end_s = recording.start_s + recording.duration_s
        passage = replace(settings, start=recording.start_s, end=end_s)
        return None if recording.is_lost else mono(_fetched(recording, passage, ANALYSIS_RATE_HZ))

    tuning_hz = project.performance.tuning_hz
    heard = zip_longest(project.hearings, project.lines)
    sources = tuple(Source(audio, hearing, tuning_hz, line) for hearing, line in heard)
    players = pipeline.players_of(sources, settings)
    performance = pipeline.performance_of(players, tuning_hz, recording.start_s, settings)
    performance = replace(performance, beats=project.performance.beats)
    return replace(project, performance=performance, settings=settings)


def _asks_for_voice(project: Project, settings: Settings) -> bool:
    """Naming the voice brings back what was left out as talk, or a singer who was in doubt."""
    is_newly_named = settings.names_voice and not project.settings.names_voice
    return is_newly_named and bool(project.hearings)


def _lacks_line(project: Project, settings: Settings) -> bool:
    return not project.lines or (settings.names_voice and not any(project.lines))


def _changed(project: Project, settings: Settings) -> set[str]:
    """Naming more instruments than there are parts asks for more parts."""
    names = {name for name, old in vars(project.settings).items() if getattr(settings, name) != old}
    return names | (
        {"parts"} if len(settings.instrument) > len(project.performance.parts) else set()
    )


def _covers(recording: Recording, settings: Settings) -> bool:
    end_s = recording.start_s + recording.duration_s
    in_time = recording.reaches_end or (settings.end is not None and settings.end <= end_s + 1e-3)
    return in_time and (settings.start or 0) >= recording.start_s


def _needs_other_sources(recording: Recording, old: Settings, new: Settings) -> bool:
    """Two channels are not separated for one part."""
    if new.parts == 1:
        return recording.sources == 2
    return old.parts == 1 and recording.channels == 2 and not recording.is_lost


def piece_of(project: Project, read: pipeline.RhythmReader = read_rhythm) -> Piece:
    """The project's score. `read` may remember its results, since the rhythm is slowest."""
    settings, performance, recording = project.settings, project.performance, project.recording
    if recording is None:
        performance = pipeline.selected(performance, settings)
    else:
        performance = pipeline.selected(performance, replace(settings, texture=None))
    check_corrections(performance, project.corrections)
    sound = _sound(recording, settings) if recording else None
    return pipeline.notate(performance, sound, settings, project.corrections, read)


def _sound(recording: Recording, settings: Settings) -> Sound:
    def fetch(rate_hz: int | None) -> Audio:
        return _fetched(recording, settings, rate_hz)

    def separated(rate_hz: int | None) -> tuple[Audio, ...]:
        return find_sources(pipeline.cleaned(fetch(rate_hz), settings), recording.sources)

    start_s, end_s = settings.start or 0.0, recording.start_s + recording.duration_s
    duration_s = min(end_s, settings.end or end_s) - start_s
    return Sound(start_s, duration_s, recording.sources, recording.is_lost, fetch, separated)


def _fetched(recording: Recording, settings: Settings, rate_hz: int | None) -> Audio:
    """Without the warnings that the first reading gave."""
    with collected_warnings():
        return pipeline.audible(read_passage(_place(recording), settings, rate_hz))


def _place(recording: Recording) -> Path | Audio:
    if recording.place is None or recording.is_lost:
        raise ScorifyError(
            "That needs the project's recording, which was not found; put it beside the project."
        )
    place = recording.place
    if isinstance(place, Path) and not has_content(place, recording.size_bytes, recording.sha256):
        raise ScorifyError(f"{place} has been moved or changed since it was heard; put it back.")
    return place
