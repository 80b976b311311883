"""The performance as MIDI, with a tempo map: notes keep the recording's times, and bars line up."""

import io
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import mido
import numpy as np

from scorify.core.arrays import Floats, Ints
from scorify.core.draft import Draft
from scorify.core.grid import BeatGrid, beat_positions, extended
from scorify.core.keys import Key, Pitch
from scorify.core.manuscript import Manuscript
from scorify.core.metre import Metre
from scorify.core.performance import Part
from scorify.formats.midi.key_presses import SUSTAIN_PEDAL
from scorify.formats.midi.synthesiser import DRUM_CHANNEL

TICKS_PER_QUARTER = 960
SLOWEST_TEMPO_US = 0xFFFFFF
SHORTEST_LEAD_BEATS = 0.25  # A shorter silence is folded into the first beat.
CHANNELS = [channel for channel in range(16) if channel != DRUM_CHANNEL]
# Within one tick, the pedal catches a note before its release, and that comes before a new note.
PROGRAM_ORDER, PEDAL_ORDER, OFF_ORDER, LYRIC_ORDER, ON_ORDER = range(5)
Timed = tuple[int, int, mido.Message]  # tick, order within the tick, message


class _TempoMap(NamedTuple):
    """The beats of the file, which starts with the recording and not with the first bar."""

    quarters: Floats
    tempi_us: Ints  # of a quarter note, in each beat
    shift: float  # from a position on the grid to one in the file

    def ticks(self, seconds: Floats) -> Floats:
        beats_s = np.r_[0, np.cumsum(self.tempi_us * np.diff(self.quarters))] / 1e6
        return TICKS_PER_QUARTER * extended(seconds, beats_s, self.quarters)


def midi_file(manuscript: Manuscript) -> bytes:
    """The notes as played, with a tempo for each beat, as the bytes of a MIDI file.

    Two unrelated tunes get the first one's tempo map, as MIDI has only one.
    """
    grid = manuscript.readings[0].grid
    clock = _tempo_map(grid)
    conductor = [*_signatures(grid, manuscript.keys[0], clock.shift)]
    for beat in np.flatnonzero(np.diff(clock.tempi_us, prepend=0)):
        tempo = mido.MetaMessage("set_tempo", tempo=int(clock.tempi_us[beat]))
        conductor.append((round(clock.quarters[beat] * TICKS_PER_QUARTER), 1, tempo))
    tracks = [_track(manuscript.score.title, conductor)]
    for index, (part, written) in enumerate(
        zip(manuscript.performance.parts, manuscript.score.parts, strict=True)
    ):
        port, channel = divmod(index, len(CHANNELS))
        channel = DRUM_CHANNEL if part.is_kit else CHANNELS[channel]
        events = [(0, -1, mido.MetaMessage("midi_port", port=port))] if port else []
        events += _part_events(part, written.program, channel, clock.ticks)
        events += _lyric_events(manuscript.draft, manuscript.draft.shown_parts[index], clock.ticks)
        tracks.append(_track(written.name, events))
    buffer = io.BytesIO()
    mido.MidiFile(tracks=tracks, ticks_per_beat=TICKS_PER_QUARTER, charset="utf-8").save(
        file=buffer
    )
    return buffer.getvalue()


def _tempo_map(grid: BeatGrid) -> _TempoMap:
    """Whole beats are added for the silence before the music, or dropped if they lie before it."""
    beats_s = np.array(grid.beats_s)
    quarters = beat_positions(grid.bars)
    beat_s = beats_s[1] - beats_s[0]
    beat_quarters = quarters[1]
    early_count = int(np.searchsorted(beats_s, SHORTEST_LEAD_BEATS * beat_s))
    first_kept = min(early_count, len(beats_s) - 1)
    added_count = max(1, round(beats_s[0] / beat_s)) if first_kept == 0 else 1
    added_s = np.linspace(0, beats_s[first_kept], added_count, endpoint=False)
    added_quarters = beat_quarters * np.arange(added_count)
    shift = added_count * beat_quarters - quarters[first_kept]
    beats_s = np.r_[added_s, beats_s[first_kept:]]
    quarters = np.r_[added_quarters, quarters[first_kept:] + shift]
    tempi_us = 1e6 * np.diff(beats_s) / np.diff(quarters)
    tempi_us = tempi_us.round().clip(1, SLOWEST_TEMPO_US)
    return _TempoMap(quarters, tempi_us.astype(int), shift)


def _signatures(grid: BeatGrid, keys: tuple[Key, ...], shift: float) -> Iterator[Timed]:
    """What comes before the first whole bar is a short bar of its own."""
    metre = grid.bars[0].metre
    key = None
    lead = Fraction(shift) % metre.bar_quarters
    if lead:
        yield 0, 0, _time_signature(Metre(int(lead * metre.denominator / 4), metre.denominator))
    yield int(lead * TICKS_PER_QUARTER), 0, _time_signature(metre)
    for bar, line, own in zip(grid.bars, grid.bar_lines, keys, strict=False):
        tick = max(0, round((line + shift) * TICKS_PER_QUARTER))
        if bar.metre != metre:
            yield tick, 0, _time_signature(metre := bar.metre)
        if own != key:
            name = Pitch(0, Key(own.fifths, own.minor).tonic_fifths).name + "m" * own.minor
            yield tick if key else 0, 0, mido.MetaMessage("key_signature", key=name)
        yield from ((tick, 0, mido.MetaMessage("marker", text=words)) for words in bar.words)
        key = own


def _time_signature(metre: Metre) -> mido.MetaMessage:
    return mido.MetaMessage(
        "time_signature",
        numerator=metre.numerator,
        denominator=metre.denominator,
        clocks_per_click=min(255, int(24 * metre.beat_quarters)),
    )


def _part_events(
    part: Part, program: int, channel: int, ticks: Callable[[Floats], Floats]
) -> Iterator[Timed]:
    """Its sound, its notes, and the pedal wherever a note sounds on after its release."""
    message = partial(mido.Message, channel=channel)
    yield 0, PROGRAM_ORDER, message("program_change", program=program)
    times_s = np.array([(n.onset_s, n.offset_s, n.offset_s + n.sustain_s) for n in part.notes])
    pedals: list[list[int]] = []
    rows = zip(ticks(times_s).round().astype(int).tolist(), part.notes, strict=True)
    for (start, stop, damped), note in sorted(rows, key=lambda row: row[0][1]):
        yield start, ON_ORDER, message("note_on", note=note.midi, velocity=note.velocity)
        yield max(stop, start + 1), OFF_ORDER, message("note_off", note=note.midi)
        if damped > stop and pedals and stop < pedals[-1][1]:
            pedals[-1][1] = max(pedals[-1][1], damped)
        elif damped > stop:
            pedals.append([stop, damped])
    for down, up in pedals:
        yield down, PEDAL_ORDER, message("control_change", control=SUSTAIN_PEDAL, value=127)
        yield up, PEDAL_ORDER, message("control_change", control=SUSTAIN_PEDAL, value=0)


def _lyric_events(draft: Draft, part: int, ticks: Callable[[Floats], Floats]) -> Iterator[Timed]:
    """MIDI has room for one verse. A space ends a word, and a carriage return a line."""
    sounding = (note for piece in draft.pieces for note in piece.sounding)
    notes = [note for note in sounding if note.part == part and note.syllables]
    verse = min((syllable.verse for note in notes for syllable in note.syllables), default=0)
    onsets = ticks(np.array([note.played[0].onset_s for note in notes])).round().astype(int)
    for note, tick in zip(notes, onsets.tolist(), strict=True):
        for syllable in (own for own in note.syllables if own.text and own.verse == verse):
            text = syllable.text if syllable.joins_next else f"{syllable.text} "
            yield tick, LYRIC_ORDER, mido.MetaMessage("lyrics", text=text)
            if syllable.ends_line:
                yield tick, LYRIC_ORDER, mido.MetaMessage("lyrics", text="\r")


def _track(name: str, events: list[Timed]) -> mido.MidiTrack:
    track = mido.MidiTrack([mido.MetaMessage("track_name", name=name)])
    now = 0
    for tick, _, message in sorted(events, key=lambda event: event[:2]):
        message.time = tick - now
        now = tick
        track.append(message)
    return track
