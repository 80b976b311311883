"""A project from a recording, and the recording again when a project needs its sound."""

from dataclasses import replace
from functools import cache, partial
from itertools import zip_longest
from pathlib import Path

from scorify.core.audio import (
    ANALYSIS_RATE_HZ,
    Audio,
    mono,
)
from scorify.core.errors import ScorifyError, collected_warnings
from scorify.core.lyrics import Transcript
from scorify.core.manuscript import Sound
from scorify.core.models import load_ahead
from scorify.core.performance import Performance
from scorify.core.settings import Settings
from scorify.formats.audio.reader import STANDARD_INPUT, read_audio, read_passage
from scorify.formats.digests import digest_of, has_content
from scorify.formats.registry import notes_in
from scorify.lineup import performance_of, players_of
from scorify.listening import audible, cleaned, listen
from scorify.lyrics.speech_model import model_folder
from scorify.methods import Source, talk_in
from scorify.project.ids import with_performance
from scorify.project.redoing import (
    kept_transcript,
    needs_listening,
    needs_other_notes,
    under_settings,
)
from scorify.project.state import Project, Recording
from scorify.project.words import lacks_transcript, mended_by_words
from scorify.separation.sources import find_sources
from scorify.singer.talk import report_talk

USUAL_MODELS = ("drums", "notes", "everyday", "proofreader", "pulse", "editor")  # in order of need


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
    load_ahead(*USUAL_MODELS)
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


def sound_of(recording: Recording, settings: Settings) -> Sound:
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
