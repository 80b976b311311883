"""`transcribe`, and what it returns."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from scorify import pipeline
from scorify.api.inputs import (
    AnyPath,
    Source,
    notes_in,
    passage,
    paths_among,
    read_audio,
    settings_from,
)
from scorify.core.arrays import TINY, Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio, resample
from scorify.core.blocks import Progress, reporting
from scorify.core.errors import ScorifyError, collected_warnings, warn
from scorify.core.grid import BeatGrid
from scorify.core.instruments import instrument_named
from scorify.core.performance import Performance
from scorify.core.piece import Piece
from scorify.core.score import Score
from scorify.core.settings import SOUND_SETTINGS, Settings
from scorify.display.summary import decisions
from scorify.formats.audio.reader import STANDARD_INPUT
from scorify.formats.audio.writer import audio_writer
from scorify.formats.files import Writer, check_outputs, write_files, writing
from scorify.outputs import piece_writers
from scorify.separation.sources import find_sources

if TYPE_CHECKING:
    from music21 import stream


class Transcription:
    """What was played, and how it is written. Made by `transcribe`."""

    def __init__(self, piece: Piece, settings: Settings, inputs: list[Path]) -> None:
        self._piece, self._settings, self._inputs = piece, settings, inputs

    @property
    def performance(self) -> Performance:
        return self._piece.performance

    @property
    def grids(self) -> tuple[BeatGrid, ...]:
        """The beats of each part. Parts that keep time together have the same grid."""
        grids = {index: reading.grid for reading in self._piece.readings for index in reading.parts}
        return tuple(grids[index] for index in sorted(grids))

    @property
    def score(self) -> Score:
        return self._piece.score

    def to_music21(self) -> "stream.Score":
        from scorify.formats.musicxml.to_music21 import to_music21

        return to_music21(self.score)

    def save(
        self, *paths: AnyPath, stems: AnyPath | None = None, plot: AnyPath | None = None
    ) -> list[Path]:
        """Write each path in the format of its extension, into `stems` one WAV a part, and as
        `plot` a picture of the notes over the spectrogram.

        All are written or none. Returns the files written.
        """
        writers: dict[Path, Writer] = {}
        for path in paths:
            writers |= piece_writers(self._piece, Path(path))
        for number, stem in enumerate(self._stems() if stems is not None else (), 1):
            path = Path(stems or ".", f"source-{number}.wav")
            writers[path] = audio_writer(stem, path)
        if plot is not None:
            from scorify.display.plots.transcription import notes_picture

            writers[Path(plot)] = writing(notes_picture(self._piece, Path(plot)))
        check_outputs(writers, self._inputs)
        write_files(writers)
        return list(writers)

    def __str__(self) -> str:
        """What was decided, with the flags that override it. For people; the wording may change."""
        rows = list(decisions(self._piece))
        width = max(len(row.outcome) for row in rows)
        return "\n".join(f"{row.topic:8} {row.outcome:{width}}  ({row.flags})" for row in rows)

    def _stems(self) -> list[Audio]:
        """Separated again at the file's own rate, and put in the order of the parts."""
        if (heard := self._piece.heard) is None:
            raise ScorifyError("Stems need a recording, and the input is notes; leave out --stems.")
        if len(heard.separated) < len(heard.sources):
            warn(
                "Some parts share one channel and have no sound of their own, so they share a "
                "stem; record with two microphones for a stem each."
            )
        stems = find_sources(
            pipeline.cleaned(heard.original(), self._settings), len(heard.separated)
        )
        top = heard.sources[0].samples[:, 0]
        return sorted(stems, key=lambda stem: -_likeness(stem, top))


def _likeness(stem: Audio, analysed: Floats) -> float:
    samples = resample(stem, ANALYSIS_RATE_HZ).samples[: len(analysed), 0]
    return float(abs(samples @ analysed[: len(samples)]) / (samples @ samples + TINY) ** 0.5)


def transcribe(
    source: Source,
    *,
    config: AnyPath | None = None,
    progress: Progress | None = None,
    **settings: object,
) -> Transcription:
    """Turn a recording, a MIDI file or a notes CSV into a score.

    `settings` are those of docs/settings.md, such as `time="3/4"`; they beat the YAML file
    `config`. `progress` is called with a stage's name and the share of it that is done.
    """
    with reporting(progress):
        return transcribe_with(source, settings_from(config, settings), config)


def transcribe_with(
    source: Source, settings: Settings, config: AnyPath | None = None
) -> Transcription:
    path = None if isinstance(source, Audio) else Path(source)
    inputs = [p.absolute() for p in paths_among(source, config, settings.model)]
    if settings.title is None:
        settings = replace(
            settings, title=path.stem if path and path != STANDARD_INPUT else "Untitled"
        )
    if path and (notes := notes_in(path)):
        piece = pipeline.notate(pipeline.selected(notes, settings), None, settings)
        _warn_of_surprises(piece, settings, path)
        return Transcription(piece, settings, inputs)
    if path and (path == STANDARD_INPUT or path.is_fifo()):  # a pipe can be read only once
        source = read_audio(path)
    performance, heard = pipeline.listen(
        pipeline.audible(passage(source, settings, ANALYSIS_RATE_HZ)), settings
    )
    again = source if isinstance(source, Audio) else inputs[0]
    heard = replace(heard, original=lambda: _quietly(again, settings))
    return Transcription(pipeline.notate(performance, heard, settings), settings, inputs)


def _warn_of_surprises(piece: Piece, settings: Settings, path: Path) -> None:
    """What a file of notes cannot do as a recording would."""
    if unused := [
        name for name in SOUND_SETTINGS if getattr(settings, name) != getattr(Settings(), name)
    ]:
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in unused)
        warn(
            f"{path} holds notes and no sound, so {flags} did nothing; use the recording for that."
        )
    for part, written in zip(piece.performance.parts, piece.score.parts, strict=True):
        at_pitch = instrument_named(part.instrument).transposition != written.transposition
        if at_pitch and path.suffix.lower() == ".csv":
            warn(
                f"The part {written.name} is written at concert pitch; add --instrument "
                f'"{part.instrument}" to transpose it for its player.'
            )


def _quietly(source: Source, settings: Settings) -> Audio:
    """The passage at its own rate, without the warnings that the first reading gave."""
    with collected_warnings():
        return pipeline.audible(passage(source, settings))
