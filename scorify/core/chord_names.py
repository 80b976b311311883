"""Chord symbols as musicians type them, such as F#m7/A."""

import re
import unicodedata
from fractions import Fraction

from scorify.core.errors import ScorifyError
from scorify.core.keys import LETTERS_BY_FIFTHS, Pitch
from scorify.core.score import NO_CHORD, ChordSymbol, Degree

# Each kind as MusicXML names it, with the ways to type it. The first is how we write it.
KINDS = {
    "major": ("", "maj", "M", "major"),
    "minor": ("m", "min", "mi", "-", "minor"),
    "dominant": ("7", "dom7"),
    "minor-seventh": ("m7", "min7", "mi7", "-7"),
    "major-seventh": ("maj7", "M7", "ma7", "Δ", "Δ7"),
    "half-diminished": ("m7b5", "min7b5", "-7b5", "ø", "ø7"),
    "diminished": ("dim", "o", "°"),
    "diminished-seventh": ("dim7", "o7", "°7"),
    "augmented": ("aug", "+"),
    "augmented-seventh": ("aug7", "+7", "7+"),
    "suspended-fourth": ("sus4", "sus"),
    "suspended-second": ("sus2",),
    "major-sixth": ("6", "maj6"),
    "minor-sixth": ("m6", "min6", "-6"),
    "major-minor": ("mmaj7", "mM7", "minmaj7"),
    "dominant-ninth": ("9",),
    "major-ninth": ("maj9", "M9", "Δ9"),
    "minor-ninth": ("m9", "min9", "-9"),
    "dominant-11th": ("11",),
    "minor-11th": ("m11", "min11", "-11"),
    "dominant-13th": ("13",),
    "major-13th": ("maj13", "M13"),
    "minor-13th": ("m13", "min13", "-13"),
    "power": ("5",),
}
KIND_OF = {typed: kind for kind, ways in KINDS.items() for typed in ways}
SAME_AS = {"7sus4": "sus4add7", "7sus": "sus4add7", "69": "6add9", "m69": "m6add9", "2": "add2"}
NAME = re.compile(r"([A-Ga-g])(##|bb|#|b)?(.*?)(?:/([A-Ga-g])(##|bb|#|b)?)?")
LAST_DEGREE = re.compile(r"(add[#b]?|[#b])(2|4|5|6|7|9|11|13)$")
TYPED_SIGNS = str.maketrans("♯♭−–—∆º", "#b---Δ°", "(), \t")  # noqa: RUF001
MOST_DEGREES = 4


def parse_chord(text: str, offset: Fraction = Fraction(0)) -> ChordSymbol:
    """From 'F#m7/A', 'Bb', 'c7(b9)' or 'N.C.'."""
    plain = unicodedata.normalize("NFKC", text.translate(TYPED_SIGNS)).translate(TYPED_SIGNS)
    plain = "".join(letter for letter in plain if letter.isprintable()).replace("6/9", "69")
    if plain.upper().replace(".", "") == "NC":
        return ChordSymbol(offset, Pitch(0, 0), NO_CHORD)
    name = NAME.fullmatch(plain)
    found = name and _kind_and_degrees(name[3])
    if not (name and found):
        raise ScorifyError(
            f"'{text}' is not a chord symbol; write it like C, Am, Bb7, Dsus4 or F#m7/A."
        )
    root = _pitch(name[1], name[2])
    bass = _pitch(name[4], name[5]) if name[4] else root
    return ChordSymbol(offset, root, found[0], None if bass == root else bass, found[1])


def _kind_and_degrees(text: str) -> tuple[str, tuple[Degree, ...]] | None:
    # A capital M alone means major, but in a word the letter case means nothing.
    text = re.sub("[A-Za-z]{3,}", lambda word: word[0].lower(), text)
    text = SAME_AS.get(text, text)
    degrees: tuple[Degree, ...] = ()
    while text not in KIND_OF:
        last = LAST_DEGREE.search(text)
        if last is None or len(degrees) == MOST_DEGREES:
            return None
        degrees = (Degree(int(last[2]), _alter(last[1])), *degrees)
        text = text[: last.start()]
    return KIND_OF[text], degrees


def _alter(signs: str) -> int:
    return signs.count("#") - signs.count("b")


def _pitch(letter: str, signs: str | None) -> Pitch:
    fifths = LETTERS_BY_FIFTHS.index(letter.upper()) - 1 + 7 * _alter(signs or "")
    return Pitch(7 * fifths % 12, fifths)


def chord_name(symbol: ChordSymbol) -> str:
    """The text from which `parse_chord` makes it again."""
    if symbol.kind == NO_CHORD:
        return "N.C."
    # Without its word, a sharp after the root would be read as part of the root.
    has_plain_root = symbol.kind == "major"
    quality = KINDS[symbol.kind][0]
    for number, alter in symbol.degrees:
        word = "add" if has_plain_root or not alter else ""
        quality += word + "#" * alter + "b" * -alter + str(number)
    bass = f"/{symbol.bass.name}" if symbol.bass else ""
    return symbol.root.name + quality.replace("sus4add7", "7sus4") + bass


def moved_by_fifths(symbol: ChordSymbol, fifths: int) -> ChordSymbol:
    def moved(pitch: Pitch) -> Pitch:
        return Pitch((pitch.midi + 7 * fifths) % 12, pitch.fifths + fifths)

    return symbol._replace(root=moved(symbol.root), bass=symbol.bass and moved(symbol.bass))
