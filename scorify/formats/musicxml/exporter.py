"""One stretch of bars as MusicXML text, through music21."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from music21.chord import Chord
from music21.musicxml.m21ToXml import ScoreExporter

from scorify.core.score import BarTime, Score
from scorify.core.text import title_lines
from scorify.formats.musicxml.drum_set import add_drum_set
from scorify.formats.musicxml.lyrics_out import add_extenders
from scorify.formats.musicxml.page_layout import add_page_layout
from scorify.formats.musicxml.sounds import sound_of
from scorify.formats.musicxml.stretches import Stretch
from scorify.formats.musicxml.swing import FEELS, STRAIGHT, feel_sound
from scorify.formats.musicxml.tablature import add_tablature
from scorify.formats.musicxml.to_music21 import is_one_staff, to_music21
from scorify.notation.long_rests import long_rests

PITCHED_HEADS = "measure/note[pitch]"


class _Exporter(ScoreExporter):
    """Leaves out two walks through the whole score, which finished bars do not need."""

    def renumberVoicesWithinStaffGroups(self) -> None:
        """Our voices have their final numbers."""

    def setMeterStream(self) -> None:
        """Only `makeNotation` would use it."""


def exported(stretch: Stretch) -> tuple[str, ...]:
    """All that stands before the first part, and then the bars of each part.

    Each notehead has the id "head", for the writer to number or remove.
    """
    score = stretch.score
    root = _tree(score)
    texts = []
    _wrap_title(root, score.title)
    _renumber(root)
    _drop_defaults(root)
    _name_composer(root, score.composer)
    add_page_layout(root, score.layout)
    _name_sounds(root, score)
    _play_swing(root.findall("part")[0], stretch)
    entries = root.findall("part-list/score-part")
    for entry, element, part in zip(entries, root.findall("part"), score.parts, strict=True):
        for head in element.iterfind("measure/note[unpitched]" if part.drums else PITCHED_HEADS):
            head.attrib = {"id": "head"} | head.attrib
        if part.drums:
            add_drum_set(entry, element, part)
        if part.verses:
            add_extenders(element, part)
        if part.fretboard:
            add_tablature(element, part, part.fretboard, declared=not stretch.opens)
        if not is_one_staff(score):
            _join_rests(element.findall("measure"), score)
        texts.append(_bars_text(element.findall("measure"), stretch))
    root[:] = root[: list(root).index(root.findall("part-list")[0]) + 1]
    ElementTree.indent(root)
    opening = ElementTree.tostring(root, encoding="unicode").rpartition("\n")[0]
    return opening, *texts


def _tree(score: Score) -> Element:
    stream = to_music21(score)
    # The exporter makes a sorted copy of each chord and throws it away, at a fifth of its time.
    for chord in stream[Chord]:
        chord.sortAscending = lambda: None  # type: ignore[method-assign, assignment, misc]
    # It also searches each staff twice for pitches to transpose, and ours are already as written.
    for own in (stream, *stream.parts):
        own.toWrittenPitch = lambda **_: None  # type: ignore[method-assign]
    root: Element = _Exporter(stream, makeNotation=False).parse()
    return root


def _bars_text(measures: list[Element], stretch: Stretch) -> str:
    """Only the score's own first bar has its signatures, and only its last a final bar line."""
    if not stretch.opens:
        measures[0][:] = [child for child in measures[0] if child.tag != "attributes"]
    if not stretch.closes:
        _go_on(measures[-1], stretch.score.times[-1])
    for number, measure in enumerate(measures, stretch.first_number):
        measure.set("number", str(number))
        ElementTree.indent(measure, level=2)
    return "\n".join("    " + ElementTree.tostring(m, encoding="unicode") for m in measures)


def _go_on(measure: Element, time: BarTime) -> None:
    """The bar that ends a stretch was given a final bar line."""
    for line in measure.findall("barline[@location='right']") if not time.form.passes else ():
        if time.form.closes_section:
            line.findall("bar-style")[0].text = "light-light"
        else:
            measure.remove(line)


def _join_rests(measures: list[Element], score: Score) -> None:
    """music21 writes a multi-bar rest only for a part of one staff."""
    for run in long_rests(score):
        measure = measures[run.start]
        if (attributes := measure.find("attributes")) is None:
            after_print = len(measure.findall("print"))
            measure.insert(after_print, attributes := Element("attributes"))
        SubElement(SubElement(attributes, "measure-style"), "multiple-rest").text = str(len(run))


def _wrap_title(root: Element, title: str) -> None:
    if len(lines := title_lines(title)) > 1:
        root.findall("work/work-title")[0].text = "\n".join(lines)


def _name_composer(root: Element, composer: str) -> None:
    if composer:
        creator = Element("creator", type="composer")
        creator.text = "\n".join(title_lines(composer))
        root.findall("identification")[0].insert(0, creator)


def _renumber(root: Element) -> None:
    """Replace music21's random ids."""
    for number, listed in enumerate(root.iter("score-part"), 1):
        listed.set("id", f"P{number}")
        for instrument in listed.findall("*[@id]"):
            instrument.set("id", f"P{number}-I1")


def _name_sounds(root: Element, score: Score) -> None:
    """music21 does not write <instrument-sound>."""
    names = [part.name for part in score.parts]
    for listed, part in zip(root.iter("score-part"), score.parts, strict=True):
        if not part.drums and (sound := sound_of(part, names)):
            instrument = listed.findall("score-instrument")[0]
            del instrument[:]
            SubElement(instrument, "instrument-name").text = sound.name
            SubElement(instrument, "instrument-sound").text = sound.id


def _play_swing(top_part: Element, stretch: Stretch) -> None:
    """Gives each word of swing its sound. A new piece that has no such word is played straight."""
    for measure, time in zip(top_part.iterfind("measure"), stretch.score.times, strict=True):
        for direction in measure.iterfind("direction"):
            words = direction.findtext("direction-type/words", "")
            if words in FEELS:
                direction.append(feel_sound(words))
        if stretch.may_swing and time.opens and set(FEELS).isdisjoint(time.words):
            first_note = list(measure).index(measure.findall("note")[0])
            measure.insert(first_note, feel_sound(STRAIGHT))


def _drop_defaults(root: Element) -> None:
    """Remove today's date, the title's double, and music21 as the composer."""
    for parent, tag in (
        (".", "movement-title"),
        ("identification", "creator"),
        (".//encoding", "encoding-date"),
    ):
        for holder in root.findall(parent):
            for child in holder.findall(tag):
                holder.remove(child)
    for software in root.iter("software"):
        software.text = "Scorify"
