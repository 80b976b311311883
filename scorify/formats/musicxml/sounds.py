"""MusicXML's standard sounds, by which a notation program knows an instrument.

MuseScore 4 weighs an instrument's name above its sound, so the names here are the ones that it
knows. They are not printed: the page shows the part's name.
"""

from collections.abc import Sequence
from typing import NamedTuple

from scorify.core.instruments import VOICES, bare_name, instrument_of_part
from scorify.core.score import WrittenPart


class InstrumentSound(NamedTuple):
    name: str
    id: str


SOUNDS = {
    "piano": InstrumentSound("Piano", "keyboard.piano"),
    "guitar": InstrumentSound("Classical Guitar", "pluck.guitar.nylon-string"),
    "bass": InstrumentSound("Electric Bass", "pluck.bass.electric"),
    "ukulele": InstrumentSound("Ukulele", "pluck.ukulele"),
    "violin": InstrumentSound("Violin", "strings.violin"),
    "viola": InstrumentSound("Viola", "strings.viola"),
    "cello": InstrumentSound("Violoncello", "strings.cello"),
    "double bass": InstrumentSound("Contrabass", "strings.contrabass"),
    "flute": InstrumentSound("Flute", "wind.flutes.flute"),
    "piccolo": InstrumentSound("Piccolo", "wind.flutes.flute.piccolo"),
    "recorder": InstrumentSound("Recorder", "wind.flutes.recorder"),
    "oboe": InstrumentSound("Oboe", "wind.reed.oboe"),
    "clarinet": InstrumentSound("Clarinet", "wind.reed.clarinet.bflat"),
    "bassoon": InstrumentSound("Bassoon", "wind.reed.bassoon"),
    "saxophone": InstrumentSound("Saxophone", "wind.reed.saxophone"),
    "soprano saxophone": InstrumentSound("Soprano Saxophone", "wind.reed.saxophone.soprano"),
    "alto saxophone": InstrumentSound("Alto Saxophone", "wind.reed.saxophone.alto"),
    "tenor saxophone": InstrumentSound("Tenor Saxophone", "wind.reed.saxophone.tenor"),
    "baritone saxophone": InstrumentSound("Baritone Saxophone", "wind.reed.saxophone.baritone"),
    "trumpet": InstrumentSound("Trumpet", "brass.trumpet.bflat"),
    "horn": InstrumentSound("Horn in F", "brass.french-horn"),
    "trombone": InstrumentSound("Trombone", "brass.trombone"),
    "tuba": InstrumentSound("Tuba", "brass.tuba"),
    "voice": InstrumentSound("Voice", "voice.vocals"),
}
# A file of notes may choose a relative of our piano, guitar or bass by its General MIDI program.
RELATIVES = {
    **dict.fromkeys((2, 4, 5), InstrumentSound("Electric Piano", "keyboard.piano.electric")),
    6: InstrumentSound("Harpsichord", "keyboard.harpsichord"),
    7: InstrumentSound("Clavinet", "keyboard.clavichord.synth"),
    25: InstrumentSound("Acoustic Guitar", "pluck.guitar.acoustic"),
    **dict.fromkeys(range(26, 32), InstrumentSound("Electric Guitar", "pluck.guitar.electric")),
    32: InstrumentSound("Acoustic Bass", "pluck.bass.acoustic"),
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


def sound_of(part: WrittenPart, names: Sequence[str]) -> InstrumentSound | None:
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
        return InstrumentSound(voice.capitalize(), f"voice.{voice}")
    return SOUNDS[instrument]


def instrument_of_sound(sound_id: str) -> str | None:
    while sound_id and sound_id not in INSTRUMENTS_BY_ID:
        sound_id = sound_id.rpartition(".")[0]
    return INSTRUMENTS_BY_ID.get(sound_id)
