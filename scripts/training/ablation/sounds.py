"""The suites that find notes in held-out clips."""

import pickle
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from mir_eval.transcription import match_notes
from scipy.optimize import linear_sum_assignment

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio
from scorify.core.errors import ScorifyError, collected_warnings
from scorify.core.performance import Part
from scorify.core.pitches import STANDARD_TUNING_HZ, midi_to_hz
from scorify.core.settings import Settings
from scorify.listening import listen
from scorify.methods import find_players, listened_source
from training.notes.dataset import open_studio
from training.notes.everyday import EVERYDAY_SCENES
from training.notes.music import CLIP_S

SCENES = {"piano": 40, "guitar": 50, "ensemble": 60, "solo": 110, "repeated": 40, "song": 70}
SCENES |= {"voice": 20, "electronic": 15, "high": 10, "disturbed": 40, "noise": 30}
SCENES |= dict.fromkeys(EVERYDAY_SCENES, 10)
ONE_LINE_SCENES = ("solo", "repeated", "voice")
# Scorify has no name of its own for these timbres.
NAMED_AS = {"keys": "piano", "pizzicato": "guitar"}
Case = Callable[[], dict[str, float]]


class Clip(NamedTuple):
    scene: str
    audio: Audio
    players: list[Floats]  # Each has rows of (onset_s, offset_s, midi).
    timbres: tuple[str, ...]  # of the first player


@cache
def held_out_clips(work: Path, rooms: Path) -> list[Clip]:
    """They are rendered once and kept, so that every run meets the same ones."""
    path = work / "ablation-clips.pickle"
    if not path.exists():
        studio = open_studio(work, rooms, validation=True)
        scenes = [scene for scene, count in SCENES.items() for _ in range(count)]
        clips = []
        for scene in scenes:
            sound, tracks = studio.clip(scene)
            players = [track.notes[track.notes[:, 0] < CLIP_S - 0.1, :3] for track in tracks]
            players = [notes for notes in players if len(notes)]
            clips.append(Clip(scene, Audio(sound, ANALYSIS_RATE_HZ), players, tracks[0].timbres))
        path.write_bytes(pickle.dumps(clips))
    return pickle.loads(path.read_bytes())


def _right_count(true: Floats, found: Floats) -> int:
    true_hz, found_hz = midi_to_hz(true[:, 2]), midi_to_hz(found[:, 2])
    return len(match_notes(true[:, :2], true_hz, found[:, :2], found_hz, offset_ratio=None))


def _figures(clip: Clip, parts: list[Part]) -> dict[str, float]:
    """F of all notes, F of the notes in their right parts, and 1, 0 or -1 for a soloist's name."""
    found = [np.array([(n.onset_s, n.offset_s, n.midi) for n in part.notes]) for part in parts]
    if not found or not clip.players:
        both_empty = float(not found and not clip.players)
        return {"notes": both_empty, "parts": both_empty, "names": 0.0}
    mean_count = sum(map(len, found + clip.players)) / 2
    pairings = np.array([[_right_count(true, notes) for notes in found] for true in clip.players])
    name = parts[0].instrument if len(parts) == len(clip.players) == 1 else None
    right_names = [NAMED_AS.get(timbre, timbre) for timbre in clip.timbres]
    return {
        "notes": _right_count(np.vstack(clip.players), np.vstack(found)) / mean_count,
        "parts": pairings[linear_sum_assignment(-pairings)].sum() / mean_count,
        "names": 0.0 if name is None else 1.0 if name in right_names else -1.0,
    }


def _decoding(clip: Clip, method: str, count: int | None = None) -> Case:
    """The networks listen once, and each run reads the notes again."""
    settings = Settings(method=method)
    source = listened_source(clip.audio, STANDARD_TUNING_HZ, settings)
    return lambda: _figures(clip, find_players(source, settings, count))


def _listening(clip: Clip) -> dict[str, float]:
    try:
        with collected_warnings():
            return _figures(clip, list(listen(clip.audio, Settings()).performance.parts))
    except ScorifyError:
        return _figures(clip, [])


def cases_of(suite: str, clips: list[Clip]) -> list[Case]:
    if suite == "listening":
        return [partial(_listening, clip) for clip in clips[::3]]
    if suite == "auto":
        return [_decoding(clip, "auto") for clip in clips]
    ensembles = [clip for clip in clips if clip.scene == "ensemble" and len(clip.players) > 1]
    if suite == "lines":
        return [_decoding(clip, "auto", len(clip.players)) for clip in ensembles]
    lines = [clip for clip in clips if clip.scene in ONE_LINE_SCENES]
    return [_decoding(clip, suite) for clip in lines + (ensembles if suite == "klapuri" else [])]
