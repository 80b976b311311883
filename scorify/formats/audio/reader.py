"""The one way in for all audio. FFmpeg's libraries, through PyAV, know a file by its content."""

import os
import re
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO

import av
import numpy as np
import soxr
from av.audio.stream import AudioStream
from av.container import InputContainer
from av.stream import Disposition

from scorify.core.arrays import Floats
from scorify.core.audio import Audio, resample, without_damage
from scorify.core.blocks import map_behind, spans
from scorify.core.errors import ScorifyError, warn
from scorify.core.limits import LONGEST_S
from scorify.core.mapped_audio import joined
from scorify.core.progress import report
from scorify.core.settings import Settings
from scorify.formats.audio.truncation import is_cut_short
from scorify.formats.files import open_input

STANDARD_INPUT = Path("-")
CHUNK_SAMPLES = 1 << 16
MISSING_S = 0.25  # If less than this is missing, it is a codec's padding.
# Other formats may only estimate their length.
EXACT_LENGTH_FORMATS = ("flac", "mov", "matroska", "caf", "w64")
COUNTED_FORMATS = ("wav", "aiff", "ogg")  # Their length is no guess, but it may be unfinished.
SHORTEST_GAP_S = 0.1  # Timestamps waver by less than this.
MOST_ERRORS_IN_A_ROW = 200
# Up to version 18, PyAV must be told to accept a tag that is not UTF-8. Later ones always accept
# it, and refuse the argument.
PYAV_VERSION = int(av.__version__.partition(".")[0])
ANY_TAGS: dict[str, Any] = {"metadata_errors": "replace"} if PYAV_VERSION <= 18 else {}


def read_audio(
    path: Path,
    *,
    rate_hz: int | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
) -> Audio:
    """A passage of a recording, at `rate_hz` or its own rate. The path `-` is standard input."""
    with _seekable(path) as file:
        cut_short = is_cut_short(file)
        with _container(file, path) as container:
            decoder = _Decoder(container, path, start_s or 0.0, end_s)
            audio = decoder.read(rate_hz)
    if not len(audio.samples):
        if start_s and decoder.decoded_s:
            raise ScorifyError(
                f"{path} ends at {decoder.decoded_s:.1f} s; choose an earlier start."
            )
        raise ScorifyError(f"{path} holds no sound; check that it plays.")
    if decoder.damaged or (decoder.finished and (cut_short or decoder.ended_early)):
        warn(f"{path} is cut short or damaged; {decoder.decoded_s:.1f} s of it could be read.")
    elif decoder.missing_s:
        warn(f"{path} has gaps of {decoder.missing_s:.1f} s in all; they are read as silence.")
    if decoder.broken_samples:
        warn(
            f"{path} has {decoder.broken_samples} samples that are not numbers; they are silenced."
        )
    return audio


def read_passage(source: Path | Audio, settings: Settings, rate_hz: int | None = None) -> Audio:
    """The sound from the setting `start` to `end`, at `rate_hz` or its own rate."""
    if isinstance(source, Path):
        return read_audio(source, rate_hz=rate_hz, start_s=settings.start, end_s=settings.end)
    ends_s = settings.start, settings.end
    first, stop = (None if end_s is None else round(end_s * source.rate_hz) for end_s in ends_s)
    samples = without_damage(source.samples[first:stop])
    return resample(Audio(samples, source.rate_hz), rate_hz or source.rate_hz)


def is_recording(path: Path) -> bool:
    """Judged by the content, because names often mislead."""
    try:
        if not path.is_file():
            return False
        with open_input(path) as file, _container(file, path):
            return True
    except ScorifyError:
        return False


@contextmanager
def _seekable(path: Path) -> Iterator[BinaryIO]:
    """A pipe goes through a temporary file, since some formats keep their index at the end."""
    with (
        open(sys.stdin.fileno(), "rb", closefd=False)
        if path == STANDARD_INPUT
        else open_input(path) as file
    ):
        # On Windows a pipe claims to be seekable, so the kind of file decides.
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            yield file
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            yield copy


def _container(file: BinaryIO, path: Path) -> InputContainer:
    file.seek(0)

    def seek(offset: int, whence: int) -> int:
        try:
            return file.seek(offset, whence)
        except OSError:  # a damaged header can point anywhere
            return -1

    nameless = SimpleNamespace(read=file.read, seek=seek, tell=file.tell)
    try:
        # With no protocol allowed, a playlist cannot make us open other files or the network.
        container = av.open(nameless, "r", options={"protocol_whitelist": "none"}, **ANY_TAGS)
    except av.FFmpegError:
        raise ScorifyError(
            f"{path} is not a recording, or is too damaged to open; check that it plays."
        ) from None
    if _sound_track(container) is None:
        container.close()
        raise ScorifyError(f"{path} has no sound track that can be read; convert it to WAV.")
    return container


def _sound_track(container: InputContainer) -> AudioStream | None:
    """The track that a player would choose: the one marked as the default, or else the first."""
    readable = [stream for stream in container.streams.audio if stream.codec_context is not None]
    return max(readable, key=lambda s: bool(s.disposition & Disposition.default), default=None)


def _stated_s(container: InputContainer, stream: AudioStream) -> float:
    """The track's length. A file's own is that of its longest track, which may be the picture."""
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    if found := re.fullmatch(r"(\d+):(\d+):(\d+\.?\d*)", stream.metadata.get("DURATION", "")):
        end_s = 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3])
        return end_s - float((stream.start_time or 0) * (stream.time_base or 0))
    return (container.duration or 0) / av.time_base if len(container.streams) == 1 else 0.0


class _Decoder:
    def __init__(self, container: InputContainer, path: Path, start_s: float, end_s: float | None):
        self.container = container
        self.path = path
        self.start_s = start_s
        self.end_s = float("inf") if end_s is None else end_s
        self.stream = _sound_track(container) or container.streams.audio[0]
        self.stated_s = _stated_s(container, self.stream)
        self.is_length_exact = container.format.name.startswith(EXACT_LENGTH_FORMATS)
        self.missing_s = 0.0
        self.rate_hz = self.channels = self.broken_samples = 0
        self.decoded_s = 0.0
        self.damaged = False
        self.finished = False

    @property
    def ended_early(self) -> bool:
        return self.is_length_exact and self.decoded_s < self.stated_s - MISSING_S

    def read(self, rate_hz: int | None) -> Audio:
        if self.is_length_exact or self.container.format.name in COUNTED_FORMATS:
            self._check_length(self.stated_s)
        return Audio(joined(self._resampled(rate_hz)), rate_hz or self.rate_hz or 1)

    def _resampled(self, rate_hz: int | None) -> Iterator[Floats]:
        chunks = self._passage()
        first = list(islice(chunks, 1))  # Only this tells the file's own rate.
        if not first or rate_hz in (None, self.rate_hz):
            yield from chain(first, chunks)
            return
        resampler = soxr.ResampleStream(self.rate_hz, rate_hz, self.channels)
        yield from map_behind(resampler.resample_chunk, chain(first, chunks))
        yield resampler.resample_chunk(np.empty((0, self.channels), np.float32), last=True)

    def _check_length(self, reached_s: float) -> None:
        if min(reached_s, self.end_s) - self.start_s > LONGEST_S:
            raise ScorifyError(
                f"{self.path} is longer than {LONGEST_S // 3600} hours; "
                "pick a passage with --start and --end."
            )

    def _passage(self) -> Iterator[Floats]:
        done = 0
        for chunk in self._chunks():
            first = max(0, round(self.start_s * self.rate_hz) - done)
            stop = round(min(len(chunk), self.end_s * self.rate_hz - done))
            done += len(chunk)
            self.decoded_s = done / self.rate_hz
            self._check_length(self.decoded_s)
            report("Reading", min(1, self.decoded_s / min(self.stated_s or LONGEST_S, self.end_s)))
            sound = without_damage(raw := chunk[first:stop])
            self.broken_samples += 0 if sound is raw else int(np.count_nonzero(sound != raw))
            yield sound
            if self.decoded_s >= self.end_s:
                return
        self.finished = True

    def _chunks(self) -> Iterator[Floats]:
        """(samples, channels) at the first frame's rate and layout, though a stream may change."""
        converter = None
        current = None
        layout = None
        due_s = None
        for frame in self._frames():
            if frame.time is not None:
                if due_s is not None and SHORTEST_GAP_S < frame.time - due_s < LONGEST_S:
                    yield from self._converted(converter, None)
                    yield from self._silence(frame.time - due_s)
                    converter = current = None
                due_s = frame.time + frame.samples / frame.rate
            if (kind := (frame.format.name, frame.layout.name, frame.rate)) != current:
                yield from self._converted(converter, None)
                layout = layout or frame.layout
                self.rate_hz = self.rate_hz or frame.rate
                converter = av.AudioResampler("flt", layout, self.rate_hz, CHUNK_SAMPLES)
                current = kind
                self.channels = layout.nb_channels
            frame.pts = None
            yield from self._converted(converter, frame)
        yield from self._converted(converter, None)

    def _silence(self, seconds: float) -> Iterator[Floats]:
        """A gap in the timestamps is time in which nothing was recorded."""
        self.missing_s += seconds
        for span in spans(round(seconds * self.rate_hz), CHUNK_SAMPLES):
            yield np.zeros((len(span), self.channels), np.float32)

    def _converted(
        self, converter: av.AudioResampler | None, frame: av.AudioFrame | None
    ) -> Iterator[Floats]:
        for out in converter.resample(frame) if converter else ():
            yield np.asarray(out.to_ndarray(), np.float32).reshape(-1, self.channels)

    def _frames(self) -> Iterator[av.AudioFrame]:
        errors = 0
        while errors < MOST_ERRORS_IN_A_ROW:
            try:
                for frame in self.container.decode(self.stream):
                    errors = 0
                    yield frame
                return
            except av.EOFError:
                return
            except av.FFmpegError:
                errors = errors + 1
                self.damaged = True
