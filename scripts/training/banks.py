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
    "keys": ((2, 4, 5, 6, 11, 12, 46), 36, 96),
    "guitar": ((24, 25, 26, 27, 105), 40, 86),
    "bass": ((32, 33, 34, 35), 28, 62),
    "violin": ((40, 110), 55, 100),
    "viola": ((41,), 48, 86),
    "cello": ((42,), 36, 79),
    "double bass": ((43,), 28, 62),
    "choir": ((52, 53), 43, 81),
    "trumpet": ((56, 59), 52, 86),
    "brass": ((57, 58, 60), 31, 74),
    "saxophone": ((64, 65, 66, 67), 40, 84),
    "oboe": ((68, 69), 55, 91),
    "bassoon": ((70,), 34, 74),
    "clarinet": ((71,), 50, 94),
    "flute": ((72, 73, 74), 60, 108),
    "reeds": ((20, 22), 43, 91),
}
DECAYING = ("piano", "keys", "guitar", "bass", "pizzicato")


@dataclass(frozen=True)
class Patch:
    """One instrument of one source."""

    instrument: str
    source: str
    midi: Floats
    notes: list[Floats]

    @property
    def decays(self) -> bool:
        return self.instrument in DECAYING


def load(folder: Path) -> list[Patch]:
    patches = []
    for path in sorted(folder.glob("*.npz")):
        instrument, source, _ = path.stem.split("+")
        with np.load(path) as stored:
            notes = np.split(stored["samples"].astype(np.float32), stored["ends"][:-1])
            patches.append(Patch(instrument, source, stored["midi"], notes))
    return patches


def _prepared(samples: Floats, rate_hz: int) -> Floats:
    """The note from its attack on, at a standard level."""
    samples = soxr.resample(samples, rate_hz, ANALYSIS_RATE_HZ)
    samples = soxr.resample(samples, ANALYSIS_RATE_HZ, BANK_RATE_HZ)
    attack = np.argmax(abs(samples) > ATTACK_SHARE * abs(samples[: BANK_RATE_HZ // 2]).max())
    samples = samples[max(0, attack - round(LEAD_S * BANK_RATE_HZ)) :]
    return samples / samples[: BANK_RATE_HZ // 3].std()


def _save(path: Path, notes: list[tuple[int, Floats]], rate_hz: int) -> None:
    notes = [(midi, _prepared(note, rate_hz)) for midi, note in notes if note.std() > 1e-5]
    np.savez(
        path,
        midi=[midi for midi, _ in notes],
        ends=np.cumsum([len(note) for _, note in notes]),
        samples=np.concatenate([note for _, note in notes]).astype(np.float16),
    )


def _synthesised(font: Path, program: int, low: int, high: int) -> list[tuple[int, Floats]]:
    played = [(m, v) for m in range(low, high + 1, PITCH_STEP) for v in VELOCITIES]
    track = mido.MidiTrack([mido.Message("program_change", program=program)])
    for midi, velocity in played:  # 1000 ticks a second
        track.append(mido.Message("note_on", note=midi, velocity=velocity))
        track.append(mido.Message("control_change", control=120, time=round(1000 * NOTE_S)))
        track.append(mido.Message("note_off", note=midi, time=round(1000 * (SLOT_S - NOTE_S))))
    with tempfile.TemporaryDirectory() as folder:
        song, sound = Path(folder, "notes.mid"), Path(folder, "notes.wav")
        mido.MidiFile(tracks=[track], ticks_per_beat=500).save(song)
        options = f"-ni -R 0 -C 0 -r {BANK_RATE_HZ} -O float -o synth.dynamic-sample-loading=1"
        command = ["fluidsynth", *options.split(), "-F", str(sound), str(font), str(song)]
        subprocess.run(command, check=True, capture_output=True)
        samples = soundfile.read(sound, dtype="float32")[0][:, 0]
    slot, size = round(SLOT_S * BANK_RATE_HZ), round((NOTE_S - 0.05) * BANK_RATE_HZ)
    return [(midi, samples[i * slot :][:size]) for i, (midi, _) in enumerate(played)]


def _instrument_of(folder: str) -> str:
    names = ("pizzicato", "double bass", *PROGRAMS)
    return next(name for name in names if name in folder.replace("-", " "))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--soundfonts", type=Path, nargs="*", default=[])
    parser.add_argument("--recordings", type=Path, help="folder of INSTRUMENT/MIDI-TAKE.ogg")
    args = parser.parse_args()
    args.output.mkdir(parents=True, exist_ok=True)
    for font in args.soundfonts:
        for instrument, (programs, low, high) in PROGRAMS.items():
            for program in programs:
                path = args.output / f"{instrument}+{font.stem}+{program}.npz"
                _save(path, _synthesised(font, program, low, high), BANK_RATE_HZ)
    for folder in sorted(args.recordings.glob("*/")) if args.recordings else ():
        files = sorted(folder.glob("*.ogg"))
        notes = [(int(f.stem.split("-")[0]), soundfile.read(f, dtype="float32")[0]) for f in files]
        path = args.output / f"{_instrument_of(folder.name)}+recorded+{folder.name}.npz"
        _save(path, notes, soundfile.info(files[0]).samplerate)


if __name__ == "__main__":
    main()
