"""Clefs and octave lines: few ledger lines, and few changes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import cycle, pairwise

import numpy as np

from scorify.core.arrays import Floats, Ints
from scorify.core.score import Bar, Event
from scorify.core.viterbi import IMPOSSIBLE, viterbi

MIDDLE_LINE = {"treble": 71, "treble_8": 59, "alto": 60, "tenor": 57, "bass": 50, "bass_8": 38}
FALLBACKS = ("treble", "bass")
COMFORTABLE = 11  # This many semitones from the middle line need one ledger line at most.
READABLE = 21  # A guitarist reads down to a dropped D, which lies so far under the middle line.
SEMITONES_PER_LEDGER_LINE = 3.5
STEEPNESS = 0.35  # Each further ledger line is harder to count than the one before.
CLEF_CHANGE_COSTS = {False: 6.0, True: 1.5}  # Pianists, who read both clefs, mind it less.
WITHIN_BAR_COST = 0.25  # A change within a bar costs this much more than one at a bar line.
# These are for each bar in such a clef.
SECOND_CHOICE_COST = 0.6
FOREIGN_COST = 3.0
TIE_BREAK = 0.01
FULL_BAR_EXPONENT = 0.7  # A full bar costs more than a sparse one, but not in proportion.
# For each clef: the way that its octave line goes, and the cost of each chord under it.
OCTAVE_LINES = {"treble": (1, 1.8), "bass": (-1, 3.6)}
LINE_END_COST = 2.0
LINE_OVER_REST_COST = 0.5
REMEMBERED_BARS = 4096  # After an edit, nearly every bar is as it was.
Heads = tuple[tuple[int, int], ...]  # the index of each notehead's event, and its pitch


def with_clefs(
    bars: Sequence[Bar], usual: Sequence[str], *, equal: bool, keyboard: bool
) -> tuple[Bar, ...]:
    """One staff with its clefs. A keyboard's may change within a bar, and it has octave lines.

    `usual` holds the instrument's clefs in order of preference, unless they are `equal`.
    """
    fallbacks = FALLBACKS if keyboard else _needed_clefs(bars, usual)
    clefs = tuple(dict.fromkeys([*usual, *fallbacks]))
    dislike = np.where(np.isin(clefs, usual), SECOND_CHOICE_COST, FOREIGN_COST)
    dislike[0] = 0
    if equal:
        dislike *= TIE_BREAK

    places_by_bar = [_clef_places(bar) if keyboard else [0] for bar in bars]
    costs = []
    for bar, places in zip(bars, places_by_bar, strict=True):
        ledger_costs = _group_costs(_heads(bar), tuple(places), clefs, keyboard)
        costs.append(ledger_costs + dislike / len(places))
    is_within_bar = np.concatenate(places_by_bar)[1:] > 0
    change_costs = CLEF_CHANGE_COSTS[keyboard] + np.where(is_within_bar, WITHIN_BAR_COST, 0)
    moves = -change_costs[:, None, None] * (1 - np.eye(len(clefs)))
    path = viterbi(-np.vstack(costs), moves)[0]

    chosen = (clefs[index] for index in path)
    marked = []
    for bar, places in zip(bars, places_by_bar, strict=True):
        clef_at = {place: next(chosen) for place in places}
        marked.append(_in_clefs(bar, clef_at))
    return _with_octave_lines(marked) if keyboard else tuple(marked)


def in_one_clef(bars: Sequence[Bar], clef: str, *, keyboard: bool) -> tuple[Bar, ...]:
    bars = [replace(bar, clef=clef) for bar in bars]
    return _with_octave_lines(bars) if keyboard and clef in OCTAVE_LINES else tuple(bars)


def _needed_clefs(bars: Sequence[Bar], usual: Sequence[str]) -> list[str]:
    """The fallbacks for notes that no player of the instrument reads in its own clefs."""
    events = (event for bar in bars for voice in bar.voices for event in voice)
    midi = [pitch.midi for event in events for pitch in event.pitches]
    middles = [MIDDLE_LINE[clef] for clef in usual]
    is_needed = {
        "treble": any(own > max(middles) + READABLE for own in midi),
        "bass": any(own < min(middles) - READABLE for own in midi),
    }
    return [clef for clef in FALLBACKS if is_needed[clef]]


def _clef_places(bar: Bar) -> list[int]:
    """The events before which a clef may stand. It cuts no beam, tuplet, tie or second voice."""
    if len(bar.voices) != 1:
        return [0]
    sounding = [(n, event) for n, event in enumerate(bar.voices[0]) if event.pitches]
    return [0] + [
        n
        for n, event in sounding[1:]
        if event.beams[:1] in ((), ("start",))
        and (event.tuplet is None or event.tuplet.place == "start")
        and not event.tied_from
    ]


def _in_clefs(bar: Bar, clef_at: dict[int, str]) -> Bar:
    """`clef_at` gives the clef at each of the bar's places."""
    changes = {n: clef_at[n] for before, n in pairwise(clef_at) if clef_at[n] != clef_at[before]}
    if not changes:
        return replace(bar, clef=clef_at[0])
    voice = tuple(replace(event, clef=changes.get(n)) for n, event in enumerate(bar.voices[0]))
    return replace(bar, clef=clef_at[0], voices=(voice,))


def _ledger_costs(midi: Ints, middle: Ints | int) -> Floats:
    lines = np.maximum(abs(midi - middle) - COMFORTABLE, 0) / SEMITONES_PER_LEDGER_LINE
    return lines + STEEPNESS * lines**2


def _heads(bar: Bar) -> Heads:
    events = (pair for voice in bar.voices for pair in enumerate(voice))
    return tuple((index, pitch.midi) for index, event in events for pitch in event.pitches)


@lru_cache(REMEMBERED_BARS)
def _group_costs(
    heads: Heads, places: tuple[int, ...], clefs: tuple[str, ...], octave_lines: bool
) -> Floats:
    """(places, clefs): the cost of the notes from each place to the next.

    A note costs no more than it would under an octave line.
    """
    event, midi = np.array(heads, int).reshape(-1, 2).T
    middles = np.array([[MIDDLE_LINE[clef]] for clef in clefs])
    costs = _ledger_costs(midi, middles)
    if octave_lines:
        ways, prices = np.array([OCTAVE_LINES[clef] for clef in clefs]).T[..., None]
        costs = np.minimum(costs, prices + _ledger_costs(midi, middles + 12 * ways.astype(int)))
    is_in_group = np.searchsorted(places, event, "right") - 1 == np.arange(len(places))[:, None]
    return is_in_group @ costs.T / max(1, len(midi)) ** FULL_BAR_EXPONENT


def _columns(bar: Bar) -> list[tuple[list[Event], str]]:
    """The events that an octave line takes or leaves together, each with their clef.

    Two voices go bar by bar.
    """
    if len(bar.voices) != 1:
        return [([event for voice in bar.voices for event in voice], bar.clef)]
    clef = bar.clef
    columns = []
    for event in bar.voices[0]:
        clef = event.clef or clef
        columns.append(([event], clef))
    return columns


@cache
def _range_cost(ends: tuple[int, int], middle: int) -> float:
    """Of the chord between these two pitches, on a staff with this middle line."""
    return float(_ledger_costs(np.array(ends), middle).max())


def _column_costs(events: list[Event], clef: str) -> list[float]:
    """Under an 8vb, as it sounds, and under an 8va."""
    way, price = OCTAVE_LINES[clef]
    ranges = [(event.pitches[0].midi, event.pitches[-1].midi) for event in events if event.pitches]
    costs = [-IMPOSSIBLE, 0.0, -IMPOSSIBLE]
    if ranges:
        costs[1] = sum(_range_cost(ends, MIDDLE_LINE[clef]) for ends in ranges)
        moved = sum(_range_cost(ends, MIDDLE_LINE[clef] + 12 * way) for ends in ranges)
        costs[1 + way] = moved + price * len(ranges)
    elif events:
        costs[1 + way] = LINE_OVER_REST_COST
    return costs


def _with_octave_lines(bars: list[Bar]) -> tuple[Bar, ...]:
    """The cheapest path through three states: under an 8vb, as it sounds, and under an 8va."""
    columns = [column for bar in bars for column in _columns(bar)]
    costs = np.array([_column_costs(events, clef) for events, clef in columns])
    if (costs[:, 1] <= costs.min(axis=1)).all():  # No note gains by a line, as in most staves.
        return tuple(bars)
    costs[0, [0, 2]] += LINE_END_COST

    # A line neither begins nor ends between two tied notes.
    is_tied = [any(event.tied_from for event in events) for events, _ in columns[1:]]
    change_scores = np.where(is_tied, IMPOSSIBLE, -LINE_END_COST)
    moves = change_scores[:, None, None] * (1 - np.eye(3))
    path = viterbi(-costs, moves)[0]

    octaves = iter((path - 1).tolist())
    marked = []
    for bar in bars:
        in_bar = [next(octaves) for _ in _columns(bar)]
        marked.append(_in_octaves(bar, in_bar))
    return tuple(marked)


def _in_octaves(bar: Bar, octaves: list[int]) -> Bar:
    """The bar under its octave lines. `octaves` has one for each event, or one for them all."""
    if not any(octaves):
        return bar
    voices = []
    for voice in bar.voices:
        events = zip(voice, cycle(octaves))
        voices.append(tuple(replace(event, octave=octave) for event, octave in events))
    return replace(bar, voices=tuple(voices))
