"""What a note sounds like, as numbers. Training and recognition share this file."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from scorify.core.arrays import TINY, Floats, peak_offset
from scorify.core.audio import Audio
from scorify.core.performance import Note
from scorify.core.pitches import midi_to_hz
from scorify.core.spectra import Framing, spectrogram

FRAMING = Framing(window_s=0.048, hop_s=0.015, padding=2.5)
MOST_NOTES = 60
LISTENING_S = 0.7
PARTIALS = 12
BANDS_HZ = 150 * 2 ** (np.arange(12) / 2)
FLOOR = 1e-3  # of the note's strongest partial
ENVELOPE_FRAMES = np.array([0, 1, 2, 4, 6, 9, 13, 20])


def timbre_features(audio: Audio, notes: Sequence[Note], tuning_hz: float) -> Floats:
    """One row for each of the longer notes."""
    chosen = sorted(notes, key=lambda note: note.onset_s - note.offset_s)[
        : max(8, 3 * len(notes) // 4)
    ]
    chosen = sorted(chosen)[:: 1 + len(chosen) // MOST_NOTES]
    onsets, offsets = np.array([(note.onset_s, note.offset_s) for note in notes]).T
    crowds = [
        np.sum((onsets < note.onset_s + 0.1) & (offsets > note.onset_s + 0.1)) for note in chosen
    ]
    rows = [_of_note(audio, note, tuning_hz) for note in chosen]
    compass = np.percentile([note.midi for note in notes], (3, 50, 97))
    return np.c_[rows, np.log1p(crowds), np.tile(compass, (len(rows), 1))]


def _of_note(audio: Audio, note: Note, tuning_hz: float) -> Floats:
    first = round(note.onset_s / FRAMING.hop_s)
    count = max(
        4,
        round(
            min(LISTENING_S, note.offset_s - note.onset_s - FRAMING.window_s / 2) / FRAMING.hop_s
        ),
    )
    spectra = spectrogram(audio, range(first, first + count), FRAMING)
    logs = np.log(spectra.magnitudes / (spectra.magnitudes.max() + TINY) + FLOOR)
    f0_hz = float(midi_to_hz(note.midi, tuning_hz))
    partials, cents = _partials(logs, f0_hz / spectra.bin_hz)
    body = partials[count // 4 :]
    shape, level = body.mean(axis=0), np.log(np.exp(2 * partials).sum(axis=1)) / 2
    between = logs[
        :, np.minimum((np.arange(1.5, 5) * f0_hz / spectra.bin_hz).astype(int), logs.shape[1] - 1)
    ].mean(axis=1)
    times = np.minimum(ENVELOPE_FRAMES, count - 1)
    slopes = np.polyfit(np.arange(len(body)) * FRAMING.hop_s, body, 1)[0]
    wobble = abs(fft.rfft((cents - np.median(cents)).clip(-60, 60)[count // 4 :], 64)) / np.sqrt(
        len(body)
    )
    return np.r_[
        note.midi,
        np.log(count),
        shape - shape.max(),
        np.interp(
            np.log(BANDS_HZ), np.log(f0_hz * np.arange(1, PARTIALS + 1)), shape - shape.max()
        ),
        level[times] - level.max(),
        (partials[:, 2:].mean(axis=1) - level)[times],
        (between - level)[times[::2]],
        np.tanh(slopes[:4] / 8),
        np.log(np.diff(body[:, :4], axis=0).std(axis=0) + 0.01),
        np.log1p(
            [
                wobble[:3].mean(),
                wobble[4:8].mean(),
                wobble[10:].mean(),
                abs(cents[1] - np.median(cents)),
            ]
        ),
    ]


def _partials(logs: Floats, f0_bins: float) -> tuple[Floats, Floats]:
    """(frames, partials) of log magnitudes, and the strongest low partial's cents in each frame."""
    near = np.outer(np.arange(1, PARTIALS + 1) * f0_bins, np.linspace(0.97, 1.03, 9))
    places = near.round().astype(int).clip(1, logs.shape[1] - 2)
    partials = np.where(near[:, 4] < logs.shape[1], logs[:, places].max(axis=2), np.log(FLOOR))
    strongest, rows = int(partials[:, :5].mean(axis=0).argmax()), np.arange(len(logs))
    peak = places[strongest, logs[:, places[strongest]].argmax(axis=1)]
    exact = peak + peak_offset(*(logs[rows, peak + step] for step in (-1, 0, 1)))
    return partials, 1200 * np.log2(exact / near[strongest, 4])
