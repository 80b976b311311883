"""The sounds that the note network tells apart. Training shares this list and its order."""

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
STRUCK_KINDS = ("keyboard", "plucked")
FRAMES_PER_TIMBRE = 4  # A timbre changes slowly, so the network names it less often.
