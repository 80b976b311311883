"""Real performances, and arrangements in MIDI, with their beats."""

from pathlib import Path

import numpy as np
import symusic

from scorify.core.arrays import Floats
from training.corpus.pieces import Piece, whole_bars
from training.corpus.scores import read_musicxml

SUSTAIN_PEDAL, PEDAL_DOWN = 64, 64
GUITAR_VELOCITY = 80  # GuitarSet has no dynamics.


def _table(path: Path) -> Floats:
    return np.genfromtxt(path, delimiter=",", skip_header=1)


def _performance(name: str, kind: str, work: str, *tables: Floats) -> Piece:
    notes, bars, played, clock = tables
    order = np.lexsort((notes[:, 2], notes[:, 0]))
    return Piece(name, kind, work, notes[order], bars, None, played[order], clock)


def read_guitarset(path: Path) -> Piece:
    """Positions are as played, not rounded. The voice column holds the string."""
    name = path.name.removesuffix(".notes.csv")
    onset_s, offset_s, midi, string = _table(path).T
    beat_s = np.median(np.diff(_table(path.with_name(f"{name}.beats.csv"))[:, 0]))
    ones = np.ones(len(midi))
    notes = np.c_[
        onset_s / beat_s, (offset_s - onset_s) / beat_s, midi, 0 * ones, ones, string, 0 * ones
    ]
    quarters = np.arange(0, offset_s.max() / beat_s + 4)
    bars = np.array([(start, 4, 4, 4, 0) for start in quarters[::4]])
    played = np.c_[onset_s, offset_s, offset_s, GUITAR_VELOCITY * ones]
    work = name.split("_")[1]  # Six players play each lead sheet.
    return _performance(
        name, "guitar take", work, notes, bars, played, np.c_[quarters, quarters * beat_s]
    )


def _midi_bars(song: symusic.Score) -> Floats:
    metres = {0: (4, 4)} | {m.time: (m.numerator, m.denominator) for m in song.time_signatures}
    keys = {0: 0} | {key.time: key.key for key in song.key_signatures}
    bars, tick = [], 0
    while tick < song.end():
        top, bottom = metres[max(t for t in metres if t <= tick)]
        stop = min([tick + 4 * top * song.tpq // bottom, *(t for t in metres if t > tick)])
        fifths = keys[max(t for t in keys if t <= tick)]
        bars.append((tick / song.tpq, (stop - tick) / song.tpq, top, bottom, fifths))
        tick = stop
    return whole_bars(bars)


def _midi_clock(song: symusic.Score) -> Floats:
    tempi = {0: 500_000} | {tempo.time: tempo.mspq for tempo in song.tempos}
    quarters = np.array([*tempi, max(song.end(), *tempi) + 8 * song.tpq]) / song.tpq
    return np.c_[quarters, np.r_[0, np.cumsum(np.diff(quarters) * list(tempi.values()))] / 1e6]


def _damped(song: symusic.Score, released: Floats) -> Floats:
    """When each string stops, in the song's own unit of time."""
    changes = sorted(
        (control.time, control.value < PEDAL_DOWN)
        for track in song.tracks
        for control in track.controls
        if control.number == SUSTAIN_PEDAL
    )
    times, lifted = np.array([(-1, True), *changes, (max(song.end(), released.max()) + 1, True)]).T
    is_down = lifted[np.searchsorted(times, released, "right") - 1] == 0
    lifts = times[lifted > 0]
    return np.where(is_down, lifts[np.searchsorted(lifts, released, "right")], released)


def _midi_notes(song: symusic.Score, places: list[tuple[int, int] | None]) -> Floats:
    """Rows of notes with their velocity added. `places` gives each track's part and staff."""
    return np.array(
        [
            (n.time / song.tpq, n.duration / song.tpq, n.pitch, *place, 1, 0, n.velocity)
            for track, place in zip(song.tracks, places, strict=True)
            for n in (track.notes if place else ())
            if n.duration
        ]
    )


def read_piano_midi(path: Path) -> Piece:
    """From piano-midi.de: notes on their grid, with a tempo map that follows a performance."""
    song = symusic.Score(path)
    left = [any(w in t.name.lower() for w in ("left", "links")) for t in song.tracks]
    table, clock = _midi_notes(song, [(0, 1 + hand) for hand in left]), _midi_clock(song)
    ends = table[:, 0] + table[:, 1]
    quarters = np.c_[table[:, 0], ends, _damped(song, ends * song.tpq) / song.tpq]
    played = np.c_[np.interp(quarters, *clock.T), table[:, -1]]
    return _performance(
        path.stem, "piano take", path.stem, table[:, :-1], _midi_bars(song), played, clock
    )


def read_vienna(path: Path) -> Piece:
    name = path.name.removesuffix(".aligned.csv")
    work = name.rpartition("_")[0]
    bars = read_musicxml(path.with_name(f"{work}.musicxml"), "piano", work).bars
    table = _table(path)
    table = table[~np.isnan(table).any(axis=1)]
    onset_s, offset_s, midi, velocity, quarter, length, staff, voice = table.T
    quarter = quarter - quarter.min()
    notes = np.c_[quarter, length, midi, 0 * midi, staff, voice, 0 * midi]
    damped_s = _damped(symusic.Score(path.with_name(f"{name}.mid")).to("second"), offset_s)
    places = np.unique(quarter[length > 0])
    times_s = [np.median(onset_s[(quarter == place) & (length > 0)]) for place in places]
    played = np.c_[onset_s, offset_s, damped_s, velocity]
    clock = np.c_[places, np.maximum.accumulate(times_s)]
    return _performance(name, "pianist", work, notes, bars, played, clock)


def read_pop(path: Path) -> Piece:
    """A POP909 arrangement: the tune is part 0 and the piano part 1, with the set's own beats."""
    song = symusic.Score(path)
    places = [(0 if track.name == "MELODY" else 1, 1) for track in song.tracks]
    table, midi_clock = _midi_notes(song, places), _midi_clock(song)
    beats = _table(path.with_suffix(".beats.csv"))
    clock = np.c_[np.arange(len(beats)), beats[:, 0]]
    ends = table[:, 0] + table[:, 1]
    quarters = np.c_[table[:, 0], ends, _damped(song, ends * song.tpq) / song.tpq]
    played = np.c_[np.interp(quarters, *midi_clock.T), table[:, -1]]
    start, end = (np.interp(played[:, column], clock[:, 1], clock[:, 0]) for column in (0, 1))
    lines = np.flatnonzero(beats[:, 1])
    sizes = np.diff(lines)
    bars = np.c_[lines[:-1], sizes, sizes, 4 + 0 * sizes, 0 * sizes].astype(float)
    notes, inside = np.c_[start, end - start, table[:, 2:-1]], end > start
    return _performance(
        path.stem, "pop", f"pop {path.stem}", notes[inside], bars, played[inside], clock
    )
