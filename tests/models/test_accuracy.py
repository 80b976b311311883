"""A change must not make Scorify worse on noisy, reverberant music that is made here.

Each floor lies a little under today's figure. Raise it when Scorify gets better.
"""

from random import Random

import numpy as np
import pytest
from helpers import RATE, noisy, played, sound
from mir_eval.transcription import precision_recall_f1_overlap
from mir_eval.util import f_measure, match_events, midi_to_hz
from scipy.signal import fftconvolve
from songs import drummed, mixed, sung

import scorify

SEEDS = range(4)
BARS = 5
START_S = 0.5
SCALE = ["C4", "D4", "E4", "F4", "G4", "A4", "B4", "C5"]
TRIADS = ["C3+E3+G3", "F2+C3+A3", "G2+D3+B3", "A2+E3+C4"]
RHYTHMS = ["1 1 2", "1 1/2 1/2 1 1", "3/2 1/2 1 1", "2 1/2 1/2 1", "1/2 1/2 1/2 1/2 2"]


def composed(seed):
    """A tune, its chords, and their beats."""
    random, step, tune = Random(seed), 2, []
    for length in " ".join(random.choices(RHYTHMS, k=BARS)).split():
        step = min(max(step + random.choice((-2, -1, -1, 0, 1, 1, 2)), 0), len(SCALE) - 1)
        tune.append(f"{SCALE[step]}:{length}")
    chords = [f"{triad}:2 {triad} {triad}" for triad in random.choices(TRIADS, k=BARS)]
    bpm = random.uniform(108, 126)
    parts = (
        played(" ".join(own), bpm, start_s=START_S, touch=0.95, jitter_s=0.01, seed=seed)
        for own in (tune, chords)
    )
    return *parts, START_S + np.arange(4 * BARS) * 60 / bpm


def tones(notes, decay):
    samples = sound(notes, decay=decay).samples[:, 0]
    return samples / samples.std()


def line(tune, chords, beats_s, seed):
    return tones(tune, 0), tune


def keyboard(tune, chords, beats_s, seed):
    return tones(tune + chords, 3), tune + chords


def singer(tune, chords, beats_s, seed):
    return sung(tune, seed), tune


def band(tune, chords, beats_s, seed):
    tracks = sung(tune, seed), tones(chords, 3), 0.7 * drummed(beats_s, seed)
    return mixed(*tracks).samples[:, 0], tune


def in_noisy_room(samples, seed):
    times_s = np.arange(RATE // 2) / RATE
    response = 0.03 * np.random.default_rng(seed).normal(size=len(times_s)) * np.exp(-12 * times_s)
    response[0] = 1
    return noisy(mixed(fftconvolve(samples, response)), 0.2, seed)


def note_figure(true, found):
    def columns(notes):
        spans_s = np.array([(note.onset_s, note.offset_s) for note in notes])
        return spans_s, midi_to_hz(np.array([note.midi for note in notes]))

    return precision_recall_f1_overlap(*columns(true), *columns(found), offset_ratio=None)[2]


def bar_figure(true_s, grid):
    found_s = grid.seconds(grid.bar_lines[:-1])
    right = len(match_events(true_s, found_s, 0.1))
    return f_measure(right / len(found_s), right / len(true_s))


@pytest.mark.parametrize(
    ("music", "floors"),
    [(line, (0.97, 0.9)), (keyboard, (0.96, 0.9)), (singer, (0.85, 0.4)), (band, (0.84, 0.85))],
)
def test_the_notes_and_the_bar_lines_are_as_right_as_they_were(music, floors):
    figures = []
    for seed in SEEDS:
        tune, chords, beats_s = composed(seed)
        samples, true = music(tune, chords, beats_s, seed)
        result = scorify.transcribe(in_noisy_room(samples, seed))
        notes = note_figure(true, result.performance.parts[0].notes)
        figures.append((notes, bar_figure(beats_s[::4], result.grids[0])))
    means = np.mean(figures, axis=0)
    assert all(means >= floors), f"The notes and the bar lines score {means.round(3)}."
