"""The events of a Standard MIDI File.

The standard asks a reader to skip the chunks and meta events that it does not know. General
libraries check every one, and so refuse files that all players accept.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from scorify.core.errors import ScorifyError
from scorify.formats.files import read_bytes

NOTE_OFF = 0x80
NOTE_ON = 0x90
CONTROL = 0xB0
PROGRAM = 0xC0
PRESSURE = 0xD0
PITCH_BEND = 0xE0
SYSTEM = 0xF0
SYSTEM_ESCAPE = 0xF7
META = 0xFF
# A meta event's kind is its type byte.
TRACK_NAME = 3
PORT = 0x21
END_OF_TRACK = 0x2F
TEMPO = 0x51
TIME_SIGNATURE = 0x58
KEY_SIGNATURE = 0x59
TEXT = 1
LYRIC = 5
# These controllers choose a sound, or choose and set a parameter such as the tuning.
BANK = 0
DATA_ENTRY = 6
DATA_UP = 96
DATA_DOWN = 97
NRPN_LOW = 98
NRPN_HIGH = 99
RPN_LOW = 100
RPN_HIGH = 101
SETUP_CONTROLS = (BANK, DATA_ENTRY, DATA_UP, DATA_DOWN, NRPN_LOW, NRPN_HIGH, RPN_LOW, RPN_HIGH)
SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}
SEPARATE_SEQUENCES = 2  # In this format the tracks follow one another.
LONGEST_WRAPPER_BYTES = 256  # RIFF and MacBinary put a header before the file.


class MidiEvent(NamedTuple):
    tick: int
    kind: int
    track: int
    port: int
    channel: int
    data: bytes


class Song(NamedTuple):
    events: list[MidiEvent]  # by time
    division: int  # ticks per quarter note, or if negative the SMPTE rate
    tracks: int


def read_song(path: Path) -> Song:
    content = read_bytes(path)
    try:
        return _song(content[content.index(b"MThd", 0, LONGEST_WRAPPER_BYTES) :])
    except (ValueError, IndexError):
        raise ScorifyError(f"{path} is not a whole MIDI file; export it again.") from None


def _song(content: bytes) -> Song:
    (_, header), *chunks = _chunks(content)
    form = int.from_bytes(header[0:2])
    track_count = int.from_bytes(header[2:4])
    division = int.from_bytes(header[4:6], signed=True)
    # A negative division counts SMPTE frames, and its low byte holds the ticks in each.
    has_ticks = division > 0 or division & 0xFF != 0
    tracks = [body for name, body in chunks if name == b"MTrk"]
    if len(header) < 6 or not has_ticks or len(tracks) < track_count:
        raise ValueError("the header does not fit the file")
    events: list[MidiEvent] = []
    for number, body in enumerate(tracks):
        start = events[-1].tick if events and form == SEPARATE_SEQUENCES else 0
        events += _track_events(body, number, start)
    return Song(sorted(events, key=_playing_order), division, len(tracks))


def _playing_order(event: MidiEvent) -> tuple[int, int]:
    """A channel's setup holds for the notes at its own tick, whichever track comes first."""
    if event.kind == SYSTEM:
        return event.tick, 0
    if event.kind == PROGRAM or (event.kind == CONTROL and event.data[0] in SETUP_CONTROLS):
        return event.tick, 1
    return event.tick, 2


def _chunks(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = 0
    while at + 8 <= len(content):
        name = content[at : at + 4]
        size = int.from_bytes(content[at + 4 : at + 8])
        body = content[at + 8 : at + 8 + size]
        if name == b"MTrk" and len(body) < size and not body.endswith(b"\xff\x2f\0"):
            raise ValueError("a track is cut short")
        yield name, body
        at += 8 + size


def _variable(body: bytes, at: int) -> tuple[int, int]:
    """A number of up to four bytes of seven bits, and the place after it."""
    number = 0
    for place in range(at, at + 4):
        number = number << 7 | body[place] & 0x7F
        if body[place] < 0x80:
            return number, place + 1
    raise ValueError("a number is too long")


def _track_events(body: bytes, track: int, tick: int) -> Iterator[MidiEvent]:
    """One track's events. An event without a status byte repeats the last one (running status)."""
    at = port = running = 0
    while at < len(body):
        delta, at = _variable(body, at)
        tick += delta
        status, at = (body[at], at + 1) if body[at] >= 0x80 else (running, at)
        if status in (META, SYSTEM, SYSTEM_ESCAPE):
            size, start = _variable(body, at + (status == META))
            kind = body[at]
            data = body[start : start + size]
            at = start + size
            if status == META and kind < NOTE_OFF:
                port = data[0] if kind == PORT and data else port
                yield MidiEvent(tick, kind, track, port, 0, data)
                if kind == END_OF_TRACK:
                    return
            elif status == SYSTEM:
                yield MidiEvent(tick, SYSTEM, track, port, 0, data)
        elif status > SYSTEM:
            at += SYSTEM_DATA_BYTES.get(status, 0)
        elif status:
            running = status
            kind = status & 0xF0
            size = 1 if kind in (PROGRAM, PRESSURE) else 2
            data = bytes(min(body[at + n], 127) for n in range(size))
            yield MidiEvent(tick, kind, track, port, status & 0x0F, data)
            at += size
        else:
            raise ValueError("an event has no status")
