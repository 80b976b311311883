"""Collect the real voices and the real instrumental music that the singer's network hears."""

import argparse
import pickle
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ as RATE
from training.notes import voices
from training.notes.effects import read_mono
from training.notes.voices import Utterance
from training.singer.labels import labelled_f0_hz

KINDS = ("singers", "sentences", "words")
UTTERANCE_S = 14
SENTENCES_PER_SPEAKER_S = 200
WORDS_PER_SPEAKER_S = 40
FEWEST_VOWELS = 6
LONGEST_PIECE_S = 120
SILENT_SHARE = 0.02  # of a file's peak
PAUSE_S = 0.15
VALIDATION_SPEAKERS = ("makam6", "fr_CA_f_June", "hu", "el", "tn", "sl", "sv")
ONE_VALIDATION_PIECE_IN = 8
# Each of these folders of Debian's holds a folder for each speaker, or for each cast of actors.
SENTENCE_FOLDERS = ("asterisk/sounds/*_*_*", "games/fillets-ng/sound/*/??")
WORD_FOLDERS = ("klettres/*", "ktuberling/sounds/*")
MUSIC_FILES = (
    "games/fretsonfire/data/songs/*/*/song.ogg",
    "asterisk/moh/*.g722",
    "hyperrogue/music/*.ogg",
    "games/xmoto/Textures/Musics/*.ogg",
    "games/lincity-ng/music/default/*.ogg",
    "games/singularity/music/*.ogg",
    "games/hedgewars/Data/Music/*.ogg",
    "games/supertux2/music/*/*.ogg",
    "games/supertuxkart/data/music/*.ogg",
    "games/wesnoth/*/data/core/music/*.ogg",
)
SHORTEST_PIECE_S = 30
WITH_SINGERS = ("Boom_boom_boom",)


@dataclass(frozen=True)
class Recordings:
    singers: list[Utterance]
    sentences: list[Utterance]
    words: list[Utterance]  # Single words and syllables are neither clearly talk nor song.
    music: list[Floats]


def load(folder: Path, *, validation: bool) -> Recordings:
    spoken = [voices.load(folder / f"{kind}.pickle", validation=validation) for kind in KINDS]
    pieces = pickle.loads((folder / "music.pickle").read_bytes())
    return Recordings(*spoken, [sound for sound, is_held in pieces if is_held == validation])


def _read(path: Path) -> Floats:
    return voices.read_g722(path) if path.suffix == ".g722" else read_mono(path)


def _analysed(speaker: str, sound: Floats, notes: Floats | None, validation: bool) -> dict:
    sound = sound.astype(float) / sound.std()
    return voices.analysed_at(labelled_f0_hz(sound), speaker, sound, notes, validation)


def _singers(phrases: Path, singers: Path) -> Iterator[dict]:
    for number, path in enumerate(sorted(phrases.glob("*.ogg"))):
        notes = np.loadtxt(path.with_suffix(".notes.csv"), delimiter=",", skiprows=1)
        validation = number % voices.ONE_VALIDATION_PHRASE_IN == 0
        yield _analysed("pjs", read_mono(path), notes, validation)
    for path in sorted(singers.glob("*.ogg")):
        speaker = path.stem.split("-")[0]
        yield _analysed(speaker, read_mono(path), None, speaker in VALIDATION_SPEAKERS)


def _speech(speaker: str, paths: list[Path], wanted_s: float) -> Iterator[dict]:
    """The files without their silent ends, joined into utterances that fill a clip."""
    waiting: list[Floats] = []
    for path in np.random.default_rng(0).permutation(paths):
        sound = _read(path)
        audible = np.flatnonzero(abs(sound) > SILENT_SHARE * abs(sound).max(initial=0))
        if len(audible):
            sound = sound[audible[0] : audible[-1] + 1][: UTTERANCE_S * RATE]
            waiting.append(np.pad(sound / sound.std(), round(PAUSE_S * RATE / 2)))
        if sum(map(len, waiting)) > UTTERANCE_S * RATE:
            yield _analysed(speaker, np.concatenate(waiting), None, speaker in VALIDATION_SPEAKERS)
            wanted_s -= sum(map(len, waiting)) / RATE
            waiting.clear()
        if wanted_s < 0:
            return


def _speakers(share: Path, patterns: tuple[str, ...], wanted_s: float) -> Iterator[dict]:
    for pattern in patterns:
        folders = sorted(path for path in share.glob(pattern) if path.is_dir())
        for name in sorted({folder.name for folder in folders}):
            paths = [
                path
                for folder in folders
                for path in sorted(folder.rglob("*"))
                if folder.name == name and path.suffix in (".ogg", ".wav", ".opus", ".g722")
            ]
            yield from _speech(name, paths, wanted_s)


def _manuscript(path: Path) -> Floats:
    if path.suffix == ".g722":
        return voices.read_g722(path)[: LONGEST_PIECE_S * RATE]
    rate_hz = soundfile.info(path).samplerate
    # Frets on Fire keeps each song's guitar in a file of its own.
    tracks = [path, path.with_name("guitar.ogg")] if path.name == "song.ogg" else [path]
    frames = min(LONGEST_PIECE_S * rate_hz, *(soundfile.info(track).frames for track in tracks))
    sounds = [soundfile.read(track, frames, dtype="float32", always_2d=True)[0] for track in tracks]
    return soxr.resample(sum(sound.mean(axis=1) for sound in sounds), rate_hz, RATE)


def _music(share: Path) -> Iterator[tuple[Floats, bool]]:
    for path in (path for pattern in MUSIC_FILES for path in sorted(share.glob(pattern))):
        name = path.relative_to(share).as_posix()
        sound = _manuscript(path)
        is_held = zlib.crc32(name.encode()) % ONE_VALIDATION_PIECE_IN == 0
        if len(sound) > SHORTEST_PIECE_S * RATE and path.stem not in WITH_SINGERS:
            yield (sound / sound.std()).astype(np.float16), is_held


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--phrases", type=Path, required=True, help="NAME.ogg and NAME.notes.csv")
    parser.add_argument("--singers", type=Path, required=True, help="SINGER-NUMBER.ogg")
    parser.add_argument("--share", type=Path, default=Path("/usr/share"), help="Debian's data")
    args = parser.parse_args()
    args.output.mkdir(parents=True, exist_ok=True)
    sources = {
        "singers": _singers(args.phrases, args.singers),
        "sentences": _speakers(args.share, SENTENCE_FOLDERS, SENTENCES_PER_SPEAKER_S),
        "words": _speakers(args.share, WORD_FOLDERS, WORDS_PER_SPEAKER_S),
    }
    for kind, utterances in sources.items():
        usable = [fields for fields in utterances if len(fields["vowels"]) >= FEWEST_VOWELS]
        (args.output / f"{kind}.pickle").write_bytes(pickle.dumps(usable))
        print(f"{kind}: {len(usable)} by {len({fields['speaker'] for fields in usable})} speakers")
    (args.output / "music.pickle").write_bytes(pickle.dumps(list(_music(args.share))))


if __name__ == "__main__":
    main()
