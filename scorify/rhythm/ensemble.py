"""Whether players keep time together, and which of their notes mean the same moment."""

from collections.abc import Sequence

import numpy as np

from scorify.core.arrays import Floats, Ints
from scorify.core.grid import BeatGrid
from scorify.core.instruments import instrument_named
from scorify.core.performance import Part
from scorify.notes.lines import sounding_counts
from scorify.rhythm.moments import OFFSET, ONSET, group_moments, note_table

# Onsets coincide within this time, or this share of the usual step if that is less.
COINCIDENT_S = 0.1
COINCIDENT_STEPS = 0.25
# Of one part's onsets, beyond chance, on the other's. Unrelated tempi at 3:2 reach about 0.3.
TOGETHER_SHARE = 0.47
FEWEST_SHARED_ONSETS = 6
CHORD_SHARE = 0.25  # More of an accompaniment's moments than this have several notes.
BROKEN_CHORD_NOTES = 1.5  # So many sound together, on average.
SAME_TEMPO = 0.08
IN_STEP = 0.5  # 1 if one part's beats always fall at one place in the other's
# Two players still mean one moment within this time, or this share of the nearest step.
APART_S = 0.2
APART_STEPS = 0.42
RAGGED_S = 0.19
SOUNDING_TOGETHER_S = 0.14
RUN_RATIO = 1.2  # A chord is followed by a gap this many times its own width, and a run is not.
ALONE_S = 0.8  # A singer's note this far from every other note helps to show the beat.
USUAL_LAG_S = 0.05  # One instrument may always speak this much later than another.


def is_accompanied(parts: Sequence[Part]) -> bool:
    """Chords, struck together or broken, make one piece with the other part, however free it is."""
    is_broken = any(
        part.instrument == "piano" and sounding_counts(part.notes).mean() > BROKEN_CHORD_NOTES
        for part in parts
    )
    return is_broken or any(map(_plays_chords, parts))


def singer_among(parts: Sequence[Part]) -> int | None:
    """The index of the one singer, if a piano, a guitar or any chords accompany that voice."""
    singers = [index for index, part in enumerate(parts) if part.instrument == "voice"]
    if len(singers) != 1 or _plays_chords(parts[singers[0]]):
        return None
    pitched = (part for part in parts if not part.is_kit)
    has_backing = any(instrument_named(p.instrument).decays or _plays_chords(p) for p in pitched)
    return singers[0] if has_backing else None


def _plays_chords(part: Part) -> bool:
    return bool(np.mean(group_moments(note_table(part.notes)).sizes > 1) > CHORD_SHARE)


def unaccompanied(sung: Floats, backing: Floats) -> Floats:
    """A singer's or drummer's notes before and after the others', and in their long pauses."""
    onsets_s = sung[:, ONSET]
    marks_s = np.sort(backing[:, ONSET])
    is_outside = (onsets_s < marks_s[0] - APART_S) | (onsets_s > marks_s[-1] + APART_S)
    is_far = abs(marks_s[_nearest(marks_s, onsets_s)] - onsets_s) > ALONE_S
    return sung[is_outside | is_far]


def onsets_coincide(onsets_s: list[Floats]) -> bool:
    """Whether the sparser of two parts starts its notes with the busier one, beyond chance.

    Also true where there are too few to tell, as players in one recording seldom clash.
    """
    sparse_s, busy_s = sorted(onsets_s, key=len)
    both_play = (sparse_s > busy_s[0] - COINCIDENT_S) & (sparse_s < busy_s[-1] + COINCIDENT_S)
    sparse_s = sparse_s[both_play]
    if len(sparse_s) < FEWEST_SHARED_ONSETS:
        return True
    steps_s = np.diff(busy_s)
    tolerance_s = min(COINCIDENT_S, COINCIDENT_STEPS * float(np.median(steps_s)))
    gaps_s = busy_s[_nearest(busy_s, sparse_s)] - sparse_s
    misses_s = abs(gaps_s - _usual_lag_s(gaps_s))
    hit_share = np.mean(misses_s < tolerance_s)
    chance = np.minimum(steps_s, 2 * tolerance_s).sum() / steps_s.sum()
    return bool(hit_share - chance >= TOGETHER_SHARE * (1 - chance))


def share_a_beat(first: BeatGrid, second: BeatGrid, onsets_s: list[Floats]) -> bool:
    """Whether the tempi agree, up to doubling, and the beats stay in step while both parts play."""
    octaves = np.log2(first.quarter_s / second.quarter_s)
    if abs(octaves - round(octaves)) > np.log2(1 + SAME_TEMPO):
        return False
    from_s = max(times_s[0] for times_s in onsets_s)
    to_s = min(times_s[-1] for times_s in onsets_s)
    beats_s = np.array([beat_s for beat_s in second.beats_s if from_s <= beat_s <= to_s])
    in_first_beats = first.quarters(beats_s) / float(first.metre.beat_quarters)
    # Beats that keep one place in the other part's beat, half or third have phasors that add up.
    phasors = np.exp(2j * np.pi * np.outer((1, 2, 3), in_first_beats))
    beats_in_step = abs(phasors.sum(axis=1)).max()
    return bool(beats_in_step >= IN_STEP * len(beats_s))


def synchronised(parts: list[Floats]) -> Floats:
    """All parts' notes in one table, where two players' attempts at one moment share a time."""
    if len(parts) != 2:
        return np.vstack(parts)
    moments = list(map(group_moments, parts))
    tables = [part.copy() for part in parts]
    for player, other in ((0, 1), (1, 0)):
        gaps_s = _gaps_to_partners(moments[player].times_s, moments[other].times_s)
        tables[player][:, ONSET] += gaps_s[moments[player].of_note] / 2
    return np.vstack(tables)


def _gaps_to_partners(times_s: Floats, other_s: Floats) -> Floats:
    """From each moment to its partner among the other player's, or 0 if it has none."""
    partner = _nearest(other_s, times_s)
    mutual = _nearest(times_s, other_s)[partner] == np.arange(len(times_s))
    gaps_s = other_s[partner] - times_s
    lag_s = _usual_lag_s(gaps_s[mutual])
    room_s = np.minimum(_room_s(times_s), _room_s(other_s)[partner])
    near = np.minimum(abs(gaps_s), abs(gaps_s - lag_s)) < np.minimum(APART_S, APART_STEPS * room_s)
    return np.where(mutual & near, gaps_s, 0)


def _usual_lag_s(gaps_s: Floats) -> float:
    close_s = gaps_s[abs(gaps_s) < APART_S]
    return float(np.clip(np.median(close_s), -USUAL_LAG_S, USUAL_LAG_S)) if len(close_s) else 0.0


def _room_s(times_s: Floats) -> Floats:
    steps_s = np.diff(times_s, prepend=-np.inf, append=np.inf)
    return np.minimum(steps_s[:-1], steps_s[1:])


def _nearest(marks_s: Floats, times_s: Floats) -> Ints:
    """For each time, the index of the nearest of the sorted marks."""
    return np.searchsorted((marks_s[1:] + marks_s[:-1]) / 2, times_s)


def gathered(notes: Floats) -> Floats:
    """For several players in one part: long notes that start raggedly get their chord's time."""
    table = notes.copy()
    first = 0
    while first < len(notes):
        stop = first + 1
        while stop < len(notes) and _joins(notes[first:stop], notes[stop]):
            stop += 1
        following_s = notes[stop, ONSET] if stop < len(notes) else np.inf
        if following_s - notes[stop - 1, ONSET] > RUN_RATIO * np.ptp(notes[first:stop, ONSET]):
            table[first:stop, ONSET] = np.median(notes[first:stop, ONSET])
        first = stop
    return table


def _joins(chord: Floats, note: Floats) -> bool:
    together_s = min(chord[:, OFFSET].min(), note[OFFSET]) - note[ONSET]
    return bool(note[ONSET] - chord[0, ONSET] < RAGGED_S and together_s > SOUNDING_TOGETHER_S)
