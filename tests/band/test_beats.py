"""A band's beat comes from its sound, and gives way to what the user says."""

import numpy as np
import pytest
from helpers import SAMPLES, played, sound
from songs import drummed, mixed

import scorify
from scorify.band.tracking import PHASES, counted_beats
from scorify.core.performance import HeardBeat, Part, Performance
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.reading import read_rhythm

# No chord is on a beat, so the notes alone would put the beats in the wrong place.
OFF_BEATS = "".join(f"r:1/2 {chord}:1/2 " * 4 for chord in ["A2+E3+A3", "D3+A3+D4"] * 4)


def misses_s(true_s, found_s):
    return abs(np.array(true_s)[:, None] - np.array(found_s)).min(axis=1)


@pytest.mark.parametrize("bpm", [84, 120, 150])
def test_drums_carry_the_beat(bpm):
    beats_s = 0.3 + np.arange(33) * 60 / bpm
    chords = sound(played(OFF_BEATS, bpm), decay=4).samples[:, 0]
    result = scorify.transcribe(mixed(chords / chords.std(), drummed(beats_s)))
    grid = read_rhythm(result.performance, Constraints())[0].grid
    assert (str(grid.metre), grid.bpm) == ("4/4", pytest.approx(bpm, rel=0.04))
    assert misses_s(beats_s[:-1:4], grid.bar_lines_s).max() < 0.05


@pytest.mark.parametrize("name", ["minuet-piano", "study-guitar", "twinkle-flute"])
def test_one_player_has_no_drums(name):
    assert scorify.transcribe(SAMPLES / f"{name}.ogg", end=12).performance.beats == ()


@pytest.mark.parametrize("seed", range(3))
def test_the_count_follows_a_drift_and_goes_on_through_a_break(seed):
    rng = np.random.default_rng(seed)
    true = np.cumsum(np.linspace(100, 108, 1500)) * 0.04 / 60
    heard = true + rng.normal(0, 0.08, len(true))
    beliefs = np.exp(4 * np.cos(2 * np.pi * (heard[:, None] - np.arange(PHASES) / PHASES)))
    beliefs[700:800] = 1
    misses = counted_beats(beliefs / beliefs.sum(axis=1, keepdims=True)) - true
    assert abs(misses - np.median(misses).round()).max() < 0.1


def off_beats_read(clarity=0.9, **constraints):
    beats = [HeardBeat(0.3 + n / 2, clarity, 0.9 if n % 4 == 0 else 0.03, 1.0) for n in range(33)]
    performance = Performance((Part(tuple(played(OFF_BEATS, 120))),), beats=tuple(beats))
    return read_rhythm(performance, Constraints(**constraints))[0].grid


@pytest.mark.parametrize("bpm", [60, 120, 240])
def test_a_given_tempo_counts_the_heard_beats_in_another_unit(bpm):
    grid = off_beats_read(bpm=bpm)
    assert np.diff(grid.beats_s) == pytest.approx(60 / bpm, abs=0.01)
    assert misses_s([2.3, 4.3], grid.beats_s).max() < 0.01


def test_taps_move_the_bar_lines_onto_another_heard_beat_or_between_them():
    for first_s in (0.8, 0.55):
        taps_s = tuple(first_s + 2 * np.arange(3))
        assert misses_s(taps_s, off_beats_read(tap_runs=(taps_s,)).bar_lines_s).max() < 0.05


def test_an_unclear_beat_is_not_used():
    assert misses_s([2.3], off_beats_read().beats_s) < 0.01
    assert misses_s([2.3], off_beats_read(clarity=0.1).beats_s) > 0.2
