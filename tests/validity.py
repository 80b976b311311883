"""What every MusicXML document must satisfy: full bars, and closed ties, tuplets and lines."""

from collections import Counter
from fractions import Fraction
from itertools import product
from xml.etree import ElementTree

TYPES = {
    "breve": 8,
    "whole": 4,
    "half": 2,
    "quarter": 1,
    "eighth": 0.5,
    "16th": 0.25,
    "32nd": 0.125,
    "64th": 0.0625,
}


def check_document(document, score):
    root = ElementTree.fromstring(document)
    for part in root.iter("part"):
        divisions, ties = int(part.findtext(".//divisions")), Counter()
        for measure, time in zip(part.iter("measure"), score.times, strict=True):
            filled, tuplets = Counter(), Counter()
            for note in (n for n in measure.iter("note") if n.find("grace") is None):
                voice = note.findtext("voice", "1")
                length = Fraction(int(note.findtext("duration")), divisions)
                for tie in note.iter("tie"):
                    ties[voice, note.findtext("pitch/step"), note.findtext("pitch/octave")] += (
                        1 if tie.get("type") == "start" else -1
                    )
                if note.find("chord") is not None:
                    continue
                filled[voice] += length
                actual, normal = (
                    int(note.findtext(f"time-modification/{n}-notes", 1))
                    for n in ("actual", "normal")
                )
                marks = [tuplet.get("type") for tuplet in note.iter("tuplet")]
                tuplets[voice] += marks.count("start")
                assert tuplets[voice] == (actual > 1)
                tuplets[voice] -= marks.count("stop")
                if note.find("rest[@measure='yes']") is None:
                    value = Fraction(TYPES[note.findtext("type")]) * Fraction(3, 2) ** len(
                        note.findall("dot")
                    )
                    assert length == value * Fraction(normal, actual)
            assert set(filled.values()) == {time.length}
            assert not any(tuplets.values())
        assert not any(ties.values())
        for line in ("slur", "extend"):
            kinds = Counter(mark.get("type") for mark in part.iter(line))
            assert kinds["start"] == kinds["stop"]
        for line, staff in product(("pedal", "octave-shift"), "12"):
            own = (d for d in part.iter("direction") if d.findtext("staff", "1") == staff)
            ends = [mark.get("type") == "stop" for d in own for mark in d.iter(line)]
            assert ends == [False, True] * (len(ends) // 2)
