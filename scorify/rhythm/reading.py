"""From a performance to a beat grid and a written position for every note."""

from fractions import Fraction

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.errors import ScorifyError
from scorify.core.grid import BeatGrid, PlacedNote, Reading
from scorify.core.performance import Note, Performance
from scorify.core.settings import Settings
from scorify.rhythm.moments import group_moments, nearest_of, note_table, synchronised
from scorify.rhythm.positions import METRES, QUARTER, beat_ticks
from scorify.rhythm.search import Constraints, Path, best_path

FERMATA_STRETCH = 1.6  # a shorter wait is a breath, and is not written
HELD_ON_S = 0.6  # an earlier note that sounds this far into a fermata shares it
LONE_NOTE_BPM = 100.0
TEMPO_SPAN = 16  # moments over which the tempo is measured
COINCIDENT_S = 0.1
COINCIDENT_STEPS = 0.25  # or this share of the usual step, if that is less
IN_STEP = 0.5  # 1 if one part's beats always fall at one place in the other's
TOGETHER_SHARE = 0.6  # of one part's onsets, beyond chance, on the other's
SAME_TEMPO = 0.06
FEWEST_SHARED_ONSETS = 6


def read_rhythm(performance: Performance, settings: Settings) -> tuple[Reading, ...]:
    """One reading for parts that keep time together; one each for two unrelated tunes."""
    constraints = _constraints(settings)
    parts = {index: part.notes for index, part in enumerate(performance.parts)}
    if len(parts) == 2 and not settings.tempo:
        onsets = [group_moments(note_table(notes)).times_s for notes in parts.values()]
        if _coincidence(*sorted(onsets, key=len)) < TOGETHER_SHARE:
            apart = tuple(_read({index: notes}, constraints) for index, notes in parts.items())
            if not _share_a_beat(apart[0].grid, apart[1].grid, onsets):
                return apart
    return (_read(parts, constraints),)


def _constraints(settings: Settings) -> Constraints:
    metres = (settings.time,) if settings.time else METRES
    if (beats := settings.pickup) is not None:
        ticks = {metre: beats * beat_ticks(metre) for metre in metres if beats < metre.beats}
        metres = tuple(
            m for m, tick in ticks.items() if tick % 3 == 0 or (tick % 4 == 0 and settings.triplets)
        )
        if not metres:
            raise ScorifyError(
                f"A pickup of {beats} beats cannot be written; give a plain share of one bar."
            )
    pickup_beats = None if beats is None else float(beats)
    return Constraints(
        metres, settings.tempo, pickup_beats, 4 * QUARTER // settings.shortest, settings.triplets
    )


def _read(parts: dict[int, tuple[Note, ...]], constraints: Constraints) -> Reading:
    tables = synchronised([note_table(part) for part in parts.values()])
    order = np.argsort(tables[:, 0], kind="stable")
    listed = [(note, index) for index, part in parts.items() for note in part]
    notes, moments = [listed[row] for row in order], group_moments(tables[order])
    path = best_path(moments, constraints)
    steps_s, steps = np.diff(moments.times_s), np.diff(path.ticks)
    tick_s = _tick_seconds(steps_s, path, constraints)
    held = np.flatnonzero(path.paused[1:] & (steps_s > FERMATA_STRETCH * tick_s * steps))
    held_ticks, held_s = path.ticks[held], moments.times_s[held]
    placed: dict[int, list[PlacedNote]] = {index: [] for index in parts}
    for (note, index), tick in zip(notes, path.ticks[moments.of_note].tolist(), strict=True):
        after = int(np.searchsorted(held_ticks, tick))
        fermata = after < len(held_s) and (
            held_ticks[after] == tick or note.offset_s > held_s[after] + HELD_ON_S
        )
        placed[index].append(PlacedNote(Fraction(tick, QUARTER), note, bool(fermata)))
    bpm = constraints.bpm or 60 / (tick_s * beat_ticks(path.metre))
    beats_s = _beats(moments.times_s, path, tick_s, max(note.offset_s for note, _ in notes))
    return Reading(
        BeatGrid(beats_s, path.metre, bpm), {index: tuple(p) for index, p in placed.items()}
    )


def _tick_seconds(steps_s: Floats, path: Path, constraints: Constraints) -> float:
    """The median pace over long spans, with the pauses cut out."""
    flowing = ~path.paused[1:]
    seconds, ticks = (
        np.r_[0, np.cumsum(steps[flowing])] for steps in (steps_s, np.diff(path.ticks))
    )
    span = max(1, min(TEMPO_SPAN, len(ticks) // 2))
    seconds, ticks = seconds[span:] - seconds[:-span], ticks[span:] - ticks[:-span]
    if not ticks.any():
        return 60 / (constraints.bpm or LONE_NOTE_BPM) / beat_ticks(path.metre)
    return float(np.median(seconds[ticks > 0] / ticks[ticks > 0]))


def _beats(times_s: Floats, path: Path, tick_s: float, end_s: float) -> tuple[float, ...]:
    """Between the played onsets; before and after them, at the prevailing pace."""
    ticks, firsts = np.unique(path.ticks, return_index=True)
    beat = beat_ticks(path.metre)
    wanted = np.arange(0, ticks[-1] + (end_s - times_s[-1]) / tick_s + 2 * beat, beat)
    outside = wanted - np.clip(wanted, ticks[0], ticks[-1])
    return tuple((np.interp(wanted, ticks, times_s[firsts]) + outside * tick_s).tolist())


def _coincidence(times_s: Floats, marks_s: Floats) -> float:
    """How many of the times lie on a mark: 0 is as many as by chance, 1 is all."""
    times_s = times_s[
        (times_s > marks_s[0] - COINCIDENT_S) & (times_s < marks_s[-1] + COINCIDENT_S)
    ]
    if len(times_s) < FEWEST_SHARED_ONSETS or len(marks_s) < 2:
        return 1.0  # too few to tell, and players in one recording usually play together
    tolerance_s = min(COINCIDENT_S, COINCIDENT_STEPS * float(np.median(np.diff(marks_s))))
    hits = abs(times_s - marks_s[nearest_of(marks_s, times_s)]) < tolerance_s
    chance = np.minimum(np.diff(marks_s), 2 * tolerance_s).sum() / (marks_s[-1] - marks_s[0])
    return float((hits.mean() - chance) / max(1 - chance, 0.1))


def _share_a_beat(first: BeatGrid, second: BeatGrid, onsets: list[Floats]) -> bool:
    """Whether the tempi agree, up to doubling, and the beats stay in step while both parts play."""
    ratios = (
        first.bpm
        / second.bpm
        * np.array([1, float(first.metre.beat_quarters / second.metre.beat_quarters)])
    )
    if abs((np.log2(ratios) + 0.5) % 1 - 0.5).min() > np.log2(1 + SAME_TEMPO):
        return False
    beats_s = np.array(second.beats_s)
    beats_s = beats_s[
        (beats_s >= max(t[0] for t in onsets)) & (beats_s <= min(t[-1] for t in onsets))
    ]
    turns = first.quarters(beats_s) / float(first.metre.beat_quarters)
    in_step = abs(np.exp(2j * np.pi * np.outer((1, 2, 3), turns)).sum(axis=1)).max()
    return bool(in_step >= IN_STEP * len(turns))
