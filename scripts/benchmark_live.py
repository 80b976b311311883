"""Measure the live tracker: the delay from a note's onset to its event, and its use of one core."""

import argparse
import time
from pathlib import Path

import numpy as np
from accuracy.labels import cases_in

from scorify import read_audio
from scorify.core.audio import mono, resample
from scorify.formats.text.notes_csv import read_notes_csv
from scorify.live.tracker import METHODS, LiveTracker

RATE_HZ, BLOCK = 44100, 256
LOWEST_MIDI = 55  # G3
EARLIEST_S, LATEST_S = -0.05, 0.25  # an event outside this is not the note's

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folders", type=Path, nargs="+", help="of NAME.flac beside NAME.notes.csv")
takes = [
    (resample(mono(read_audio(case.recording)), RATE_HZ), case.label("notes.csv"))
    for folder in parser.parse_args().folders
    for case in cases_in(folder)
]
for method in METHODS:
    delays_s, wanted, busy_s = [], 0, 0.0
    for audio, truth in takes:
        tracker = LiveTracker(RATE_HZ, method=method)
        samples = audio.samples[:, 0]
        began = time.process_time()
        events = [
            e
            for at in range(0, len(samples), BLOCK)
            for e in tracker.feed(samples[at : at + BLOCK])
        ]
        busy_s += time.process_time() - began
        for note in (n for n in read_notes_csv(truth).parts[0].notes if n.midi >= LOWEST_MIDI):
            lags_s = (
                e.time_s - note.onset_s for e in events if e.kind == "on" and e.midi == note.midi
            )
            delays_s += [lag_s for lag_s in lags_s if EARLIEST_S < lag_s < LATEST_S][:1]
            wanted += 1
    print(
        f"{method}: median delay {1000 * np.median(delays_s):.0f} ms over {len(delays_s)} of "
        f"{wanted} notes; {busy_s / sum(audio.duration_s for audio, _ in takes):.1%} of one core"
    )
