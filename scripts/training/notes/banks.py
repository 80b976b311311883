"""Collect single notes, from soundfonts and from folders of recordings, into one bank."""

import argparse
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
import soundfile
import soxr

from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ

BANK_RATE_HZ = 2 * ANALYSIS_RATE_HZ  # oversampled, so that linear interpolation is clean
NOTE_S, SLOT_S = 3.0, 3.25
ATTACK_SHARE = 0.08  # of the peak: where a note is taken to begin
LEAD_S = 0.004
VELOCITIES = (55, 105)
PITCH_STEP = 3

# Instrument -> (General MIDI programs, lowest and highest note).
PROGRAMS = {
    "piano": ((0, 1, 3), 21, 108),
    "keys": ((2, 4, 5, 6, 8, 10, 11, 12), 36, 96),
    "pizzicato": ((45, 46), 36, 90),
    "guitar": ((24, 25, 26, 27, 28, 29, 30, 105), 40, 86),
    "bass": ((32, 33, 34, 35), 28, 62),
    "violin": ((40, 110), 55, 100),
    "viola": ((41,), 48, 86),
    "cello": ((42,), 36, 79),
    "double bass": ((43,), 28, 62),
    "voice": ((52, 53), 43, 81),
    "trumpet": ((56, 59), 52, 86),
    "brass": ((57, 58, 60), 31, 74),
    "saxophone": ((64, 65, 66, 67), 40, 84),
    "oboe": ((68, 69), 55, 91),
    "bassoon": ((70,), 34, 74),
    "clarinet": ((71,), 50, 94),
    "flute": ((72, 73, 74), 60, 108),
    "reeds": ((19, 20, 21, 22), 43, 91),
    "drums": ((0, 8, 16, 24, 25, 32), 35, 77),
}
DECAYING = ("piano", "keys", "guitar", "bass", "pizzicato")
DRUM_CHANNEL = 9
# A word in the name of a folder of recordings -> its instrument, where that is another word.
FOLDER_WORDS = {
    "electric piano": "keys",
    "marimba": "keys",
    "vibraphone": "keys",
    "double bass pizzicato": "bass",
    "pizzicato": "pizzicato",
    "harp": "pizzicato",
    "banjo": "guitar",
    "double bass": "double bass",
    "bassoon": "bassoon",
    "accordion": "reeds",
    "horn": "brass",
    "trombone": "brass",
    "tuba": "brass",
}
VALIDATION_SOURCES = (
    "TimGM6mb",
    "piano-upright-kawai",
    "guitar-steel-martin",
    "tenor-saxophone",
    "flute-ixox",
    "cello-2",
)


@dataclass(frozen=True)
class Patch:
    """One instrument of one source."""

    instrument: str
    source: str
    midi: Floats
    force: Floats  # of each note, from 0 for the softest layer to 1 for the loudest
    notes: list[Floats]
    name: str = ""  # a General MIDI program, or a folder of recordings

    @property
    def decays(self) -> bool:
        return self.instrument in DECAYING


def load(folder: Path, *, validation: bool) -> list[Patch]:
    patches = []
    for path in sorted(folder.glob("*.npz")):
        instrument, source, name = path.stem.split("+")
        if (source in VALIDATION_SOURCES or name in VALIDATION_SOURCES) != validation:
            continue
        with np.load(path) as stored:
            notes = np.split(stored["samples"].astype(np.float32), stored["ends"][:-1])
            patches.append(Patch(instrument, source, stored["midi"], stored["force"], notes, name))
    return patches


def from_attack(samples: Floats, rate_hz: int) -> Floats:
    """The note from its attack on, at a standard level."""
    samples = soxr.resample(samples, rate_hz, ANALYSIS_RATE_HZ)
    samples = soxr.resample(samples, ANALYSIS_RATE_HZ, BANK_RATE_HZ)
    attack = np.argmax(abs(samples) > ATTACK_SHARE * abs(samples[: BANK_RATE_HZ // 2]).max())
    samples = samples[max(0, attack - round(LEAD_S * BANK_RATE_HZ)) :]
    return samples / samples[: BANK_RATE_HZ // 3].std()


def _save(path: Path, notes: list[tuple[int, int, Floats]], rate_hz: int) -> None:
    """Each note is its pitch, its layer or velocity, and its samples."""
    midi, layers, sounds = zip(*(note for note in notes if note[2].std() > 1e-5), strict=True)
    sounds = [from_attack(sound, rate_hz) for sound in sounds]
    ranks = np.unique(layers, return_inverse=True)[1]
    np.savez(
        path,
        midi=midi,
        force=(ranks + 0.5) / (ranks.max() + 1),
        ends=np.cumsum(list(map(len, sounds))),
        samples=np.concatenate(sounds).astype(np.float16),
    )


def _synthesised(
    font: Path, instrument: str, program: int, channel: int
) -> list[tuple[int, int, Floats]]:
    _, low, high = PROGRAMS[instrument]
    played = [(m, v) for m in range(low, high + 1, PITCH_STEP) for v in VELOCITIES]
    if instrument == "drums":
        played = [(m, VELOCITIES[-1]) for m in range(low, high + 1)]
    track = mido.MidiTrack([mido.Message("program_change", program=program)])
    for midi, velocity in played:  # 1000 ticks a second
        track.append(mido.Message("note_on", note=midi, velocity=velocity))
        track.append(mido.Message("control_change", control=120, time=round(1000 * NOTE_S)))
        track.append(mido.Message("note_off", note=midi, time=round(1000 * (SLOT_S - NOTE_S))))
    for message in track:
        message.channel = channel
    with tempfile.TemporaryDirectory() as folder:
        song, sound = Path(folder, "notes.mid"), Path(folder, "notes.wav")
        mido.MidiFile(tracks=[track], ticks_per_beat=500).save(song)
        options = f"-ni -R 0 -C 0 -r {BANK_RATE_HZ} -O float -o synth.dynamic-sample-loading=1"
        command = ["fluidsynth", *options.split(), "-F", str(sound), str(font), str(song)]
        subprocess.run(command, check=True, capture_output=True)
        samples = soundfile.read(sound, dtype="float32")[0][:, 0]
    slot, size = round(SLOT_S * BANK_RATE_HZ), round((NOTE_S - 0.05) * BANK_RATE_HZ)
    return [(*key, samples[i * slot :][:size]) for i, key in enumerate(played)]


def _instrument_of(folder: str) -> str:
    words = [*FOLDER_WORDS.items(), *zip(PROGRAMS, PROGRAMS, strict=True)]
    return next(name for word, name in words if word in folder.replace("-", " "))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--soundfonts", type=Path, nargs="*", default=[])
    parser.add_argument("--recordings", type=Path, help="folder of INSTRUMENT/MIDI-TAKE.ogg")
    parser.add_argument("--kits", type=Path, nargs="*", default=[], help="soundfonts of one kit")
    args = parser.parse_args()
    args.output.mkdir(parents=True, exist_ok=True)
    for font in args.soundfonts:
        for instrument, (programs, *_) in PROGRAMS.items():
            channel = DRUM_CHANNEL if instrument == "drums" else 0
            for program in programs:
                path = args.output / f"{instrument}+{font.stem}+{program}.npz"
                _save(path, _synthesised(font, instrument, program, channel), BANK_RATE_HZ)
    for font in args.kits:
        path = args.output / f"drums+{font.stem}+0.npz"
        _save(path, _synthesised(font, "drums", program=0, channel=0), BANK_RATE_HZ)
    for folder in sorted(args.recordings.glob("*/")) if args.recordings else ():
        files = sorted(folder.glob("*.ogg"))
        notes = [
            (*map(int, f.stem.split("-")), soundfile.read(f, dtype="float32")[0]) for f in files
        ]
        path = args.output / f"{_instrument_of(folder.name)}+recorded+{folder.name}.npz"
        _save(path, notes, soundfile.info(files[0]).samplerate)


if __name__ == "__main__":
    main()
