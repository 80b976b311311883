"""Measure the shipped singer's network and its decoding, on held-out mixes."""

import argparse
import pickle
from pathlib import Path

import numpy as np
from mir_eval.transcription import match_notes
from scipy.signal import find_peaks

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio
from scorify.core.pitches import midi_to_hz
from scorify.core.settings import Settings
from scorify.methods import listened_source
from scorify.pitch.features import HOP_S
from scorify.pitch.tuning import estimate_tuning
from scorify.singer.line import Line, follow
from scorify.singer.notes import cut
from scorify.singer.presence import sings
from scorify.singer.talk import spoken_frames
from training.singer.mixes import Targets
from training.singer.train import validation_desk

CLIPS = 300
FRAMES = 500
ONSET_ERROR_S = 0.08
PITCH_ERROR_CENTS = 70
Clip = tuple[Floats, Targets]


def held_out_clips(args: argparse.Namespace) -> list[Clip]:
    """They are mixed once and kept, so that all weights meet the same ones."""
    path = args.work / "singer-validation.pickle"
    if not path.exists():
        desk = validation_desk(args)
        path.write_bytes(pickle.dumps([desk.mix(FRAMES) for _ in range(CLIPS)]))
    return pickle.loads(path.read_bytes())


def true_notes(targets: Targets) -> Floats:
    """Rows of (onset_s, offset_s, midi)."""
    starts = find_peaks(targets.onset, height=0.5)[0]
    rows = []
    for start, stop in zip(starts, [*starts[1:], FRAMES], strict=False):
        pitches = targets.note_midi[start + 1 : stop]
        if np.isfinite(pitches).any():
            rows.append((start * HOP_S, stop * HOP_S, np.nanmedian(pitches)))
    return np.array(rows).reshape(-1, 3)


def note_counts(line: Line, targets: Targets) -> tuple[int, int, int]:
    """The right, the found and the true notes."""
    true = true_notes(targets)
    found = np.array([sung[:3] for sung in cut(line, sensitivity=0.5)]).reshape(-1, 3)
    pairs = (x for table in (true, found) for x in (table[:, :2], midi_to_hz(table[:, 2])))
    right = match_notes(*pairs, ONSET_ERROR_S, PITCH_ERROR_CENTS, offset_ratio=None)
    return len(right), len(found), len(true)


def frame_counts(line: Line, targets: Targets) -> tuple[int, int, int]:
    """The frames in which a note has the voice's pitch, those with a note, and the voiced ones."""
    midi = np.full(len(line.midi), np.nan)
    for sung in cut(line, sensitivity=0.5):
        midi[round(sung.onset_s / HOP_S) : round(sung.offset_s / HOP_S)] = sung.fine_midi
    is_right = abs(midi[:FRAMES] - targets.midi) < PITCH_ERROR_CENTS / 100
    return is_right.sum(), np.isfinite(midi[:FRAMES]).sum(), targets.voiced.sum()


def figures(heard: list[tuple[Line, Targets]]) -> dict[str, float]:
    sung = [(line, targets) for line, targets in heard if np.any(targets.talk == 0)]
    spoken = [(line, targets) for line, targets in heard if np.any(targets.talk == 1)]
    counts = [note_counts(*pair) for pair in sung if np.isfinite(pair[1].onset).all()]
    right, found, true = np.sum(counts, axis=0)

    frames_right, *frames = np.sum([frame_counts(*pair) for pair in sung], axis=0)

    def left_out(pairs: list[tuple[Line, Targets]]) -> float:
        return np.concatenate([spoken_frames(a)[:FRAMES][b.voiced > 0] for a, b in pairs]).mean()

    return {
        "notes F": 2 * right / (found + true),
        "notes found for each true one": found / true,
        "frames F": 2 * frames_right / sum(frames),
        "talk left out": left_out(spoken),
        "singing left out": left_out(sung),
    }


def presence_figures(clips: list[Clip]) -> dict[str, float]:
    sung, played = [], []
    for sound, targets in clips:
        audio = Audio(sound, ANALYSIS_RATE_HZ)
        source = listened_source(audio, estimate_tuning([audio]), Settings())
        is_song = bool(source.line) and sings(source.line, source.hearing, is_named=False)
        if np.any(targets.talk == 0):
            sung.append(is_song)
        elif not targets.voiced.any():
            played.append(is_song)
    return {"singers noticed": np.mean(sung), "instruments taken for singers": np.mean(played)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--rooms", type=Path, required=True)
    parser.add_argument("--groove", type=Path, required=True)
    clips = held_out_clips(parser.parse_args())
    heard = [(follow(Audio(sound, ANALYSIS_RATE_HZ)), targets) for sound, targets in clips]
    for name, figure in (figures(heard) | presence_figures(clips)).items():
        print(f"{name}: {figure:.3f}")


if __name__ == "__main__":
    main()
