"""A MIDI file as a performance: real times, the pedal, and the file's own bars."""

import re
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.drums import STROKE_S
from scorify.core.errors import ScorifyError
from scorify.core.instruments import DRUMS, instrument_of_part
from scorify.core.keys import MOST_ACCIDENTALS, Key
from scorify.core.metre import Metre
from scorify.core.performance import EITHER_HAND, LEFT_HAND, RIGHT_HAND, Note, Part, Performance
from scorify.core.timeline import GridBar, Timeline, timeline_of
from scorify.formats.files import open_input
from scorify.formats.midi.bends import unbent
from scorify.formats.midi.events import (
    KEY_SIGNATURE,
    TEMPO,
    TIME_SIGNATURE,
    TRACK_NAME,
    Song,
    read_song,
)
from scorify.formats.midi.key_presses import KeyPress, key_presses
from scorify.formats.midi.lyrics import with_lyrics

DEFAULT_BPM = 120.0
SHORTEST_S = 0.001
SMPTE_RATES_HZ = {29: 30000 / 1001}  # The other rates are as they are written.
MIDI_NUMBER_COUNT = 128
MOST_BARS = 50_000
HAND = re.compile(
    r"\b(?:(left|l\.?\s?h|links)|right|r\.?\s?h|rechts)\b\.?(\s+hand)?", re.IGNORECASE
)


def read_midi(path: Path) -> Performance:
    """One part for each track and channel. A piano's hands are one, and so are all the drums."""
    song = read_song(path)
    presses = key_presses(song.events)
    if not presses:
        raise ScorifyError(f"{path} holds no notes; give another file.")
    pitched = [press for press in presses if not press.patch.is_drum]
    strokes = [press for press in presses if press.patch.is_drum]
    parts = _pitched_parts(pitched, song) if pitched else ()
    return Performance(
        parts + ((_kit(strokes, song),) if strokes else ()), timeline=_timeline(song)
    )


def _kit(strokes: list[KeyPress], song: Song) -> Part:
    onsets_s = _seconds(song, np.array([press.event.tick for press in strokes], float)).tolist()
    notes = (
        Note(onset_s, onset_s + STROKE_S, press.event.data[0], press.event.data[1])
        for press, onset_s in zip(strokes, onsets_s, strict=True)
    )
    return Part(tuple(sorted(notes)), DRUMS)


def _pitched_parts(pitched: list[KeyPress], song: Song) -> tuple[Part, ...]:
    seconds = partial(_seconds, song)
    presses = [own for press in pitched for own in unbent(press, seconds, song.division)]
    ticks = np.array([(press.event.tick, press.released, press.damped) for press in presses], float)
    voices: dict[tuple[int, int, int], list[tuple[KeyPress, Note]]] = defaultdict(list)
    for press, times_s in zip(presses, _seconds(song, ticks).tolist(), strict=True):
        event = press.event
        voices[event.track, event.port, event.channel].append((press, _note(press, *times_s)))
    parts = _parts(dict(sorted(voices.items())), song)
    return with_lyrics(parts, song.events, seconds)


def is_midi(path: Path) -> bool:
    if not path.is_file():
        return False
    with open_input(path) as file:
        return file.read(4) == b"MThd"


def _note(press: KeyPress, onset_s: float, offset_s: float, damped_s: float) -> Note:
    offset_s = max(offset_s, onset_s + SHORTEST_S)
    key, velocity = press.event.data
    midi = _within_range(key + press.patch.semitones)
    return Note(onset_s, offset_s, midi, velocity, sustain_s=max(0.0, damped_s - offset_s))


def _within_range(midi: int) -> int:
    """A tuning can move a key beyond MIDI's numbers. It then goes to the nearest octave inside."""
    return min(range(midi % 12, MIDI_NUMBER_COUNT, 12), key=lambda inside: abs(inside - midi))


def _tempi(song: Song) -> tuple[tuple[float, float], ...]:
    stated = ((e.tick, int.from_bytes(e.data[:3])) for e in song.events if e.kind == TEMPO)
    tempi = {0.0: DEFAULT_BPM} | {tick / song.division: 6e7 / us for tick, us in stated if us}
    return tuple(tempi.items())


def _seconds(song: Song, ticks: Floats) -> Floats:
    if song.division > 0:
        return Timeline(_tempi(song), ()).seconds(ticks / song.division)
    frames = -(song.division >> 8)
    return ticks / (SMPTE_RATES_HZ.get(frames, frames) * (song.division & 0xFF))


def _text(data: bytes) -> str:
    try:
        return data.decode().strip("\0 ")
    except UnicodeDecodeError:
        return data.decode("latin-1").strip("\0 ")


def _parts(
    voices: dict[tuple[int, int, int], list[tuple[KeyPress, Note]]], song: Song
) -> list[Part]:
    """A part for each track and channel, but the tracks of one piano are joined."""
    names = _track_names(song)
    players: dict[object, list[Part]] = defaultdict(list)
    for (track, *channel), played in voices.items():
        first_press, _ = played[0]
        program = first_press.patch.program
        notes = tuple(note for _, note in played)
        name = names.get(track, "")
        hand = _hand(name)
        if hand:
            name = HAND.sub("", name).strip(" -_:,()[]")
            notes = tuple(replace(note, hand=hand) for note in notes)
        instrument = instrument_of_part(name, program, list(names.values()))
        if instrument == DRUMS:  # The channel decides that, and not the name.
            instrument = instrument_of_part("", program, ())
        if hand:
            player: object = (name, "hands")
        elif instrument == "piano":
            player = (name, tuple(channel))
        else:
            player = (track, *channel)
        players[player].append(Part(notes, instrument, name=name or None, program=program))
    return list(map(_one_player, players.values()))


def _track_names(song: Song) -> dict[int, str]:
    """The first name that each track is given, by the track's number."""
    if song.tracks <= 1:  # The name of a file's only track is the title of the piece.
        return {}
    events = reversed(song.events)
    return {event.track: _text(event.data) for event in events if event.kind == TRACK_NAME}


def _hand(track_name: str) -> int:
    found = HAND.search(track_name)
    return EITHER_HAND if found is None else LEFT_HAND if found[1] else RIGHT_HAND


def _one_player(tracks: list[Part]) -> Part:
    """Notation programs save a piano as two tracks on one channel, one for each staff."""
    notes = [list(track.notes) for track in tracks]
    if len(tracks) == 2 and not tracks[0].notes[0].hand:
        notes.sort(key=lambda own: -np.mean([note.midi for note in own]))
        notes = [
            [replace(n, hand=hand) for n in own]
            for own, hand in zip(notes, (RIGHT_HAND, LEFT_HAND), strict=True)
        ]
    return replace(tracks[0], notes=tuple(sorted(note for own in notes for note in own)))


def _timeline(song: Song) -> Timeline | None:
    """A new time signature begins a new bar, even if the one before is not full."""
    if song.division < 0:
        return None
    metres = _metres(song)
    key_changes = sorted(_keys(song).items(), reverse=True)
    starts = [Fraction(tick, song.division) for tick in metres]
    stops = [*starts[1:], None]
    end = Fraction(song.events[-1].tick + 1, song.division)
    bars: list[tuple[Fraction, GridBar]] = []
    key = None
    for start, stop, metre in zip(starts, stops, metres.values(), strict=True):
        while start < (stop or end) and len(bars) < MOST_BARS:
            length = min(metre.bar_quarters, stop - start) if stop else metre.bar_quarters
            middle_tick = (start + length / 2) * song.division
            while key_changes and key_changes[-1][0] < middle_tick:
                _, key = key_changes.pop()
            bars.append((length, GridBar(metre, key=key)))
            start += length
    return timeline_of(_tempi(song), bars) if len(bars) < MOST_BARS else None


def _metres(song: Song) -> dict[int, Metre]:
    """The usable time signatures by their ticks. A file begins in 4/4 unless it says otherwise."""
    metres = {0: Metre(4, 4)}
    for event in song.events:
        if event.kind == TIME_SIGNATURE and len(event.data) > 1:
            numerator, exponent = event.data[:2]
            if numerator > 0 and exponent < 6:
                metres[event.tick] = Metre(numerator, 2**exponent)
    return metres


def _keys(song: Song) -> dict[int, Key]:
    """The usable key signatures by their ticks."""
    keys = {}
    for event in song.events:
        if event.kind == KEY_SIGNATURE and len(event.data) > 1:
            fifths = int.from_bytes(event.data[:1], signed=True)
            is_minor = event.data[1] == 1
            if abs(fifths) <= MOST_ACCIDENTALS:
                keys[event.tick] = Key(fifths, is_minor)
    return keys
