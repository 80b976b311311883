"""What the note network tells apart. Training shares these lists and their order."""

import numpy as np

KIND_OF_TIMBRE = {
    "piano": "keyboard",
    "keys": "keyboard",  # electric pianos, harpsichords and mallets
    "guitar": "plucked",
    "bass": "plucked",
    "pizzicato": "plucked",  # also harps
    "violin": "bowed",
    "cello": "bowed",
    "flute": "blown",
    "oboe": "blown",
    "clarinet": "blown",
    "saxophone": "blown",
    "bassoon": "blown",
    "trumpet": "blown",
    "brass": "blown",
    "reeds": "blown",  # accordions, harmonicas and organs
    "voice": "voice",
    "speech": "not music",
}
TIMBRES = tuple(KIND_OF_TIMBRE)
KINDS = np.array(list(KIND_OF_TIMBRE.values()))  # of each of TIMBRES
STRUCK_KINDS = ("keyboard", "plucked")
# What the network gives for each pitch and frame. "Struck" sounds fade; a "tone" is held.
PLANES = ("onset", "sounding", "struck onset", "struck", "key down", "tone onset", "tone")
FRAMES_PER_TIMBRE = 4  # A timbre changes slowly, so the network names it less often.
