"""Measure note finding on held-out clips, scene by scene, with the shipped network."""

import argparse
import pickle
from collections import defaultdict
from pathlib import Path

import numpy as np
from mir_eval.transcription import match_notes

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio
from scorify.core.pitches import STANDARD_TUNING_HZ, midi_to_hz
from scorify.core.settings import Settings
from scorify.methods import find_players, listened_source
from scorify.notes.players import Player
from training.notes.clips import Track
from training.notes.dataset import open_studio
from training.notes.everyday import EVERYDAY_SCENES
from training.notes.music import CLIP_S

CLIPS = {"piano": 24, "guitar": 24, "ensemble": 12, "solo": 30, "voice": 24, "song": 20, "talk": 8}
CLIPS |= dict.fromkeys(EVERYDAY_SCENES, 8) | {"organ": 24, "harmonica": 16, "overdrive": 16}
Clip = tuple[str, Audio, list[Track]]


def held_out_clips(work: Path, rooms: Path) -> list[Clip]:
    """They are rendered once and kept, so that all weights meet the same ones."""
    if not (path := work / "validation.pickle").exists():
        studio, clips = open_studio(work, rooms, validation=True), []
        for scene in np.repeat(list(CLIPS), list(CLIPS.values())).tolist():
            sound, tracks = studio.clip(scene)
            labels = [track._replace(sound=np.empty(0)) for track in tracks]
            clips.append((scene, Audio(sound, ANALYSIS_RATE_HZ), labels))
        path.write_bytes(pickle.dumps(clips))
    return pickle.loads(path.read_bytes())


def counts(players: list[Player], tracks: list[Track]) -> Floats:
    """The right, the found and the true notes, and whether the number of players is right."""
    music = [track for track in tracks if len(track.notes) and track.timbres != ("speech",)]
    true = np.vstack([np.empty((0, 3)), *(track.notes[:, :3] for track in music)])
    true = true[true[:, 0] < CLIP_S - 0.1]
    rows = [(n.onset_s, n.offset_s, n.midi) for player in players for n in player.notes]
    found = np.array(rows).reshape(-1, 3)
    pairs = (x for table in (true, found) for x in (table[:, :2], midi_to_hz(table[:, 2])))
    right = len(match_notes(*pairs, offset_ratio=None))
    return np.array([right, len(found), len(true), len(players) == len(music)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--rooms", type=Path, required=True)
    args = parser.parse_args()
    rows = defaultdict(list)
    for scene, audio, tracks in held_out_clips(args.work, args.rooms):
        source = listened_source(audio, STANDARD_TUNING_HZ, Settings())
        rows[scene].append(counts(find_players(source, Settings(), None), tracks))
    print("scene      found   true  onset F  players")
    for scene, table in rows.items():
        right, found, true, players = np.sum(table, axis=0)
        figures = 2 * right / max(1, found + true), players / len(table)
        print(f"{scene:9} {found:6} {true:6}", *(f"{figure:8.3f}" for figure in figures))


if __name__ == "__main__":
    main()
