"""The lyrics of a MIDI file: lyric events, or the text events of a karaoke file."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from scorify.core.arrays import Floats, Ints
from scorify.core.lyrics import Syllable, TimedSyllable
from scorify.core.performance import Note, Part
from scorify.core.text import printable
from scorify.formats.midi.events import LYRIC, TEXT, MidiEvent
from scorify.formats.text.lyrics import guessed_encoding
from scorify.lyrics.language import language_of
from scorify.lyrics.syllables import IDEOGRAPHS, syllables_of
from scorify.notes.skyline import top_line

KARAOKE_MARKS = (b"@K", b"@T", b"/", b"\\")
NOT_SUNG = re.compile(r"^[@%].*|\{[@#][^}]*\}?|^<(?![^<]*>)", re.DOTALL)  # headers and chords
LINE_BREAK = re.compile(r"^[/\\]|[\r\n]|\\[rn]")
SAME_ONSET_S = 0.06
LONGEST_LEGATO_GAP_S = 0.1
LONGEST_MELISMA = 8  # More notes without words after a word's end are an interlude.


def with_lyrics(
    parts: Sequence[Part], events: Sequence[MidiEvent], seconds: Callable[[Floats], Floats]
) -> tuple[Part, ...]:
    """The words of each track go to the part whose notes begin with them."""
    tracks = _lyric_tracks(events)
    if not tracks:
        return tuple(parts)
    encoding = guessed_encoding(b"".join(event.data for own in tracks for event in own))
    tunes = {index: top_line(part.notes) for index, part in enumerate(parts)}
    worded = list(parts)
    for own in tracks:
        texts = [NOT_SUNG.sub("", event.data.decode(encoding, "replace")) for event in own]
        sung = {index: found for index, found in enumerate(_syllables(texts)) if found}
        if not (sung and tunes):
            continue
        times_s = seconds(np.array([own[index].tick for index in sung], float))
        count = sum(map(len, sung.values()))
        singer = max(tunes, key=lambda index: _agreement(tunes[index], times_s, count))
        timed = _on_notes(list(sung.values()), times_s, tunes.pop(singer))
        worded[singer] = replace(parts[singer], lyrics=tuple(timed))
    return tuple(worded)


def _lyric_tracks(events: Sequence[MidiEvent]) -> list[list[MidiEvent]]:
    """A file that has both kinds has the same words twice, and the fuller kind counts."""
    lyrics: dict[int, list[MidiEvent]] = defaultdict(list)
    texts: dict[int, list[MidiEvent]] = defaultdict(list)
    for event in events:
        if event.kind in (LYRIC, TEXT):
            (lyrics if event.kind == LYRIC else texts)[event.track].append(event)
    marked = [own for own in texts.values() if any(e.data.startswith(KARAOKE_MARKS) for e in own)]
    karaoke: list[MidiEvent] = max(
        (own for own in marked if own[-1].tick > own[0].tick), key=len, default=[]
    )
    if len(karaoke) > 2 * sum(map(len, lyrics.values())):
        return [karaoke]
    return [lyrics[track] for track in sorted(lyrics)]


def _syllables(texts: list[str]) -> Iterator[list[Syllable]]:
    """Those of each event. Files end a word with a space, or else join it on with a hyphen."""
    texts = [LINE_BREAK.sub("\n", text.strip("\0")) for text in texts]
    has_spaces = any(text != text.strip(" ") for text in texts if text.strip())
    language = language_of("".join(texts).split())
    for index, text in enumerate(texts):
        words = [word for word in printable(text).split() if word.strip("-_")]
        if len(words) > 1:
            found = [syllable for word in words for syllable in syllables_of(word, language)]
        else:
            found = [Syllable(word.strip("-_")) for word in words]
        if found:
            gap, following = _after(texts, index)
            is_unspaced = has_spaces and not gap and not re.search(f"[{IDEOGRAPHS}]", text)
            has_hyphen = words[-1].endswith("-") or following.startswith("-")
            joins_next = bool(following) and (has_hyphen or is_unspaced)
            found[-1] = Syllable(found[-1].text, joins_next=joins_next, ends_line="\n" in gap)
        yield found


def _after(texts: list[str], index: int) -> tuple[str, str]:
    """The white space between this text and the next that is sung, and that next text."""
    text = texts[index]
    gap = text.removeprefix(text.rstrip())
    following = ""
    for later in range(index + 1, len(texts)):
        following = texts[later].lstrip()
        gap += texts[later].removesuffix(following)
        if following.strip("-_ "):
            break
    return gap, following


def _nearest(tune: Sequence[Note], times_s: Floats) -> Ints:
    onsets_s = np.array([note.onset_s for note in tune])
    return np.searchsorted((onsets_s[1:] + onsets_s[:-1]) / 2, times_s)


def _agreement(tune: Sequence[Note], times_s: Floats, syllables: int) -> float:
    """The share of the times at which a note begins. It is less for too many or too few notes."""
    onsets_s = np.array([tune[index].onset_s for index in _nearest(tune, times_s)])
    share = np.exp(-abs(onsets_s - times_s) / SAME_ONSET_S).mean()
    return float(share * min(len(tune), syllables) / (len(tune) + syllables))


def _on_notes(
    sung: list[list[Syllable]], times_s: Floats, tune: Sequence[Note]
) -> Iterator[TimedSyllable]:
    """An event that holds a whole line spreads it over the notes up to the next event."""
    rows = pairwise((*_nearest(tune, times_s).tolist(), len(tune)))
    for syllables, (first, stop) in zip(sung, rows, strict=True):
        last = first
        for row, syllable in enumerate(syllables, first):
            last = max(first, min(row, stop - 1))
            yield TimedSyllable(tune[last].onset_s, syllable)
        held = []
        for before, note in pairwise(tune[last:stop]):
            if note.onset_s - before.offset_s > LONGEST_LEGATO_GAP_S:
                break
            held.append(TimedSyllable(note.onset_s, Syllable("")))
        if syllables[-1].joins_next or len(held) <= LONGEST_MELISMA:
            yield from held
