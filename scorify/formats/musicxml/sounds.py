"""MusicXML's standard sounds, by which a notation program knows an instrument.

MuseScore 4 weighs an instrument's name above its sound, so the names here are the ones that it
knows. They are not printed: the page shows the part's name.
"""

from collections.abc import Sequence
from typing import NamedTuple

from scorify.core.instruments import VOICES, bare_name, instrument_of_part
from scorify.core.score import WrittenPart


class Sound(NamedTuple):
    name: str
    id: str


SOUNDS = {
    "piano": Sound("Piano", "keyboard.piano"),
    "guitar": Sound("Classical Guitar", "pluck.guitar.nylon-string"),
    "bass": Sound("Electric Bass", "pluck.bass.electric"),
    "ukulele": Sound("Ukulele", "pluck.ukulele"),
    "violin": Sound("Violin", "strings.violin"),
    "viola": Sound("Viola", "strings.viola"),
    "cello": Sound("Violoncello", "strings.cello"),
    "double bass": Sound("Contrabass", "strings.contrabass"),
    "flute": Sound("Flute", "wind.flutes.flute"),
    "piccolo": Sound("Piccolo", "wind.flutes.flute.piccolo"),
    "recorder": Sound("Recorder", "wind.flutes.recorder"),
    "oboe": Sound("Oboe", "wind.reed.oboe"),
    "clarinet": Sound("Clarinet", "wind.reed.clarinet.bflat"),
    "bassoon": Sound("Bassoon", "wind.reed.bassoon"),
    "saxophone": Sound("Saxophone", "wind.reed.saxophone"),
    "soprano saxophone": Sound("Soprano Saxophone", "wind.reed.saxophone.soprano"),
    "alto saxophone": Sound("Alto Saxophone", "wind.reed.saxophone.alto"),
    "tenor saxophone": Sound("Tenor Saxophone", "wind.reed.saxophone.tenor"),
    "baritone saxophone": Sound("Baritone Saxophone", "wind.reed.saxophone.baritone"),
    "trumpet": Sound("Trumpet", "brass.trumpet.bflat"),
    "horn": Sound("Horn in F", "brass.french-horn"),
    "trombone": Sound("Trombone", "brass.trombone"),
    "tuba": Sound("Tuba", "brass.tuba"),
    "voice": Sound("Voice", "voice.vocals"),
}
# A file of notes may choose a relative of our piano, guitar or bass by its General MIDI program.
RELATIVES = {
    **dict.fromkeys((2, 4, 5), Sound("Electric Piano", "keyboard.piano.electric")),
    6: Sound("Harpsichord", "keyboard.harpsichord"),
    7: Sound("Clavinet", "keyboard.clavichord.synth"),
    25: Sound("Acoustic Guitar", "pluck.guitar.acoustic"),
    **dict.fromkeys(range(26, 32), Sound("Electric Guitar", "pluck.guitar.electric")),
    32: Sound("Acoustic Bass", "pluck.bass.acoustic"),
}
# An id stands for all that begin with it, unless a longer one is listed too.
INSTRUMENTS_BY_ID = {sound.id: instrument for instrument, sound in SOUNDS.items()} | {
    "pluck.guitar": "guitar",
    "pluck.bass": "bass",
    "strings.fiddle": "violin",
    "wind.reed.clarinet": "clarinet",
    "brass.trumpet": "trumpet",
    "voice": "voice",
}


def sound_of(part: WrittenPart, names: Sequence[str]) -> Sound | None:
    """None if the instrument is not known. `names` are those of all the score's parts."""
    instrument = instrument_of_part(part.name, part.program, names)
    if instrument not in SOUNDS:
        return None
    if part.program in RELATIVES:
        return RELATIVES[part.program]
    if instrument == "piano":
        # An instrument that we do not know has this program too, and its name may be known there.
        return SOUNDS[instrument]._replace(name=part.name)
    voice = bare_name(part.name).replace(" ", "-")
    if instrument == "voice" and bare_name(part.name) in VOICES - {"vocals"}:
        return Sound(voice.capitalize(), f"voice.{voice}")
    return SOUNDS[instrument]


def instrument_of_sound(sound_id: str) -> str | None:
    while sound_id and sound_id not in INSTRUMENTS_BY_ID:
        sound_id = sound_id.rpartition(".")[0]
    return INSTRUMENTS_BY_ID.get(sound_id)
