"""Write samples/: recordings and their true scores. Needs fluidsynth and the FluidR3 soundfont."""

import argparse
from pathlib import Path

import soundfile
from tunes import TUNES, render, write_score

SAMPLES = Path(__file__).parents[1] / "samples"
# Tune -> each player and the lines that they play.
PLAYERS = {
    "twinkle": {"flute": [0]},
    "ode-to-joy": {"violin": [0], "bassoon": [1]},
    "minuet": {"piano": [0, 1]},
    "study": {"guitar": [0]},
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("soundfont", type=Path)
soundfont = parser.parse_args().soundfont
for name, players in PLAYERS.items():
    write_score(TUNES[name], SAMPLES / f"{name}.musicxml", one_player="piano" in players)
    for player, lines in players.items():
        audio = render(TUNES[name], lines, player, soundfont)
        soundfile.write(
            SAMPLES / f"{name}-{player}.ogg", audio.samples, audio.rate_hz, compression_level=0.4
        )
