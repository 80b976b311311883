"""Analyse recorded speech and singing with the WORLD vocoder (Morise et al. 2016)."""

import argparse
import pickle
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyworld
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from scorify.core.arrays import Floats, Ints
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.notes.effects import read_mono

FRAME_S, FFT_SIZE = 0.01, 1024
SPEECH_PER_SPEAKER_S = 130
SHORTEST_SENTENCE_BYTES = 24_000  # This is three seconds of G.722.
VOWEL_BAND_HZ = (300, 3000)
SYLLABLE_PROMINENCE_DB, NUCLEUS_DB, QUIETEST_VOWEL_DB = 3.0, 4.5, 22.0
VALIDATION_SPEAKER, ONE_VALIDATION_PHRASE_IN = "fr_CA_f_June", 10


@dataclass(frozen=True)
class Utterance:
    speaker: str
    samples: Floats
    f0_hz: Floats  # It is 0 where there is no voice.
    log_envelope: Floats  # (frames, bins)
    aperiodicity: Floats  # WORLD's coded form
    vowels: Ints  # rows of (first frame, stop frame)
    notes: Floats | None  # A sung phrase has rows of (onset_s, offset_s, midi).
    for_validation: bool


def load(path: Path, *, validation: bool) -> list[Utterance]:
    utterances = (Utterance(**fields) for fields in pickle.loads(path.read_bytes()))
    return [utterance for utterance in utterances if utterance.for_validation == validation]


def _vowels(f0_hz: Floats, envelope: Floats) -> Ints:
    """The loud, voiced middle of each syllable."""
    low, high = (round(hz * FFT_SIZE / RATE) for hz in VOWEL_BAND_HZ)
    level_db = gaussian_filter1d(10 * np.log10(envelope[:, low:high].sum(axis=1) + 1e-12), 1)
    level_db -= 30 * (f0_hz == 0)
    floor_db = level_db.max() - QUIETEST_VOWEL_DB
    peaks = find_peaks(level_db, floor_db, prominence=SYLLABLE_PROMINENCE_DB, distance=8)[0]
    dips = [
        a + level_db[a:b].argmin()
        for a, b in zip(np.r_[0, peaks], np.r_[peaks, len(f0_hz)], strict=True)
    ]
    loud = [
        first + np.flatnonzero(level_db[first:stop] > level_db[peak] - NUCLEUS_DB)
        for peak, first, stop in zip(peaks, dips, dips[1:], strict=False)
    ]
    return np.array([(frames[0], frames[-1] + 1) for frames in loud if len(frames) > 3]).reshape(
        -1, 2
    )


def _analysed(speaker: str, samples: Floats, notes: Floats | None, validation: bool) -> dict:
    sound = samples.astype(float) / samples.std()
    f0_hz, times_s = pyworld.dio(sound, RATE, frame_period=1000 * FRAME_S)
    f0_hz = pyworld.stonemask(sound, f0_hz, times_s, RATE)
    return analysed_at(f0_hz, speaker, sound, notes, validation)


def analysed_at(
    f0_hz: Floats, speaker: str, sound: Floats, notes: Floats | None, validation: bool
) -> dict:
    """The fields of an Utterance, given the pitch of each frame."""
    times_s = np.arange(len(f0_hz)) * FRAME_S
    envelope = pyworld.cheaptrick(sound, f0_hz, times_s, RATE)
    noise = pyworld.code_aperiodicity(pyworld.d4c(sound, f0_hz, times_s, RATE), RATE)
    tables = f0_hz, np.log(envelope).astype(np.float16), noise, _vowels(f0_hz, envelope)
    return vars(Utterance(speaker, sound.astype(np.float16), *tables, notes, validation))


def read_g722(path: Path) -> Floats:
    command = ["ffmpeg", "-v", "error", "-f", "g722", "-i", str(path), "-f", "f32le", "-"]
    return np.frombuffer(subprocess.run(command, check=True, capture_output=True).stdout, "f4")


def _sentences(folder: Path) -> list[Floats]:
    sentences: list[Floats] = []
    for path in sorted(folder.glob("vm-*.g722")) + sorted(folder.glob("conf-*.g722")):
        enough = sum(map(len, sentences)) > SPEECH_PER_SPEAKER_S * RATE
        if path.stat().st_size > SHORTEST_SENTENCE_BYTES and not enough:
            sentences.append(read_g722(path))
    return sentences


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--singing", type=Path, help="a folder of NAME.ogg and NAME.notes.csv")
    parser.add_argument("--speech", type=Path, help="a folder of G.722 files for each speaker")
    args = parser.parse_args()
    utterances = []
    for number, path in enumerate(sorted(args.singing.glob("*.ogg"))):
        notes = np.loadtxt(path.with_suffix(".notes.csv"), delimiter=",", skiprows=1)
        validation = number % ONE_VALIDATION_PHRASE_IN == 0
        utterances.append(_analysed("singer", read_mono(path), notes, validation))
    for folder in sorted(args.speech.glob("*_*_*/")):
        validation = folder.name == VALIDATION_SPEAKER
        utterances += [_analysed(folder.name, s, None, validation) for s in _sentences(folder)]
    args.output.write_bytes(pickle.dumps(utterances))


if __name__ == "__main__":
    main()
