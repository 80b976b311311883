"""Lyrics and their slurs, for music21, and the extender lines that it cannot write."""

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, SubElement

from music21 import note, spanner

from scorify.core.lyrics import Lyric
from scorify.core.score import SLUR_START, SLUR_STOP, Event, WrittenPart

# The keys say whether a syllable joins the one before it, and the one after it.
SYLLABIC: dict[tuple[bool, bool], note.SyllabicChoices] = {
    (False, False): "single",
    (False, True): "begin",
    (True, True): "middle",
    (True, False): "end",
}
UNDERTIE = "\u203f"


def sung_lyrics(event: Event) -> list[note.Lyric]:
    return [_lyric(lyric) for lyric in event.lyrics if lyric.texts]


def _lyric(lyric: Lyric) -> note.Lyric:
    last = len(lyric.texts) - 1
    words = []
    for index, text in enumerate(lyric.texts):
        joins = (lyric.joins_last and index == 0, lyric.joins_next and index == last)
        word = note.Lyric(text, lyric.verse + 1, applyRaw=True, syllabic=SYLLABIC[joins])
        word.elisionBefore = UNDERTIE
        words.append(word)
    if len(words) == 1:
        return words[0]
    elided = note.Lyric(number=lyric.verse + 1)
    elided.components = words
    return elided


def slurs(symbols: Iterable[tuple[Event, note.GeneralNote]]) -> Iterator[spanner.Slur]:
    first = None
    for event, symbol in symbols:
        if SLUR_START in event.signs:
            first = symbol
        elif SLUR_STOP in event.signs and first is not None:
            yield spanner.Slur(first, symbol)
            first = None


def add_extenders(element: Element, part: WrittenPart) -> None:
    """Each line is stopped at its last note, or it would run on under notes that have no words."""
    heads = (
        head
        for head in element.iterfind("measure/note")
        if all(head.find(tag) is None for tag in ("rest", "chord", "grace"))
    )
    voices = (voice for bars in zip(*part.staves, strict=True) for b in bars for voice in b.voices)
    events = (event for voice in voices for event in voice if event.pitches)
    for head, event in zip(heads, events, strict=True):
        for row, lyric in enumerate(event.lyrics):
            if not lyric.texts:
                later = head.findall("lyric")[row:]
                stop = Element("lyric", number=str(lyric.verse + 1))
                SubElement(stop, "extend", type="stop")
                head.insert(len(head) - len(later), stop)
            elif lyric.has_extender:
                SubElement(head.findall("lyric")[row], "extend", type="start")
