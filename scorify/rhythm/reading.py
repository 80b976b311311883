"""From a performance to a beat grid and a written position for every note."""

from fractions import Fraction

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.grid import BeatGrid, PlacedNote, Reading
from scorify.core.instruments import instrument_named
from scorify.core.performance import Note, Part, Performance
from scorify.core.settings import Settings
from scorify.rhythm.constraints import Constraints, constraints_of
from scorify.rhythm.ensemble import gathered, onsets_coincide, share_a_beat, synchronised
from scorify.rhythm.moments import TOGETHER_S, Moments, group_moments, note_table
from scorify.rhythm.positions import QUARTER, beat_ticks
from scorify.rhythm.search import Path, best_path

FERMATA_STRETCH = 1.6  # a shorter wait is a breath, and is not written
HELD_ON_S = 0.6  # an earlier note that sounds this far into a fermata shares it
LONE_NOTE_BPM = 100.0
SECOND_LOOK_MOMENTS = 80  # a longer piece has evidence enough the first time
TEMPO_SPAN = 16  # moments over which the tempo is measured


def read_rhythm(performance: Performance, settings: Settings) -> tuple[Reading, ...]:
    """One reading for parts that keep time together; one each for two unrelated tunes."""
    constraints = constraints_of(settings)
    parts = dict(enumerate(performance.parts))
    if len(parts) == 2 and not settings.tempo:
        onsets_s = [group_moments(note_table(p.notes)).times_s for p in parts.values()]
        if not onsets_coincide(onsets_s):
            first, second = (_read({index: part}, constraints) for index, part in parts.items())
            if not share_a_beat(first.grid, second.grid, onsets_s):
                return first, second
    return (_read(parts, constraints),)


def _onset_table(part: Part) -> Floats:
    """A piano's notes ring on together without being a chord, so they are left as they are."""
    table = note_table(part.notes)
    return table if instrument_named(part.instrument).decays else gathered(table)


def _read(parts: dict[int, Part], constraints: Constraints) -> Reading:
    table = synchronised(list(map(_onset_table, parts.values())))
    order = np.argsort(table[:, 0], kind="stable")
    moments = group_moments(table[order])
    times_s, path = moments.times_s, best_path(moments, constraints, moments)
    if len(times_s) <= SECOND_LOOK_MOMENTS:
        path = best_path(moments, constraints, _in_strict_time(moments, path, constraints))
    tick_s = _prevailing_tick_s(times_s, path, constraints)
    ticks = iter(path.ticks[moments.of_note][order.argsort()].tolist())  # in the parts' order
    fermatas = _fermatas(times_s, path, tick_s)
    placed = {
        index: tuple(_placed(note, next(ticks), fermatas) for note in part.notes)
        for index, part in parts.items()
    }
    bpm = constraints.bpm or 60 / (tick_s * beat_ticks(path.metre))
    beats_s = _beats(times_s, path, tick_s, table[:, 1].max())
    return Reading(BeatGrid(beats_s, path.metre, bpm), placed)


def _in_strict_time(moments: Moments, path: Path, constraints: Constraints) -> Moments:
    """The music as first read, without its rubato. What recurs from bar to bar is plainer so."""
    times_s = moments.times_s
    written_s = np.diff(path.ticks) * _prevailing_tick_s(times_s, path, constraints)
    steps_s = np.where(path.paused[1:], np.diff(times_s), np.maximum(written_s, TOGETHER_S))
    strict_s = times_s[0] + np.r_[0, np.cumsum(steps_s)]
    notes = moments.notes.copy()
    notes[:, 1] += np.interp(notes[:, 1], times_s, strict_s - times_s)
    notes[:, 0] = strict_s[moments.of_note]
    return Moments(notes, moments.firsts)


def _prevailing_tick_s(times_s: Floats, path: Path, constraints: Constraints) -> float:
    """The median over long spans, with the pauses cut out."""
    flowing = ~path.paused[1:]
    seconds, ticks = (np.r_[0, np.cumsum(np.diff(x)[flowing])] for x in (times_s, path.ticks))
    span = max(1, min(TEMPO_SPAN, len(ticks) // 2))
    seconds, ticks = seconds[span:] - seconds[:-span], ticks[span:] - ticks[:-span]
    if not ticks.any():
        return 60 / (constraints.bpm or LONE_NOTE_BPM) / beat_ticks(path.metre)
    return float(np.median(seconds[ticks > 0] / ticks[ticks > 0]))


def _fermatas(times_s: Floats, path: Path, tick_s: float) -> Floats:
    """Rows of (tick, seconds)."""
    long = np.diff(times_s) > FERMATA_STRETCH * tick_s * np.diff(path.ticks)
    return np.c_[path.ticks, times_s][:-1][path.paused[1:] & long]


def _placed(note: Note, tick: int, fermatas: Floats) -> PlacedNote:
    following = fermatas[np.searchsorted(fermatas[:, 0], tick) :][:1]
    held = any(at == tick or note.offset_s > at_s + HELD_ON_S for at, at_s in following)
    return PlacedNote(Fraction(tick, QUARTER), note, held)


def _beats(times_s: Floats, path: Path, tick_s: float, end_s: float) -> tuple[float, ...]:
    """Between the played onsets; before and after them, at the prevailing pace."""
    ticks, firsts = np.unique(path.ticks, return_index=True)
    beat = beat_ticks(path.metre)
    wanted = np.arange(0, ticks[-1] + max(0, end_s - times_s[-1]) / tick_s + 2 * beat, beat)
    outside = wanted - np.clip(wanted, ticks[0], ticks[-1])
    return tuple((np.interp(wanted, ticks, times_s[firsts]) + outside * tick_s).tolist())
