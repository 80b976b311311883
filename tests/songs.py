"""A synthetic singer, guitarist and drummer, and a song for them whose truth is known."""

import numpy as np
from helpers import RATE, played, sound
from scipy.signal import butter, sosfilt
from training.notes import singer

from scorify import Audio

BPM = 112
START_S = 0.3
SONG = "r:4 E4 E4:1/2 G4:3/2 G4 A4:3/2 A4:1/2 F4 F4 G4 G4:1/2 D4:3/2 D4 E4:3/2 D4:1/2 C4:2"
CHORDS = ["C2+G3+C4+E4", "C2+G3+C4+E4", "F2+A3+C4+F4", "G2+G3+B3+D4", "C2+G3+C4+E4"]


def sung(notes, seed=0):
    """Twelve seconds of samples."""
    rows = np.array([(note.onset_s, note.offset_s, note.midi, 0) for note in notes])
    samples = singer.sing(np.random.default_rng(seed), rows)[0]
    return samples / samples.std()


def strummed(chords, bpm=BPM, rhythm=("1", "1/2", "1/2", "1", "1")):
    text = " ".join(f"{chord}:{length}" for chord in chords for length in rhythm)
    samples = sound(played(text, bpm, start_s=START_S, touch=0.97), decay=3).samples[:, 0]
    return samples / samples.std()


def drummed(beats_s, seed=0):
    """A rock beat from a bar line on: kick on 1 and 3, snare on 2 and 4, and hi-hat eighths."""
    rng = np.random.default_rng(seed)
    t = np.arange(RATE // 4) / RATE
    kick = 3 * np.sin(2 * np.pi * (50 * t + 2 * (1 - np.exp(-40 * t)))) * np.exp(-20 * t)
    samples = np.zeros(round((beats_s[-1] + 1) * RATE))
    hiss = butter(2, 5000, "highpass", fs=RATE, output="sos")
    eighths_s = np.interp(np.arange(2 * len(beats_s) - 1) / 2, range(len(beats_s)), beats_s)
    for number, time_s in enumerate(eighths_s):
        noise = rng.standard_normal(len(t))
        snare = (0.8 * noise + 1.5 * np.sin(2 * np.pi * 190 * t)) * np.exp(-22 * t)
        stroke = 0.4 * sosfilt(hiss, noise) * np.exp(-60 * t)
        stroke += kick * (number % 4 == 0) + snare * (number % 4 == 2)
        samples[round(time_s * RATE) :][: len(t)] += stroke
    return samples / samples.std()


def mixed(*tracks):
    samples = np.zeros(max(map(len, tracks)))
    for track in tracks:
        samples[: len(track)] += track
    return Audio(0.04 * samples, RATE)


def song_notes():
    return played(SONG, BPM, start_s=START_S, touch=1)


def song(*, drums=False, seed=0):
    beats_s = START_S + np.arange(21) * 60 / BPM
    kit = [0.6 * drummed(beats_s)] if drums else []
    return mixed(sung(song_notes(), seed), 0.7 * strummed(CHORDS), *kit)
