"""How well each syllable of a script agrees with what the recogniser heard at some time."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.lyrics import Syllable
from scorify.core.performance import Note
from scorify.lyrics.script import HeardSyllable

LAG_S = 0.15  # A note begins with its vowel, about so long after Whisper begins the word.
LONGEST_REST_S = 0.2  # Whisper counts a rest as part of the next word, so rests are shortened.
LONGEST_SYLLABLE_S = 0.6  # In a longer word, it is the last syllable that is held.
EARLY_WIDTH_S = 0.2
LATE_WIDTH_S = 0.3
INNER_WIDTHS = 2.0  # The time of a later syllable of a word is only a guess.
REACH_S = 2.0
CHANCE_LIKENESS = 0.35
FULL_LIKENESS = 0.85


class Timing:
    """Typed words need no matching beforehand: each is drawn to wherever its like was heard.

    With `is_heard`, the script is the heard syllables themselves.
    """

    def __init__(
        self,
        script: Sequence[Syllable],
        heard: Sequence[HeardSyllable],
        notes: Sequence[Note],
        *,
        is_heard: bool,
    ) -> None:
        self._is_heard = is_heard
        self._edges_s = np.array([(note.onset_s, note.offset_s) for note in notes]).ravel()
        steps_s = np.diff(self._edges_s, prepend=0)
        steps_s[::2] = steps_s[::2].clip(max=LONGEST_REST_S)
        self._sung_s = np.cumsum(steps_s)
        self._times_s = np.maximum.accumulate([self._onset_s(syllable) for syllable in heard])
        self._widths = np.array([INNER_WIDTHS if own.number else 1.0 for own in heard])
        self._typed = _spellings(script)
        self._heard = _spellings([own.syllable for own in heard])

    def agreement(self, time_s: float, among: slice) -> Floats:
        """From 0 to 1, for these syllables of the script, if they began at this time."""
        now_s = self._on_sung_clock(time_s)
        near = slice(*np.searchsorted(self._times_s, (now_s - REACH_S, now_s + REACH_S)))
        late_s = now_s - self._times_s[near]
        widths_s = np.where(late_s > 0, LATE_WIDTH_S, EARLY_WIDTH_S) * self._widths[near]
        nearness = 1 / (1 + (late_s / widths_s) ** 2)
        return (nearness[:, None] * self._likeness(near, among)).max(axis=0, initial=0)

    def heard_times_s(self) -> list[float]:
        """When each heard syllable seems to begin, in the seconds of the recording."""
        return np.interp(self._times_s, self._sung_s, self._edges_s).tolist()

    def _likeness(self, near: slice, among: slice) -> Floats:
        """(heard, typed). A syllable's neighbours count too, as it may be misheard or common."""
        if self._is_heard:
            numbers = np.arange(len(self._times_s))
            return (numbers[near, None] == numbers[among]).astype(float)
        from rapidfuzz.distance import Indel
        from rapidfuzz.process import cdist

        alone, in_context = (
            cdist(heard[near], typed[among], scorer=Indel.normalized_similarity)
            for heard, typed in zip(self._heard, self._typed, strict=True)
        )
        return np.interp((alone + in_context) / 2, (CHANCE_LIKENESS, FULL_LIKENESS), (0, 1))

    def _onset_s(self, heard: HeardSyllable) -> float:
        start_s = self._on_sung_clock(heard.word_start_s)
        end_s = self._on_sung_clock(heard.word_end_s)
        step_s = min((end_s - start_s) / heard.of, LONGEST_SYLLABLE_S)
        return start_s + LAG_S + heard.number * step_s

    def _on_sung_clock(self, time_s: float) -> float:
        early_s = np.clip(self._edges_s[0] - time_s, 0, LONGEST_REST_S)
        late_s = max(0, time_s - self._edges_s[-1])
        return float(np.interp(time_s, self._edges_s, self._sung_s) - early_s + late_s)


def _spellings(syllables: Sequence[Syllable]) -> tuple[list[str], list[str]]:
    """The bare letters of each syllable, alone and between its neighbours."""
    alone = [re.sub(r"\W", "", unicodedata.normalize("NFD", s.text.casefold())) for s in syllables]
    return alone, ["".join(alone[max(0, index - 1) : index + 2]) for index in range(len(alone))]
