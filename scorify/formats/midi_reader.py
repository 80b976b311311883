"""A MIDI file as a performance: real times, with the pedal and without the drums."""

import io
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import mido
import numpy as np

from scorify.core.errors import ScorifyError
from scorify.core.instruments import INSTRUMENTS, instrument_of_program
from scorify.core.performance import Note, Part, Performance
from scorify.formats.files import open_input, read_bytes

DRUM_CHANNEL = 9
SUSTAIN_PEDAL, PEDAL_DOWN = 64, 64
DEFAULT_TEMPO_US = 500_000
SHORTEST_S = 0.001
HAND = re.compile(r"\b(left|right|[lr]\.?h)\b", re.IGNORECASE)


@dataclass
class _Channel:
    program: int = 0
    pedal: list[tuple[int, bool]] = field(default_factory=list)  # (tick, down)


def read_midi(path: Path) -> Performance:
    """One part for each track and channel; the two hands of a piano are one part."""
    song = _open(path)
    seconds, channels = _clock(song), _channels(song)
    parts: dict[tuple[object, str | None], list[Note]] = defaultdict(list)
    for number, track in enumerate(song.tracks):
        for channel, start, stop, midi, velocity in _keys(track):
            instrument = _instrument(track.name, channels[channel].program)
            owner = (
                (None if HAND.search(track.name) else channel)
                if instrument == "piano"
                else (number, channel)
            )
            onset_s, offset_s = seconds(start), max(seconds(stop), seconds(start) + SHORTEST_S)
            sustain_s = max(0, seconds(_damped(channels[channel].pedal, stop)) - offset_s)
            parts[owner, instrument].append(Note(onset_s, offset_s, midi, velocity, 1.0, sustain_s))
    if not parts:
        raise ScorifyError(f"{path} holds no pitched notes; give another file.")
    return Performance(
        tuple(Part(tuple(sorted(notes)), name) for (_, name), notes in parts.items())
    )


def is_midi(path: Path) -> bool:
    if not path.is_file():
        return False
    with open_input(path) as file:
        return file.read(4) == b"MThd"


def read_bar_lines(path: Path) -> list[float]:
    """The times at which the file's own bars begin."""
    song = _open(path)
    metres = {0: 1.0} | {
        t: m.numerator / m.denominator
        for t, m in _timed(song)
        if m.type == "time_signature" and m.numerator
    }
    changes, end = sorted(metres), max(tick for tick, _ in _timed(song))
    bars = [
        np.arange(a, b, 4 * metres[a] * abs(song.ticks_per_beat))
        for a, b in zip(changes, [*changes[1:], end + 1], strict=True)
    ]
    return list(map(_clock(song), np.concatenate(bars)))


def _open(path: Path) -> mido.MidiFile:
    content = read_bytes(path)
    try:
        song = mido.MidiFile(
            file=io.BytesIO(content[max(0, content.find(b"MThd", 0, 256)) :]), clip=True
        )
    except (OSError, EOFError, ValueError, LookupError, mido.KeySignatureError):
        song = None
    if song is None or not song.ticks_per_beat:
        raise ScorifyError(f"{path} is not a whole MIDI file; export it again.")
    return song


def _timed(song: mido.MidiFile) -> list[tuple[int, mido.Message]]:
    pairs = (
        zip(np.cumsum([m.time for m in track]).tolist(), track, strict=True)
        for track in song.tracks
    )
    return sorted((pair for track in pairs for pair in track), key=lambda pair: pair[0])


def _clock(song: mido.MidiFile) -> Callable[[float], float]:
    """Ticks to seconds."""
    division = song.ticks_per_beat
    if division < 0:  # SMPTE: frames a second, and ticks a frame
        return lambda tick: tick / (-(division >> 8) * (division & 0xFF))
    tempi = {0: DEFAULT_TEMPO_US} | {t: m.tempo for t, m in _timed(song) if m.type == "set_tempo"}
    ticks, tick_s = list(tempi), np.array(list(tempi.values())) / 1e6 / division
    starts_s = np.r_[0, np.cumsum(np.diff(ticks) * tick_s[:-1])]

    def seconds(tick: float) -> float:
        index = bisect_right(ticks, tick) - 1
        return float(starts_s[index] + (tick - ticks[index]) * tick_s[index])

    return seconds


def _channels(song: mido.MidiFile) -> dict[int, _Channel]:
    channels: dict[int, _Channel] = defaultdict(_Channel)
    for tick, message in _timed(song):
        if message.type == "program_change":
            channels[message.channel].program = message.program
        elif message.type == "control_change" and message.control == SUSTAIN_PEDAL:
            pedal, down = channels[message.channel].pedal, message.value >= PEDAL_DOWN
            if down != (len(pedal) % 2 == 1):
                pedal.append((tick, down))
    return channels


def _damped(pedal: list[tuple[int, bool]], released: int) -> int:
    """When the string stops. The pedal's changes alternate, starting with down."""
    after = bisect_right(pedal, (released, True))
    return pedal[after][0] if after % 2 and after < len(pedal) else released


def _keys(track: mido.MidiTrack) -> list[tuple[int, int, int, int, int]]:
    """(channel, first tick, last tick, midi, velocity).

    A key that is never let go ends with the track.
    """
    notes, tick = [], 0
    down: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for message in track:
        tick += message.time
        if message.type in ("note_on", "note_off") and message.channel != DRUM_CHANNEL:
            presses = down[message.channel, message.note]
            if message.type == "note_on" and message.velocity:
                presses.append((tick, message.velocity))
            elif presses:
                start, velocity = presses.pop(0)
                notes.append((message.channel, start, tick, message.note, velocity))
    return notes + [
        (c, start, tick, midi, v) for (c, midi), presses in down.items() for start, v in presses
    ]


def _instrument(track_name: str, program: int) -> str | None:
    name = track_name.lower().rstrip("0123456789 ")
    return (
        None if name == "part" else name if name in INSTRUMENTS else instrument_of_program(program)
    )
