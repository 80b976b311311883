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
    sung: dict[tuple[int, int], list[Syllable]] = {}  # by start and voice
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
    chords = [voices[voice][rows[start, voice]] for start, voice in places]
    _set_verses(chords, [sung[place] for place in places], voice_of=[voice for _, voice in places])
    for (start, voice), chord in zip(places, chords, strict=True):
        voices[voice][rows[start, voice]] = chord


def _set_verses(
    chords: list[WrittenChord], sung: list[list[Syllable]], voice_of: list[int]
) -> None:
    """Give the chords their lyrics and slurs, in place. `sung` holds each chord's syllables."""
    is_taken = [False] * len(chords)
    verses = {syllable.verse for syllables in sung for syllable in syllables}
    for verse in sorted(verses):
        in_verse = [_of_verse(syllables, verse) for syllables in sung]
        for first, last, lyric in _lyrics(chords, in_verse):
            chords[first] = _with_lyric(chords[first], lyric)
            if lyric.has_extender:
                extender_end = Lyric(verse, (), False, False, has_extender=False)
                chords[last] = _with_lyric(chords[last], extender_end)
            in_one_voice = voice_of[first] == voice_of[last]
            if last > first and in_one_voice and not any(is_taken[first : last + 1]):
                chords[first] = _with_sign(chords[first], SLUR_START)
                chords[last] = _with_sign(chords[last], SLUR_STOP)
            is_taken[first : last + 1] = [True] * (last + 1 - first)


def _of_verse(syllables: list[Syllable], verse: int) -> list[Syllable]:
    return [syllable for syllable in syllables if syllable.verse == verse]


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
