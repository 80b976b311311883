"""One part of a MusicXML score, bar by bar. Offsets are in quarter notes from the bar line."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from scorify.core.pitches import LETTER_SEMITONES
from scorify.formats.musicxml.drum_set import key_of
from scorify.formats.musicxml.lyrics_in import Underlay, read_underlay
from scorify.formats.musicxml.repeats_in import Signs, read_signs
from scorify.formats.musicxml.swing import read_feel

MARKS = frozenset({"fermata", "staccato", "trill-mark", "arpeggiate"})
BEAT_UNITS = {"32nd": 0.125, "16th": 0.25, "eighth": 0.5, "quarter": 1, "half": 2, "whole": 4}
NUMBER = re.compile(r"\d+(\.\d+)?")
FINEST_DIVISION = 10080  # Every tuplet up to ten divides this many parts of a quarter note.
EVERY_STAFF = 0


class Notehead(NamedTuple):
    """One notehead, at sounding pitch. A grace note has no length."""

    offset: Fraction
    length: Fraction
    midi: int
    staff: int
    voice: str
    tied_from: bool
    marks: frozenset[str]


@dataclass
class Measure:
    number: str
    length: Fraction = Fraction(0)
    heads: list[Notehead] = field(default_factory=list)
    metre: tuple[int, int] | None = None  # Only a bar that prints a time signature has one.
    key: tuple[int, bool] | None = None  # The sounding key's fifths, and whether it is minor.
    tempi: dict[Fraction, float] = field(default_factory=dict)  # Quarter notes per minute.
    feel: str | None = None  # swing or straight, where the bar says so
    is_counted: bool = True  # A pickup is not.
    underlay: list[Underlay] = field(default_factory=list)
    signs: Signs = field(default_factory=Signs)


class PartReader:
    """Reads the bars of one part in order, and remembers what holds from bar to bar."""

    def __init__(self, drum_keys: dict[str, int] | None) -> None:
        """A drum part has `drum_keys`, the MIDI key of each of its instruments."""
        self.drum_keys = drum_keys
        self.divisions = "1"
        self.transpositions = {EVERY_STAFF: 0}
        self.repeating_staves: set[int] = set()
        self.tablatures: set[int] = set()

    def read(self, element: Element) -> Measure:
        measure = Measure(element.get("number", ""), is_counted=element.get("implicit") != "yes")
        measure.signs = read_signs(element)
        now = onset = Fraction(0)
        for item in element:
            if item.tag == "note":
                length = self._length(item)
                if item.find("chord") is None:
                    onset = now
                    now = now + length
                self._add_head(item, onset, length, measure)
                if int(item.findtext("staff", "1")) not in self.repeating_staves:
                    measure.underlay += read_underlay(item, onset, element)
            elif item.tag == "backup":
                now = max(Fraction(0), now - self._length(item))
            elif item.tag == "forward":
                now += self._length(item)
            elif item.tag == "attributes":
                self._read_attributes(item, measure)
            elif item.tag in ("direction", "sound"):
                _read_direction(item, now + self._played_offset(item), measure)
            measure.length = max(measure.length, now)
        return measure

    def _length(self, item: Element) -> Fraction:
        duration = "0" if item.find("grace") is not None else item.findtext("duration", "0")
        return _quarters(duration, self.divisions)

    def _played_offset(self, direction: Element) -> Fraction:
        """A sound's own offset always counts, and a direction's only if it says so."""
        paths = (
            ("offset",) if direction.tag == "sound" else ("sound/offset", "offset[@sound='yes']")
        )
        text = next(filter(None, map(direction.findtext, paths)), "0").strip()
        quarters = _quarters(text.removeprefix("-"), self.divisions)
        return -quarters if text.startswith("-") else quarters

    def _add_head(self, note: Element, onset: Fraction, length: Fraction, into: Measure) -> None:
        staff = int(note.findtext("staff", "1"))
        if note.find("cue") is not None or staff in self.repeating_staves:
            return
        if (midi := self._midi(note, staff)) is None:
            return
        signs = [sign for group in note.findall("notations") for sign in group.iter()]
        ties = [*note.findall("tie"), *(sign for sign in signs if sign.tag == "tied")]
        tied_from = any(tie.get("type") in ("stop", "continue") for tie in ties)
        marks = MARKS.intersection(sign.tag for sign in signs)
        voice = note.findtext("voice", "1")
        into.heads.append(Notehead(onset, length, midi, staff, voice, tied_from, marks))

    def _midi(self, note: Element, staff: int) -> int | None:
        """None for a rest, and for an unpitched note in a pitched part."""
        if self.drum_keys is not None and note.find("unpitched") is not None:
            return key_of(note, self.drum_keys)
        if (pitch := note.find("pitch")) is None:
            return None
        midi = 12 * (int(pitch.findtext("octave", "")) + 1) + self._transposition(staff)
        midi += LETTER_SEMITONES[pitch.findtext("step", "").strip()]
        return midi + round(float(pitch.findtext("alter", "0")))

    def _transposition(self, staff: int) -> int:
        return self.transpositions.get(staff, self.transpositions[EVERY_STAFF])

    def _read_attributes(self, attributes: Element, into: Measure) -> None:
        self.divisions = attributes.findtext("divisions", self.divisions)
        for transpose in attributes.iterfind("transpose"):
            self._read_transposition(transpose)
        self._read_kinds_of_staves(attributes)
        if attributes.findtext("time/beats"):
            into.metre = _metre(attributes.findall("time[beats]")[0])
        written_fifths = attributes.findtext("key/fifths")
        if written_fifths and self.drum_keys is None:
            # A semitone is seven fifths, and the key takes the shorter way round their circle.
            moved_fifths = (7 * self._transposition(1) + 6) % 12 - 6
            is_minor = attributes.findtext("key/mode", "").strip() == "minor"
            into.key = int(written_fifths) + moved_fifths, is_minor

    def _read_transposition(self, transpose: Element) -> None:
        semitones = round(float(transpose.findtext("chromatic", "0")))
        octaves = int(transpose.findtext("octave-change", "0"))
        staff = int(transpose.get("number", EVERY_STAFF))
        others = {} if staff == EVERY_STAFF else self.transpositions
        self.transpositions = others | {staff: semitones + 12 * octaves}

    def _read_kinds_of_staves(self, attributes: Element) -> None:
        """Remember which staves only repeat another, and which are tablatures."""
        for details in attributes.iterfind("staff-details"):
            if details.findtext("staff-type", "").strip() in ("alternate", "cue", "ossia"):
                self.repeating_staves.add(int(details.get("number", "1")))
        for clef in attributes.iterfind("clef"):
            if clef.findtext("sign", "").strip() == "TAB":
                self.tablatures.add(int(clef.get("number", "1")))


@lru_cache(maxsize=4096)
def _quarters(duration: str, divisions: str) -> Fraction:
    """Through a float, because an exact reading of a number like 1e999999 would not end."""
    quarters = Fraction(float(duration) / float(divisions)).limit_denominator(FINEST_DIVISION)
    if quarters < 0:
        raise ValueError("a duration is negative")
    return quarters


def _metre(time: Element) -> tuple[int, int]:
    """A composite signature is added up in its smallest unit: 2/4 + 3/8 and 2+2+3/8 are 7/8."""
    counts = [sum(map(int, (beats.text or "").split("+"))) for beats in time.iterfind("beats")]
    units = [int(unit.text or "") for unit in time.iterfind("beat-type")] or [4]
    common = math.lcm(*units)
    return sum(count * common // unit for count, unit in zip(counts, units, strict=True)), common


def _read_direction(direction: Element, offset: Fraction, into: Measure) -> None:
    """The tempo that is played beats the one that is printed, which may be words."""
    played = [sound.get("tempo", "") for sound in direction.iter("sound")]
    tempi = [float(found[0]) for found in map(NUMBER.search, played) if found]
    for mark in direction.iter("metronome"):
        unit = BEAT_UNITS.get(mark.findtext("beat-unit", "").strip(), 0)
        dots = 2 - 0.5 ** len(mark.findall("beat-unit-dot"))
        if found := NUMBER.search(mark.findtext("per-minute", "")):
            tempi.append(float(found[0]) * unit * dots)
    if bpm := next(filter(None, tempi), None):
        into.tempi[offset] = bpm
    into.feel = read_feel(direction) or into.feel
