"""Lyrics as people paste them, reduced to the lines that are sung."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from scorify.core.text import printable

SECTIONS = (
    "verse|chorus|refrain|bridge|pre-? ?chorus|post-? ?chorus|intro|outro|hook|coda|interlude|"
    "instrumental|solo|strophe|vers|couplet|estribillo|estrofa|coro|verso|strofa|ritornello|"
    "refrão|refrein|refren|куплет|припев"
)
TIMES = r"[x\u00d7] ?(?P<after>[2-9])|(?P<before>[2-9]) ?[x\u00d7]"
REPEAT_MARK = re.compile(rf"(?:^|[\s(\[])(?:{TIMES})[)\]]*$", re.IGNORECASE)
NAMED_HEADING = re.compile(
    rf"[(*#\s]*(?:repeat )?(?P<name>(?:\d\.? ?)?(?:{SECTIONS})(?: ?\d+)?)[)*.\s]*(?::|$)",
    re.IGNORECASE,
)
BRACKETED_HEADING = re.compile(
    r"[\[【](?:repeat )?(?P<name>[^\[\]【】:]*)[^\[\]【】]*[\]】]:?$", re.I
)
# Chord names, times of an LRC file, and directions stand in brackets.
ASIDE = re.compile(r"\[[^\[\]]*\]|\{[^{}]*\}|<[\d:.]+>|[♪♫]")
VERSE_NUMBER = re.compile(r"^\d{1,2}[.)]\s+")
CHORD = re.compile(r"[A-G][#b♯♭]?(?:m|min|maj|dim|aug|sus|add|[#b]?\d)*(?:/[A-G][#b♯♭]?)?|\|")
WORDS_LIKE_CHORDS = (["A"], ["E"], ["Am"], ["Ab"], ["Em"])
SPACED_HYPHEN = re.compile(r"(?<=\w) --? (?=\w)")
SPACED_HYPHEN_SHARE = 0.08  # With fewer for each word, they are dashes.
INVISIBLE = re.compile("[\u00ad\u200b\ufeff]")
OPENING_MARKS = "([{¿¡«„“\u2018「『"


class SungLine(NamedTuple):
    words: tuple[str, ...]
    begins_stanza: bool = False


@dataclass
class _Stanza:
    name: str = ""
    times: int = 1
    lines: list[tuple[str, ...]] = field(default_factory=list)


def sung_lines(text: str) -> list[SungLine]:
    """A heading with nothing under it, such as a second [Chorus], stands for its earlier words."""
    named: dict[str, list[tuple[str, ...]]] = {}
    lines = []
    waiting_name = ""  # A blank line may follow a heading.
    for stanza in _stanzas(_plain(text)):
        name = stanza.name or waiting_name
        own = stanza.lines or named.get(name, [])
        waiting_name = "" if own else name
        if name and own:
            named[name] = own
        for _ in range(stanza.times):
            lines += [SungLine(words, number == 0) for number, words in enumerate(own)]
    return lines


def _plain(text: str) -> str:
    text = INVISIBLE.sub("", unicodedata.normalize("NFC", text))
    text = re.sub("[\u2010\u2011]", "-", text)
    if len(SPACED_HYPHEN.findall(text)) >= max(2, SPACED_HYPHEN_SHARE * len(text.split())):
        return SPACED_HYPHEN.sub("-", text)
    return text


def _stanzas(text: str) -> list[_Stanza]:
    stanzas = [_Stanza()]
    for typed in text.splitlines():
        line, times = _without_repeat_mark(printable(typed))
        heading = BRACKETED_HEADING.match(line) or NAMED_HEADING.match(line)
        if heading:
            stanzas.append(_Stanza(heading["name"].strip().casefold(), times))
            line = line[heading.end() :]
            times = 1
        elif not line and times > 1:
            stanzas[-1].times = times
        elif not line or VERSE_NUMBER.match(line):
            stanzas.append(_Stanza())
        words = words_of(VERSE_NUMBER.sub("", ASIDE.sub("", line)))
        if words and not _are_chords(line.split()):
            stanzas[-1].lines += [words] * times
    return stanzas


def _without_repeat_mark(line: str) -> tuple[str, int]:
    if not (mark := REPEAT_MARK.search(line)):
        return line.strip(), 1
    rest = line[: mark.start()].strip()
    if rest.count("[") > rest.count("]"):  # The mark stood inside a heading's brackets.
        rest += "]"
    return rest, int(mark["after"] or mark["before"])


def _are_chords(words: list[str]) -> bool:
    return all(map(CHORD.fullmatch, words)) and words not in WORDS_LIKE_CHORDS


def words_of(line: str) -> tuple[str, ...]:
    """Punctuation that stands alone joins the word that it belongs to."""
    line = re.sub(r"(?<=\w)- +(?=\w)|(?<=\w) +-(?=\w)", "-", line)
    line = re.sub(r"(--+|[—…]+|\.\.\.|[,;](?!\d))(?=\w)", r"\1 ", line)
    words: list[str] = []
    opening = ""
    for token in line.split():
        if re.search(r"[\w&]", token):
            words.append(opening + token)
            opening = ""
        elif words and token[0] not in OPENING_MARKS:
            words[-1] += token.replace("-", "\u2013")
        elif token[0] in OPENING_MARKS:
            opening += token
    return tuple(words)
