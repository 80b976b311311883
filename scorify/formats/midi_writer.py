"""The performance as MIDI, with a tempo map: notes keep the recording's times, and bars line up."""

import io
from collections.abc import Callable, Iterator
from fractions import Fraction

import mido
import numpy as np

from scorify.core.arrays import Floats
from scorify.core.grid import BeatGrid
from scorify.core.instruments import instrument_named
from scorify.core.keys import Key, Pitch
from scorify.core.performance import Part
from scorify.core.piece import Piece
from scorify.formats.midi_reader import DRUM_CHANNEL, SUSTAIN_PEDAL

TICKS_PER_QUARTER = 960
SLOWEST_TEMPO_US = 0xFFFFFF
SHORTEST_LEAD_BEATS = 0.25  # a shorter silence is folded into the first beat
CHANNELS = [channel for channel in range(16) if channel != DRUM_CHANNEL]
Timed = tuple[int, int, mido.Message]  # tick, order within the tick, message


def midi_file(piece: Piece) -> bytes:
    """Two unrelated tunes get the first one's tempo map, as MIDI has only one."""
    grid = piece.readings[0].grid
    beats_s, lead_beats = _beats_from_zero(grid)
    beat_ticks = int(grid.metre.beat_quarters * TICKS_PER_QUARTER)
    tempi = (
        np.diff(np.round(beats_s * 1e6 / float(grid.metre.beat_quarters)))
        .clip(1, SLOWEST_TEMPO_US)
        .astype(int)
    )
    stored_s = np.r_[0, np.cumsum(tempi)] * float(grid.metre.beat_quarters) / 1e6
    clock = BeatGrid(tuple(stored_s), grid.metre, grid.bpm)
    conductor = [*_signatures(grid, lead_beats, piece.keys[0])]
    conductor += [
        (n * beat_ticks, 1, mido.MetaMessage("set_tempo", tempo=t))
        for n, t in enumerate(tempi.tolist())
    ]
    tracks = [_track(piece.score.title, conductor)]
    for index, (part, written) in enumerate(
        zip(piece.performance.parts, piece.score.parts, strict=True)
    ):
        events = _part_events(
            part, CHANNELS[index % len(CHANNELS)], lambda s: clock.quarters(s) * TICKS_PER_QUARTER
        )
        tracks.append(_track(written.name, list(events)))
    buffer = io.BytesIO()
    mido.MidiFile(tracks=tracks, ticks_per_beat=TICKS_PER_QUARTER, charset="utf-8").save(
        file=buffer
    )
    return buffer.getvalue()


def _beats_from_zero(grid: BeatGrid) -> tuple[Floats, int]:
    """Beat times that start with the recording, and how many come before a bar line."""
    beats_s, beat_s = np.array(grid.beats_s), 60 / grid.bpm
    first = int(np.searchsorted(beats_s, SHORTEST_LEAD_BEATS * beat_s))
    first = min(first, len(beats_s) - 1)
    added = max(1, round(beats_s[0] / beat_s)) if first == 0 else 1
    lead_s = np.linspace(0, beats_s[first], added, endpoint=False)
    return np.r_[lead_s, beats_s[first:]], (added - first) % grid.metre.beats


def _signatures(grid: BeatGrid, lead_beats: int, key: Key) -> Iterator[Timed]:
    metre = grid.metre
    for beats, tick in (
        (lead_beats, 0),
        (metre.beats, int(lead_beats * metre.beat_quarters * TICKS_PER_QUARTER)),
    ):
        if beats:
            numerator = int(Fraction(beats, metre.beats) * metre.numerator)
            clocks = int(24 * metre.beat_quarters)
            yield (
                tick,
                0,
                mido.MetaMessage(
                    "time_signature",
                    numerator=numerator,
                    denominator=metre.denominator,
                    clocks_per_click=clocks,
                ),
            )
    yield (
        0,
        0,
        mido.MetaMessage("key_signature", key=Pitch(0, key.tonic_fifths).name + "m" * key.minor),
    )


def _part_events(part: Part, channel: int, ticks: Callable[[Floats], Floats]) -> Iterator[Timed]:
    yield (
        0,
        0,
        mido.Message(
            "program_change", channel=channel, program=instrument_named(part.instrument).program
        ),
    )
    times_s = np.array([(n.onset_s, n.offset_s, n.offset_s + n.sustain_s) for n in part.notes])
    pedals: list[list[int]] = []
    rows = sorted(
        zip(ticks(times_s).round().astype(int).tolist(), part.notes, strict=True),
        key=lambda row: row[0][1],
    )
    for (start, stop, damped), note in rows:
        yield (
            start,
            3,
            mido.Message("note_on", channel=channel, note=note.midi, velocity=note.velocity),
        )
        yield max(stop, start + 1), 2, mido.Message("note_off", channel=channel, note=note.midi)
        if damped > stop and pedals and stop < pedals[-1][1]:
            pedals[-1][1] = max(pedals[-1][1], damped)
        elif damped > stop:
            pedals.append([stop, damped])
    for span in pedals:
        for tick, value in zip(span, (127, 0), strict=True):
            yield (
                tick,
                1,
                mido.Message("control_change", channel=channel, control=SUSTAIN_PEDAL, value=value),
            )


def _track(name: str, events: list[Timed]) -> mido.MidiTrack:
    track, now = mido.MidiTrack([mido.MetaMessage("track_name", name=name)]), 0
    for tick, _, message in sorted(events, key=lambda event: event[:2]):
        message.time, now = tick - now, tick
        track.append(message)
    return track
