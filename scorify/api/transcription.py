"""`transcribe`, and what it returns."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from scorify.api.inputs import AnyPath, Source, given_settings, path_or_audio, paths_among
from scorify.api.outputs import writers_for
from scorify.core.audio import Audio
from scorify.core.errors import ScorifyError, warn
from scorify.core.grid import BeatGrid
from scorify.core.instruments import instrument_named
from scorify.core.manuscript import Manuscript
from scorify.core.performance import Performance
from scorify.core.processes import NO_HELPERS, Helpers
from scorify.core.progress import Progress, reporting
from scorify.core.score import Score
from scorify.core.settings import SOUND_SETTINGS, Settings, given_values, updated
from scorify.display.summary import decisions
from scorify.formats.audio.writer import audio_writer
from scorify.formats.backups import forget
from scorify.formats.digests import digest_of
from scorify.formats.files import Writer, check_outputs, write_files, writing
from scorify.formats.locks import sole_writer_of_projects
from scorify.formats.project.archive import is_project
from scorify.formats.project.reader import read_project
from scorify.formats.text.lyrics import lyrics_file
from scorify.pipeline import Stages, manuscript_of, upgraded
from scorify.project.redoing import forgotten_names, overridden, without
from scorify.project.state import Project
from scorify.recordings import start_project, with_settings

if TYPE_CHECKING:
    from music21 import stream


class _Stored(NamedTuple):
    """A project, with its file as it was when the project was read."""

    project: Project
    path: Path
    digest: str | None


class Transcription:
    """What was played, and how it is written. Made by `transcribe`."""

    def __init__(self, project: Project, manuscript: Manuscript, inputs: list[Path]) -> None:
        self._project = project
        self._manuscript = manuscript
        self._inputs = inputs
        self._known_digests: dict[Path, str | None] = {}  # of the projects that it read or wrote

    @property
    def performance(self) -> Performance:
        return self._manuscript.performance

    @property
    def grids(self) -> tuple[BeatGrid, ...]:
        """The beats of each part. Parts that keep time together have the same grid."""
        grids = {
            index: reading.grid for reading in self._manuscript.readings for index in reading.parts
        }
        return tuple(grids[index] for index in sorted(grids))

    @property
    def score(self) -> Score:
        return self._manuscript.score

    def to_music21(self) -> "stream.Score":
        from scorify.formats.musicxml.to_music21 import to_music21

        return to_music21(self.score)

    def save(
        self, *paths: AnyPath, stems: AnyPath | None = None, plot: AnyPath | None = None
    ) -> list[Path]:
        """Write each path in the format of its extension, a WAV for each part into `stems`, and
        as `plot` a picture of the notes over the spectrogram.

        All are written or none. Returns the files written.
        """
        writers: dict[Path, Writer] = {}
        for path in paths:
            writers |= writers_for(self._project, self._manuscript, Path(path))
        for number, stem in enumerate(self._stems() if stems is not None else (), 1):
            path = Path(stems or ".", f"source-{number}.wav")
            writers[path] = audio_writer(stem, path)
        if plot is not None:
            from scorify.display.plots.transcription import notes_picture

            writers[Path(plot)] = writing(notes_picture(self._manuscript, Path(plot)))
        check_outputs(writers, self._inputs)
        self._write(writers)
        return list(writers)

    def _write(self, writers: dict[Path, Writer]) -> None:
        """A project that another writer has changed since we saw it is kept as a backup."""
        projects = [path.resolve() for path in writers if is_project(path)]
        with sole_writer_of_projects(writers):
            for path in projects:
                if path in self._known_digests and self._known_digests[path] != digest_of(path):
                    forget(path)
            write_files(writers)
            self._known_digests |= {path: digest_of(path) for path in projects}

    def __str__(self) -> str:
        """What was decided, with the flags that override it. For people; the wording may change."""
        rows = list(decisions(self._manuscript))
        width = max(len(row.outcome) for row in rows)
        return "\n".join(f"{row.topic:8} {row.outcome:{width}}  ({row.flags})" for row in rows)

    def _stems(self) -> list[Audio]:
        """Separated again at the file's own rate, and put in the order of the parts."""
        if (sound := self._manuscript.sound) is None:
            raise ScorifyError("Stems need a recording, and the input is notes; leave out --stems.")
        used = [part.source for part in self.performance.parts]
        if len(set(used)) < len(used):
            warn(
                "Some parts share one channel and have no sound of their own, so they share a "
                "stem; record with two microphones for a stem each."
            )
        stems = sound.sources(None)
        return [stems[source] for source in dict.fromkeys(used)]


def transcribe(
    source: Source,
    *,
    config: AnyPath | None = None,
    progress: Progress | None = None,
    forget: str | Iterable[str] = (),
    **settings: object,
) -> Transcription:
    """Turn a recording, a file of notes or a project into a score.

    `settings` are those of docs/settings.md, such as `time="3/4"`. They override the YAML file
    `config`, and both override what a project holds. `forget` names settings that a project is to
    lose, or "edits". `progress` is called with a stage's name and the share of it that is done.
    Bad input raises `ScorifyError`.

    >>> result = transcribe("samples/minuet-piano.ogg", time="3/4")
    >>> str(result.grids[0].metre)
    '3/4'
    """
    return transcribe_helped(NO_HELPERS, source, config, progress, forget, settings)


def transcribe_helped(
    helpers: Helpers,
    source: Source,
    config: AnyPath | None,
    progress: Progress | None,
    forget: str | Iterable[str],
    settings: dict[str, object],
) -> Transcription:
    """As `transcribe`. The `helpers` share its work, and that of saving the result."""
    forgotten = forgotten_names(forget)
    earlier = _stored(source)
    kept = without(earlier.project.settings, forgotten) if earlier else None
    chosen, given = given_settings(config, settings, kept)
    with reporting(progress):
        result = _transcribed(source, earlier, chosen, given | forgotten, config, helpers)
    result._inputs += [path.absolute() for path in paths_among(_lyrics_file(config, settings))]
    return result


def _lyrics_file(config: AnyPath | None, settings: dict[str, object]) -> Path | None:
    """A table of notes has the extension .txt too, and must not replace the words."""
    value = settings.get("lyrics")
    if value is None and config is not None:
        from scorify.formats.text.config import config_values

        value = config_values(Path(config)).get("lyrics")
    return lyrics_file(value)


def transcribe_with(source: Path, settings: Settings, given: frozenset[str]) -> Transcription:
    """With settings that are already checked. A project keeps those that are not `given`."""
    if earlier := _stored(source):
        kept = without(earlier.project.settings, given - given_values(settings).keys())
        settings = updated(kept, given_values(settings))
        settings.check()
    return _transcribed(source, earlier, settings, given, None, NO_HELPERS)


def _stored(source: Source) -> _Stored | None:
    place = path_or_audio(source)
    if not isinstance(place, Path) or not is_project(place):
        return None
    digest = digest_of(place)  # It comes first, so that a change during the reading is noticed.
    return _Stored(upgraded(read_project(place)), place.resolve(), digest)


def _transcribed(
    source: Source,
    earlier: _Stored | None,
    settings: Settings,
    given: frozenset[str],
    config: AnyPath | None,
    helpers: Helpers,
) -> Transcription:
    place = path_or_audio(source)
    if earlier:
        settings = (
            replace(settings, title=earlier.path.stem) if settings.title is None else settings
        )
        project = overridden(with_settings(earlier.project, settings), given)
    else:
        project = start_project(place, settings)
    manuscript = manuscript_of(project, Stages(helpers=helpers))
    if not project.recording and isinstance(place, Path):
        _warn_of_surprises(manuscript, settings, place)
    # A project may be saved over itself, since the new one holds all of the old.
    recording = project.recording.place if project.recording else None
    inputs = paths_among(None if earlier else source, recording, config, settings.model)
    result = Transcription(project, manuscript, [path.absolute() for path in inputs])
    if earlier:
        result._known_digests[earlier.path] = earlier.digest
    return result


def _warn_of_surprises(manuscript: Manuscript, settings: Settings, path: Path) -> None:
    """What a file of notes cannot do as a recording would."""
    if unused := [
        name for name in SOUND_SETTINGS if getattr(settings, name) != getattr(Settings(), name)
    ]:
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in unused)
        warn(
            f"{path} holds notes and no sound, so {flags} did nothing; use the recording for that."
        )
    for part, written in zip(manuscript.performance.parts, manuscript.score.parts, strict=True):
        at_pitch = instrument_named(part.instrument).transposition != written.transposition
        if at_pitch and path.suffix.lower() == ".csv":
            warn(
                f"The part {written.name} is written at concert pitch; add --instrument "
                f'"{part.instrument}" to transpose it for its player.'
            )
