"""scorify live"""

import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from scorify.cli.options import Text, argument, option, switch
from scorify.cli.terminal import complain
from scorify.core.errors import ScorifyError

if TYPE_CHECKING:
    from scorify.core.settings import Settings
    from scorify.live.inputs import Stream
    from scorify.live.tracker import LiveTracker, NoteEvent

RATE_RANGE_HZ = (8000, 192000)
BLOCKS_PER_REDRAW = 10


def live(
    source: Annotated[
        Path | None,
        argument(
            "SOURCE",
            "Default: the microphone. A file is played at its own speed; - is raw 16-bit mono "
            "samples on standard input.",
        ),
    ] = None,
    output: Annotated[
        list[Path] | None,
        option(
            "FILE",
            "At the end or on Ctrl-C, write the take's notes, in any format of transcribe.",
            "-o",
            "--output",
        ),
    ] = None,
    as_json: Annotated[
        bool, switch("--json", "Print one JSON line for each note on and off.")
    ] = False,
    midi: Annotated[
        Text, option("PORT", "Send the notes to this MIDI port; virtual makes one.")
    ] = None,
    method: Annotated[str, option("yin|saa", "Default: yin.")] = "yin",
    tuning: Annotated[Text, option("HZ", "The pitch of A4. Default: 440.")] = None,
    device: Annotated[Text, option("NAME", "Which microphone.")] = None,
    rate: Annotated[int, option("HZ", "The rate of raw samples. Default: 44100.")] = 44100,
) -> None:
    """Name the notes of one line as it is played, like a tuner."""
    from scorify.api.outputs import check_format
    from scorify.core.pitches import STANDARD_TUNING_HZ
    from scorify.core.settings import Settings, updated
    from scorify.formats.files import check_outputs
    from scorify.live import outputs
    from scorify.live.tracker import METHODS, LiveTracker

    if method not in METHODS:
        raise ScorifyError(f"Bad method: '{method}' is not one of {', '.join(METHODS)}.")
    settings = updated(Settings(), {"tuning": tuning, "title": output[0].stem if output else None})
    for path in output or ():
        check_format(path)
    check_outputs(output or (), [source] if source else ())
    with ExitStack() as stack:
        sinks = [stack.enter_context(outputs.midi_port(midi))] if midi else []
        if as_json or not sys.stdout.isatty():
            sinks.append(lambda event: print(outputs.json_line(event), flush=True))
        stream = _stream(source, device, rate)
        tracker = LiveTracker(
            stream.rate_hz, method=method, tuning_hz=settings.tuning or STANDARD_TUNING_HZ
        )
        try:
            _listen(stream, tracker, sinks, tuner=sys.stdout.isatty() and not as_json)
        except ScorifyError:
            if tracker.notes:  # a microphone that fails must not cost the take
                _write(tracker, output or [], settings)
            raise
    _write(tracker, output or [], settings)


def _stream(source: Path | None, device: str | None, rate_hz: int) -> "Stream":
    from scorify.live import inputs

    if not RATE_RANGE_HZ[0] <= rate_hz <= RATE_RANGE_HZ[1]:
        raise ScorifyError(
            f"Bad rate: {rate_hz} is not from {RATE_RANGE_HZ[0]} to {RATE_RANGE_HZ[1]}."
        )
    if source is None:
        return inputs.from_microphone(device)
    return inputs.from_standard_input(rate_hz) if str(source) == "-" else inputs.from_file(source)


def _listen(
    stream: "Stream",
    tracker: "LiveTracker",
    sinks: list[Callable[["NoteEvent"], None]],
    *,
    tuner: bool,
) -> None:
    from scorify.live.outputs import tuner_line

    def send(events: list["NoteEvent"]) -> None:
        for event in events:
            for sink in sinks:
                sink(event)

    try:
        with suppress(KeyboardInterrupt, BrokenPipeError):
            for count, block in enumerate(stream.blocks):
                send(tracker.feed(block))
                if tuner and count % BLOCKS_PER_REDRAW == 0:
                    print(f"\r{tuner_line(tracker.pitch)}  Ctrl-C stops ", end="", flush=True)
    finally:
        with suppress(BrokenPipeError):
            send(tracker.finish())
        if tuner:
            print()


def _write(tracker: "LiveTracker", paths: list[Path], settings: "Settings") -> None:
    if not paths:
        return
    if not tracker.notes:
        raise ScorifyError("No notes were heard, so nothing was written; play louder or closer.")
    from scorify.api.outputs import writers_for
    from scorify.core.performance import Part, Performance
    from scorify.formats.files import write_files
    from scorify.pipeline import manuscript_of
    from scorify.project.state import Project

    project = Project(Performance((Part(tuple(tracker.notes)),)), settings)
    manuscript = manuscript_of(project)
    writers = dict(
        pair for path in paths for pair in writers_for(project, manuscript, path).items()
    )
    write_files(writers)
    complain(f"Wrote {', '.join(map(str, writers))}")  # stdout carries the events
