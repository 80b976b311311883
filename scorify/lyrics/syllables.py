"""A word's sung syllables.

Pyphen hyphenates for print, and leaves many short words whole. So each of its pieces is split
again between the vowels that are sounded.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
import pyphen

from scorify.core.arrays import runs
from scorify.core.lyrics import Syllable

VOWELS = "aeiouyæøœıəαεηιουωаеиоуыэюяієәөүұ"  # noqa: RUF001
CONSONANTS_LIKE_VOWELS = "йў"  # Without their marks, they would be taken for vowels.
IDEOGRAPHS = "\u3005\u3041-\u30fa\u3400-\u9fff\uac00-\ud7a3\uf900-\ufaff\U00020000-\U0003134f"
SMALL_KANA = "ぁぃぅぇぉゃゅょっァィゥェォャュョッ"
CHARACTER = re.compile(rf"\W*(?:[{IDEOGRAPHS}][{SMALL_KANA}ー]*|[^{IDEOGRAPHS}]+)[^\w「『]*")
INDIC = re.compile("[\u0900-\u0dff]")
LETTERS_PER_SYLLABLE = 2.5  # This serves for numbers, and for scripts that show no vowels.
LONGEST_WORD = 60
# These consonants begin a syllable together.
ONSET = r"(?:[bcfgp]l|[bcdfgkpt]r|[cpstw]h|sch|thr|qu|gu|.)$"
GLIDE = re.compile(r"(?<=[aeiou])y(?=[aiou]|e(?![sd]?$))|^y(?=[aeiou])|(?<=q)u(?=[aeiouy])")
ENGLISH_SILENT_E = re.compile(
    r"(?<![^aeiouylrsw]l)(?<![bct]r)(?<!mayb)e$"  # love, but not lit-tle
    r"|(?<![cgsxz])(?<![cs]h)(?<![^aeiouylrsw]l)e(?=s$)"  # loves, but not kiss-es
    r"|(?<![dt])(?<![^aeiouylrw]l)(?<![cd]r)e(?=d$)"  # loved, but not want-ed
    r"|(?<=[aeiouy][^aeiouy])e(?='|ly|ful|less|ness|ment|thin|time|one|where|how|body|some)"
    r"|(?<=[aeioun]g)ue(?=s?$)|(?<=^ev)e(?=ry|ning)"  # tongue, eve-ry
)
ENGLISH_LIKE_VOWELS = re.compile("(?<=[dstv])n(?='t)|(?<=[eo])'(?=e[nr])")  # did-n't, o'er
ENGLISH_HIATUS = re.compile(
    r"(?<=[aeiouy])(?=in[g']s?$)|(?<=[^cghlnstv]i)(?=[ao])|(?<=^li)(?=[ao])"
)
ROMANCE_HIATUS = re.compile("(?<=[aeoáéóíú])(?=[aeoáéó])|(?<=[aeo])(?=[íú])")
HIATUS = {"en": ENGLISH_HIATUS, "es": ROMANCE_HIATUS, "it": ROMANCE_HIATUS, "la": ROMANCE_HIATUS}
CYRILLIC_HIATUS = re.compile("(?<=[аеёиоуыэюяіїє])(?=[аеёиоуыэюяіїє])")


def syllables_of(word: str, language: str) -> list[Syllable]:
    """A word with typed hyphens is split only there. An underscore holds a syllable."""
    pieces = re.split(r"(?<=[^-])-(?=[^-]*\w)", word)
    syllables = []
    for number, piece in enumerate(pieces, 1):
        goes_on = number < len(pieces)
        text = piece.replace("_", "")
        if goes_on or number > 1:
            syllables += [Syllable(text, goes_on)] if text else []
        else:
            syllables += _split(text, language)
        if "_" in piece:
            syllables.append(Syllable(""))
    return syllables


def _split(word: str, language: str) -> Iterator[Syllable]:
    if re.search(f"[{IDEOGRAPHS}]", word):
        for character in CHARACTER.findall(word):
            is_one = re.search(f"[{IDEOGRAPHS}]", character)
            yield from [Syllable(character)] if is_one else _split(character, language)
    elif word:
        pieces = [word[first:last] for first, last in pairwise((0, *_cuts(word, language), None))]
        yield from (Syllable(piece, joins_next=True) for piece in pieces[:-1])
        yield Syllable(pieces[-1])
        yield from [Syllable("")] * _unseen_syllables(word)


def _unseen_syllables(word: str) -> int:
    """A word that cannot be split is held over as many notes as it is likely to take."""
    letters = [letter for letter in word if letter.isalnum()][:LONGEST_WORD]
    names = [unicodedata.name(letter, "") for letter in letters]
    if INDIC.search(word) or any(name.startswith(("LATIN", "GREEK", "CYRILLIC")) for name in names):
        return 0
    return max(0, round(len(letters) / LETTERS_PER_SYLLABLE) - 1)


@lru_cache(maxsize=4096)
def _cuts(word: str, language: str) -> tuple[int, ...]:
    """The index at which each syllable but the first begins."""
    if INDIC.search(word):
        return _indic_cuts(word)
    without_punctuation = re.search(r"\w(?:.*\w)?'?", word.replace("\u2019", "'"))
    if without_punctuation is None or len(word) > LONGEST_WORD:
        return ()
    # A few capitals become two characters in lower case, which would move the later indices.
    letters = "".join(letter.lower()[0] for letter in without_punctuation[0])
    hyphens = _hyphens(letters, language)
    if language == "en":  # Print parts these vowels, and singers do not.
        hyphens = [cut for cut in hyphens if letters[cut - 1 : cut + 1] not in ("ea", "io")]
    nuclei = _nuclei(letters, hyphens, language)
    cuts = []
    for (_, vowel_end), (next_vowel_start, _) in pairwise(nuclei):
        between = [cut for cut in hyphens if vowel_end <= cut <= next_vowel_start]
        cut = between[-1] if between else _cut(letters, vowel_end, next_vowel_start, language)
        cuts.append(without_punctuation.start() + cut)
    return tuple(cuts)


def _hyphens(letters: str, language: str) -> list[int]:
    dictionary = _dictionary(language)
    return list(map(int, dictionary.positions(letters))) if dictionary else []


@cache
def _dictionary(language: str) -> pyphen.Pyphen | None:
    name = pyphen.language_fallback({"en": "en_US", "no": "nb"}.get(language, language))
    return pyphen.Pyphen(lang=name) if name else None


def _nuclei(letters: str, printed: list[int], language: str) -> list[tuple[int, int]]:
    """Where each sounded vowel or diphthong begins and ends."""
    is_sounded = list(map(is_vowel, letters))
    for glide in GLIDE.finditer(letters):
        is_sounded[glide.start()] = False
    if language == "en":
        _mend_for_english(is_sounded, letters, printed)
    hiatuses = [gap.start() for gap in HIATUS.get(language, CYRILLIC_HIATUS).finditer(letters)]
    nuclei: list[tuple[int, int]] = []
    for start, end in runs(np.array(is_sounded)):
        inside = sorted(cut for cut in {*printed, *hiatuses} if start < cut < end)
        nuclei += pairwise((int(start), *inside, int(end)))
    return nuclei


def _mend_for_english(is_sounded: list[bool], letters: str, printed: list[int]) -> None:
    """A piece such as "home" in "home-town" has a silent e, as a whole word would."""
    for silent in ENGLISH_SILENT_E.finditer(letters):
        if any(is_sounded[: silent.start()]):
            is_sounded[silent.start() : silent.end()] = [False] * len(silent[0])
    for first, last in pairwise((0, *printed)):
        if re.search("[aeiouy][^aeiouy]e$", letters[first:last]):
            is_sounded[last - 1] = False
    for sounded in ENGLISH_LIKE_VOWELS.finditer(letters):
        is_sounded[sounded.start()] = True


def is_vowel(letter: str) -> bool:
    letter = letter.lower()
    bare = unicodedata.normalize("NFD", letter)[0]
    return bare in VOWELS and letter not in CONSONANTS_LIKE_VOWELS


def _cut(letters: str, end: int, start: int, language: str) -> int:
    """Between two vowels, the later takes the consonants that can begin a syllable."""
    consonants = letters[end:start]
    if language == "en" and consonants and re.search("(?:ck|x|[eo]w)$", letters[:start]):
        return start
    onset = re.search(ONSET, consonants)
    return end + onset.start() if onset else start


def _indic_cuts(word: str) -> tuple[int, ...]:
    """Each letter begins a syllable, unless a virama joins it on, or it ends the word bare."""
    cuts = []
    for index in range(1, len(word)):
        if not word[index].isalpha():
            continue
        is_inside = INDIC.search(word[:index]) and INDIC.search(word[index + 1 :])
        is_joined_on = "VIRAMA" in unicodedata.name(word[index - 1], "")
        if is_inside and not is_joined_on:
            cuts.append(index)
    return tuple(cuts)
