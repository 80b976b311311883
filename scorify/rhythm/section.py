"""One unbroken piece of music, read: its bars, its beats, and the position of each moment."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate

import numpy as np

from scorify.core.arrays import Bools, Floats
from scorify.core.grid import beat_positions, extended
from scorify.core.metre import Metre
from scorify.core.timeline import GridBar
from scorify.rhythm.classes import BarKind
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.counting import Count, ways_to_count
from scorify.rhythm.marks import find_fermatas, with_tempo_marks
from scorify.rhythm.moments import OFFSET, Moments
from scorify.rhythm.positions import place_moments, usual_beat_s
from scorify.rhythm.pulse import PulseListener
from scorify.rhythm.swing import straightened
from scorify.rhythm.triplets import as_compound

EIGHTH_BEAT_S = 0.36  # Five or seven beats that are quicker than this are written as eighths.
LONE_NOTE_BPM = 100.0
BAR_LINE_SLACK = 0.01  # quarter notes
NEW_BAR_SHARE = 0.6  # A last note that is held on a little does not open another bar.


@dataclass(frozen=True)
class Section:
    bars: list[GridBar]
    beats_s: Floats  # of the bars' metres, and the last bar's end
    positions: list[Fraction]  # of each moment, in quarter notes
    fermatas: Bools  # of each moment


def read_section(moments: Moments, constraints: Constraints) -> Section:
    """The likeliest bars and beats of one piece, and the position of each moment in them."""
    if len(moments) == 1:
        return _lone_moment(moments.times_s[0], constraints)
    counts, listener, way = best_counting(moments, constraints)
    return counted_section(moments, counts[0], listener, way)


def best_counting(
    moments: Moments, constraints: Constraints
) -> tuple[list[Count], PulseListener, Constraints]:
    """The counts, the likeliest first, in the metre's beats or in their parts if that is better."""
    listeners = {way: PulseListener(moments, way) for way in constraints.ways}
    counts = {way: ways_to_count(moments, listener, way) for way, listener in listeners.items()}
    best = max(counts, key=lambda way: counts[way][0].score)
    return counts[best], listeners[best], best


def counted_section(
    moments: Moments, count: Count, listener: PulseListener, constraints: Constraints
) -> Section:
    """Gives a count's bars their time signatures, and places the moments in them."""
    beats_s, kinds = count.barring.beats_s, count.barring.kinds
    beat_s = float(np.median(np.diff(beats_s)))
    sizes = [kind.beats for kind in kinds]
    bars = [GridBar(constraints.metre or _metre(kind, beat_s, kinds)) for kind in kinds]
    section = placed_section(
        moments, bars, sizes, beats_s, listener, constraints, strict=count.strict
    )
    if constraints.metre or constraints.swing:
        return section
    positions, bars = as_compound(section.positions, section.bars)
    return replace(section, positions=positions, bars=bars)


def _metre(kind: BarKind, beat_s: float, kinds: list[BarKind]) -> Metre:
    if kind.compound:
        return Metre(3 * kind.beats, 8)
    in_eighths = beat_s < EIGHTH_BEAT_S and kinds[len(kinds) // 2].beats > 4
    return Metre(kind.beats, 8 if in_eighths else 4)


def placed_section(
    moments: Moments,
    bars: list[GridBar],
    sizes: list[int],
    beats_s: Floats,
    listener: PulseListener,
    constraints: Constraints,
    *,
    strict: bool,
) -> Section:
    """Each bar has `sizes` of the beats `beats_s`, which may be finer than its metre's own."""
    values = [
        bar.metre.bar_quarters / size
        for bar, size in zip(bars, sizes, strict=True)
        for _ in range(size)
    ]
    times_s = moments.times_s
    starts = list(accumulate(values, initial=Fraction(0)))
    beats = place_moments(times_s, beats_s, values, listener, constraints, strict=strict)
    fermatas = np.zeros(len(moments), bool)
    if not strict:
        played = np.array(beats, float)
        beats_s = _through_onsets(beats_s, played, times_s)
        fermatas = find_fermatas(times_s, played, usual_beat_s(times_s, beats_s))
    beats, bars = swung(beats, bars, constraints)
    positions = [starts[beat // 1] + beat % 1 * values[beat // 1] for beat in beats]
    beats_s = np.interp(beat_positions(tuple(bars)), np.array(starts, float), beats_s)
    return trimmed(Section(bars, beats_s, positions, fermatas))


def swung(
    beats: list[Fraction], bars: list[GridBar], constraints: Constraints
) -> tuple[list[Fraction], list[GridBar]]:
    """If the music swings: its eighths made straight, and the word on its first bar."""
    has_dotted_beats = any(bar.metre.compound for bar in bars)
    straight = None if has_dotted_beats else straightened(beats, constraints.swing)
    if not straight:
        return beats, bars
    return straight, [replace(bars[0], words=("Swing",)), *bars[1:]]


def _through_onsets(beats_s: Floats, positions: Floats, times_s: Floats) -> Floats:
    """The beats moved onto the played onsets. Those outside the music keep their lengths."""
    known, firsts = np.unique(positions, return_index=True)
    numbers = np.arange(len(beats_s), dtype=float)
    inside = numbers.clip(known[0], known[-1])
    return np.interp(inside, known, times_s[firsts]) + beats_s - np.interp(inside, numbers, beats_s)


def trimmed(section: Section) -> Section:
    """Without empty bars before the first moment. The first bar's marks move on."""
    bars = section.bars
    empty = 0
    skipped = Fraction(0)
    while skipped + bars[empty].metre.bar_quarters <= section.positions[0]:
        skipped += bars[empty].metre.bar_quarters
        empty += 1
    if not empty:
        return section
    bpm = next((bar.bpm for bar in reversed(bars[: empty + 1]) if bar.bpm), None)
    first = replace(bars[empty], bpm=bpm, words=bars[0].words or bars[empty].words)
    beats_s = section.beats_s[sum(bar.metre.beats for bar in bars[:empty]) :]
    positions = [position - skipped for position in section.positions]
    return Section([first, *bars[empty + 1 :]], beats_s, positions, section.fermatas)


def with_marks(section: Section, bpm: float | None) -> Section:
    """With its tempo marks. A given `bpm` is the first one."""
    beats = beat_positions(tuple(section.bars))
    first = float(section.positions[0])
    last = float(section.positions[-1])
    played = (first <= beats[:-1]) & (beats[1:] <= last)
    bars = with_tempo_marks(section.bars, section.beats_s, played)
    return replace(section, bars=[replace(bars[0], bpm=bpm or bars[0].bpm), *bars[1:]])


def lasting_until(section: Section, moments: Moments, *, wholly: bool = False) -> Section:
    """With as many bars as its notes need. Unless `wholly`, the last ones may be cut a little."""
    beat_starts = beat_positions(tuple(section.bars))
    end_s = moments.notes[:, OFFSET].max()
    if not wholly:
        end_s = held_until_s(moments.times_s[-1], end_s)
    end = extended(np.array([end_s]), section.beats_s, beat_starts)[0] - BAR_LINE_SLACK
    *inner_lines, last_line = accumulate(bar.metre.bar_quarters for bar in section.bars)
    crossed_lines = [line for line in inner_lines if line <= section.positions[-1] or line < end]
    kept_bars = section.bars[: len(crossed_lines) + 1]
    last_bar = section.bars[-1]
    missing_count = int(np.ceil((end - last_line) / last_bar.metre.bar_quarters))
    bars = kept_bars + [GridBar(last_bar.metre, key=last_bar.key)] * max(0, missing_count)
    beats_s = extended(beat_positions(tuple(bars)), beat_starts, section.beats_s)
    return replace(section, bars=bars, beats_s=beats_s)


def held_until_s(onset_s: float, offset_s: float) -> float:
    """How far the bars must reach for a last note."""
    return onset_s + NEW_BAR_SHARE * (offset_s - onset_s)


def _lone_moment(time_s: float, constraints: Constraints) -> Section:
    metre = constraints.metre or Metre(4, 4)
    beat_s = 60 / (constraints.bpm or LONE_NOTE_BPM)
    beat = -(constraints.pickup_beats or Fraction(0)) % metre.beats
    beats_s = time_s + (np.arange(metre.beats + 1) - float(beat)) * beat_s
    return Section([GridBar(metre)], beats_s, [beat * metre.beat_quarters], np.zeros(1, bool))
