"""How the syllables of one staff are printed: hyphens, extender lines, and slurs over melismas."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from scorify.core.draft import DraftNote
from scorify.core.lyrics import Lyric, Syllable
from scorify.core.score import SLUR_START, SLUR_STOP
from scorify.notation.bars import WrittenChord
from scorify.notation.values import in_ticks

BREATH_TICKS = in_ticks(Fraction(1, 2))  # A rest of this length ends a melisma.


def add_lyrics(voices: list[list[WrittenChord]], notes: Sequence[DraftNote]) -> None:
    """Where verses differ in their melismas, the slurs are those of the earliest."""
    sung: dict[tuple[int, int], list[Syllable]] = {}
    for note in notes:
        if note.syllables:
            sung.setdefault((in_ticks(note.start), note.voice), []).extend(note.syllables)
    if not sung:
        return
    rows = {
        (chord.start, number): row
        for number, voice in enumerate(voices)
        for row, chord in enumerate(voice)
    }
    places = sorted(sung)
    chords = [voices[place[1]][rows[place]] for place in places]
    is_taken = [False] * len(places)
    for verse in sorted({syllable.verse for own in sung.values() for syllable in own}):
        syllables = [[own for own in sung[place] if own.verse == verse] for place in places]
        for first, last, lyric in _lyrics(chords, syllables):
            chords[first] = _with_lyric(chords[first], lyric)
            if lyric.has_extender:
                chords[last] = _with_lyric(chords[last], Lyric(verse, (), False, False, False))
            in_one_voice = places[first][1] == places[last][1]
            if last > first and in_one_voice and not any(is_taken[first : last + 1]):
                chords[first] = _with_sign(chords[first], SLUR_START)
                chords[last] = _with_sign(chords[last], SLUR_STOP)
            is_taken[first : last + 1] = [True] * (last + 1 - first)
    for place, chord in zip(places, chords, strict=True):
        voices[place[1]][rows[place]] = chord


def _lyrics(
    chords: list[WrittenChord], syllables: list[list[Syllable]]
) -> Iterator[tuple[int, int, Lyric]]:
    """Of one verse: each lyric, with the indices of its first and its last chord."""
    firsts = [index for index, own in enumerate(syllables) if any(one.text for one in own)]
    joins_last = False
    for first, following in pairwise((*firsts, len(chords))):
        last = first
        for index in range(first + 1, following):
            if not syllables[index] or chords[index].start - chords[last].end >= BREATH_TICKS:
                break
            last = index
        own = [syllable for syllable in syllables[first] if syllable.text]
        joins_next = own[-1].joins_next and following < len(chords)
        words = "".join(one.text + ("" if one.joins_next else "\n") for one in own).splitlines()
        has_extender = last > first and not joins_next
        yield first, last, Lyric(own[0].verse, tuple(words), joins_last, joins_next, has_extender)
        joins_last = joins_next


def _with_lyric(chord: WrittenChord, lyric: Lyric) -> WrittenChord:
    return chord._replace(whole=replace(chord.whole, lyrics=(*chord.whole.lyrics, lyric)))


def _with_sign(chord: WrittenChord, sign: str) -> WrittenChord:
    return chord._replace(whole=replace(chord.whole, signs=chord.whole.signs | {sign}))
