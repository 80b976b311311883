"""Public-domain tunes as true scores and as sound. Scorify's own stages play no part in either."""

import subprocess
import tempfile
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import mido
import soundfile
from music21 import instrument, key, layout, metadata, meter, note, stream, tempo

from scorify import Audio

PROGRAMS = {"piano": 0, "guitar": 24, "violin": 40, "bassoon": 70, "flute": 73}
RATE_HZ = 22050
LEAD_S, GAP_S = 0.4, 0.04
TICKS_PER_S = 1000


@dataclass(frozen=True)
class Tune:
    """A line is notes such as `E4` or `F#4:3/2`; the length, in quarters, is 1 unless given."""

    title: str
    metre: str
    quarter_bpm: int
    sharps: int
    lines: tuple[str, ...]


_ODE = "E4 E4 F4 G4 G4 F4 E4 D4 C4 C4 D4 E4"
_STAR = "C4 C4 G4 G4 A4 A4 G4:2 F4 F4 E4 E4 D4 D4 C4:2"
TUNES = {
    "scale": Tune(
        "Scale", "4/4", 90, 0,
        ("C4 D4 E4 F4 G4 A4 B4 C5 D5 E5 F5 G5 F5 E5 D5 C5 B4 A4 G4 F4 E4 D4 C4:2",),
    ),
    "values": Tune(
        "Note values", "4/4", 96, 0,
        ("C5:2 G4 E4 F4:1/2 G4:1/2 A4:1/2 B4:1/2 C5 A4 G4:4 E5 D5:1/2 C5:1/2 D5:2 "
         "B4:1/2 C5:1/2 D5 G4 B4 C5:4",),
    ),
    "cielito-lindo": Tune(
        "Cielito lindo", "3/4", 138, 0,
        ("E5:3 D5:2 C5 A4:6 D5:2 D5 C5 E5 C5 G4:2 G4 A4:2 G4 A4 A4 G4 F5 F5 D5 B4:2 G4 "
         "A4 A4 G4 F4 E4 D4 C4:3",),
    ),
    "twinkle": Tune(
        "Twinkle, Twinkle, Little Star", "4/4", 104, 0,
        (f"{_STAR} {'G4 G4 F4 F4 E4 E4 D4:2 ' * 2}{_STAR}",),
    ),
    "los-pollitos": Tune(
        "Los pollitos dicen", "2/4", 84, 0,
        ("C4:1/2 D4:1/2 E4:1/2 F4:1/2 G4 G4 A4:1/2 C5:1/2 A4:1/2 C5:1/2 G4 G4 "
         "F4:1/2 F4:1/2 F4:1/2 F4:1/2 E4 E4 D4:1/2 D4:1/2 D4:1/2 D4:1/2 C4 C4",),
    ),
    "ode-to-joy": Tune(
        "Ode to Joy", "4/4", 108, 0,
        (f"{_ODE} E4:3/2 D4:1/2 D4:2 {_ODE} D4:3/2 C4:1/2 C4:2",
         "C3:2 D3 E3 B2:2 G2:2 A2:2 F2 C3 G2:2 B2:2 C3:2 A2 E3 F3:2 G3 B2 A2:2 F2 C3 G2:2 C3:2"),
    ),
    "minuet": Tune(
        "Minuet in G", "3/4", 120, 1,
        ("D5 G4:1/2 A4:1/2 B4:1/2 C5:1/2 D5 G4 G4 E5 C5:1/2 D5:1/2 E5:1/2 F#5:1/2 G5 G4 G4 "
         "C5 D5:1/2 C5:1/2 B4:1/2 A4:1/2 B4 C5:1/2 B4:1/2 A4:1/2 G4:1/2 "
         "A4 B4:1/2 A4:1/2 G4:1/2 F#4:1/2 G4:3",
         "G3:2 A3 B3:3 C4:3 B3:3 A3:3 G3:3 C3 D3:2 G2:3"),
    ),
    # Nothing in its even notes says that it is in three, so it shows how to mend a score.
    "study": Tune(
        "Study", "3/4", 120, 0,
        ("C4 D4 E4 F4 G4 A4 B4 C5 D5 E5 D5 C5 B4 A4 G4 F4 E4 D4 C4 B3 A3 G3 A3 B3 C4:3",),
    ),
}  # fmt: skip


def _notes(line: str) -> list[note.Note]:
    pairs = (word.partition(":")[::2] for word in line.split())
    return [note.Note(name, quarterLength=Fraction(length or 1)) for name, length in pairs]


def write_score(tune: Tune, path: Path, *, one_player: bool = False) -> None:
    staves = [stream.PartStaff() if one_player else stream.Part() for _ in tune.lines]
    for staff, line in zip(staves, tune.lines, strict=True):
        staff.append(
            [instrument.Piano(), key.KeySignature(tune.sharps), meter.TimeSignature(tune.metre)]
        )
        staff.append([tempo.MetronomeMark(number=tune.quarter_bpm), *_notes(line)])
    score = stream.Score([metadata.Metadata(title=tune.title, composer=""), *staves])
    if one_player:
        score.insert(0, layout.StaffGroup(staves))
    score.write("musicxml", path)


def render(tune: Tune, lines: list[int], player: str, soundfont: Path) -> Audio:
    """Through FluidSynth, in strict time, with a short gap after each note."""
    song, quarter_s = mido.MidiFile(ticks_per_beat=TICKS_PER_S // 2), 60 / tune.quarter_bpm
    for channel, line in enumerate(lines):
        track, rest_s = song.add_track(), LEAD_S
        track.append(mido.Message("program_change", channel=channel, program=PROGRAMS[player]))
        for played in _notes(tune.lines[line]):
            pressed = {"channel": channel, "note": played.pitch.midi, "velocity": 85}
            held_s = played.quarterLength * quarter_s - GAP_S
            track.append(mido.Message("note_on", time=round(rest_s * TICKS_PER_S), **pressed))
            track.append(mido.Message("note_off", time=round(held_s * TICKS_PER_S), **pressed))
            rest_s = GAP_S
    with tempfile.TemporaryDirectory() as folder:
        song.save(notes := Path(folder, "tune.mid"))
        command = [
            "fluidsynth",
            "-ni",
            "-R",
            "0",
            "-C",
            "0",
            "-r",
            RATE_HZ,
            "-O",
            "float",
            "-F",
            Path(folder, "tune.wav"),
        ]
        subprocess.run(
            list(map(str, [*command, soundfont, notes])), check=True, capture_output=True
        )
        samples = soundfile.read(Path(folder, "tune.wav"))[0][
            : round((song.length + 0.6) * RATE_HZ), 0
        ]
    return Audio(0.7 * samples / abs(samples).max(), RATE_HZ)
