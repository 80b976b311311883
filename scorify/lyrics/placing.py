"""Which syllable begins at which note, by the cheapest path (Viterbi).

After each slot, a state is the count of syllables that are used, and whether the last one still
sounds. A slot begins the next syllable or a few of them, holds the last one, or has no words.
Before a slot, whole lines may be left out. Costs are minus logs of likelihood ratios.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.performance import Note
from scorify.lyrics.phrasing import boundary_costs, cues_of
from scorify.lyrics.script import Boundary, Script
from scorify.lyrics.slots import Slot
from scorify.lyrics.syllables import is_vowel
from scorify.lyrics.timing import Timing

MOST_ON_ONE_NOTE = 3
WINDOW = 1500  # Only so many counts around the best one are followed, so a long take stays small.
BELIEFS = (0.02, 0.95)
USUAL_BELIEF = 0.6
ELIDING_LANGUAGES = ("it", "es", "pt", "fr", "ca", "gl")
VOICELESS = re.compile("[cfkpqstx]")
SONOROUS = re.compile(r"[lmnrwyh]*")


class Costs(NamedTuple):
    """scripts/training/lyrics/validation.py measures the effect of each."""

    held: float = 2.0
    shared_in_word: float = 2.5  # Two syllables share a note.
    shared_by_words: float = 4.0
    elided: float = 1.0  # The same, where the language often sings two as one.
    wordless_after_line: float = 4.0  # A run of notes without words begins.
    wordless_in_line: float = 6.0
    wordless_note: float = 1.1
    wordless_at_end: float = 0.35  # It is cheaper, so that a lone verse goes under the first one.
    left_out_stanza: float = 3.0  # This is paid at each end of the words that are left out.
    left_out_line: float = 7.0
    left_out_word: float = 9.0
    left_out_syllable: float = 0.04
    faint_onset: float = 0.5
    belief: float = 0.6  # This and the next two are weights of evidence.
    voicing: float = 0.8
    timing: float = 6.0


TYPED = Costs()
# The recogniser's lines are less sure than typed ones, and it may invent a word anywhere.
HEARD = Costs(left_out_line=1.0, left_out_word=1.5, wordless_in_line=3.0, wordless_after_line=2.0)


class _Step(NamedTuple):
    """How each state of the window was reached at one slot. Counts are from the window's start."""

    first: int
    origins: Ints  # the count before any words were left out
    was_wordless: Bools
    begun: Ints  # how many syllables begin, if the last one sounds afterwards
    stays_wordless: Bools


def place(
    script: Script,
    slots: Sequence[Slot],
    tune: Sequence[Note],
    timing: Timing | None,
    costs: Costs,
) -> list[range | None]:
    """For each slot, the syllables that begin there: none in a melisma, and None without words.

    This is a Viterbi search whose state is the count of syllables that are used up. Each count has
    two costs: one if its last syllable is still `sounding`, and one if the tune is `wordless`.
    """
    text = _TextCosts(script, costs)
    slot_costs = _slot_costs(slots, tune, costs)
    state_count = len(script.syllables) + 1
    sounding = np.full(state_count, np.inf)
    wordless = np.full(state_count, np.inf)
    sounding[0] = 0
    steps = []
    first = 0
    for slot, by_boundary in zip(slots, slot_costs, strict=True):
        states = slice(first, min(first + WINDOW, state_count))
        syllables = slice(first, states.stop - 1)
        evidence = text.voicing_costs(slot, syllables)
        if timing:
            evidence = evidence - costs.timing * timing.agreement(slot.note.onset_s, syllables)
        was_wordless = wordless[states] < sounding[states]
        cheapest = np.minimum(sounding[states], wordless[states])
        ready, origins = text.after_leaving_out(cheapest, states)
        begins = by_boundary[text.boundaries[syllables]] + evidence
        shares = text.sharing[syllables] + evidence / 2
        options = _beginnings(ready, begins, shares)
        if slot.is_faint:
            options[0] = sounding[states]
            stays_wordless = np.ones(len(ready), bool)
        else:
            options[0] = sounding[states] + by_boundary[Boundary.HELD] + costs.held
            if first == 0:  # Before the first syllable, none can be held.
                options[0, 0] = np.inf
            entering = sounding[states] + text.falling_silent[states]
            stays_wordless = wordless[states] <= entering
            wordless[states] = np.minimum(wordless[states], entering) + text.wordless[states]
        sounding[states] = options.min(axis=0)
        begun = options.argmin(axis=0).astype(np.int8)
        steps.append(_Step(first, origins.astype(np.int16), was_wordless, begun, stays_wordless))
        cheapest = np.minimum(sounding[states], wordless[states])
        best = first + int(cheapest.argmin())
        # The window follows the best count, but it never moves back or past the end.
        first = max(first, min(best - WINDOW // 3, state_count - WINDOW))
        sounding[:first] = wordless[:first] = np.inf
    totals = np.minimum(sounding, wordless) + text.ending
    last = int(totals.argmin())
    return _path(steps, last, is_wordless=bool(wordless[last] < sounding[last]))


def _beginnings(ready: Floats, begins: Floats, shares: Floats) -> Floats:
    """(syllables that begin at this slot, counts afterwards): the total costs."""
    options = np.full((MOST_ON_ONE_NOTE + 1, len(ready)), np.inf)
    options[1, 1:] = ready[:-1] + begins
    for number in range(2, MOST_ON_ONE_NOTE + 1):
        options[number, 1:] = options[number - 1, :-1] + shares
    return options


def _path(steps: list[_Step], count: int, *, is_wordless: bool) -> list[range | None]:
    placed: list[range | None] = []
    for step in reversed(steps):
        state = count - step.first
        if is_wordless:
            placed.append(None)
            is_wordless = bool(step.stays_wordless[state])
            continue
        begun = int(step.begun[state])
        placed.append(range(count - begun, count))
        if begun:
            origin = int(step.origins[state - begun])
            count = step.first + origin
            is_wordless = bool(step.was_wordless[origin])
    return placed[::-1]


def _slot_costs(slots: Sequence[Slot], tune: Sequence[Note], costs: Costs) -> Floats:
    """(slots, Boundary). The network's belief in a syllable speaks against a melisma."""
    cues = cues_of([slot.note for slot in slots], [slot.before for slot in slots], tune)
    table = boundary_costs(cues)
    beliefs = np.clip([USUAL_BELIEF if s.belief is None else s.belief for s in slots], *BELIEFS)
    evidence = costs.belief * (logit(beliefs) - logit(USUAL_BELIEF))
    is_faint = np.array([slot.is_faint for slot in slots])
    table[~is_faint, Boundary.HELD] += evidence[~is_faint]
    table[is_faint] += costs.faint_onset - evidence[is_faint, None].clip(max=0)
    return table


class _TextCosts:
    """The costs that depend on the words alone, for each syllable or each count of them."""

    def __init__(self, script: Script, costs: Costs) -> None:
        self._costs = costs
        self.boundaries = np.array(script.boundaries)
        texts = [re.sub(r"\W", "", syllable.text.lower()) for syllable in script.syllables]
        pairs = list(pairwise(["", *texts]))
        self._breaks = np.array([_voice_break(*pair) for pair in pairs])
        in_word = self.boundaries >= Boundary.SYLLABLE
        self.sharing = np.where(in_word, costs.shared_in_word, costs.shared_by_words)
        if script.language in ELIDING_LANGUAGES:
            self.sharing[[_may_elide(*pair, script.language) for pair in pairs]] = costs.elided
        self.sharing[self.boundaries == Boundary.LINE] = np.inf

        following = np.r_[Boundary.LINE, self.boundaries[1:], Boundary.LINE]
        kinds = [following == Boundary.LINE, following <= Boundary.WORD]
        silences = [costs.wordless_after_line, costs.wordless_in_line]
        self.falling_silent = np.select(kinds, silences, np.inf)
        self.wordless = np.r_[np.full(len(texts), costs.wordless_note), costs.wordless_at_end]
        self._edges = np.select(kinds, [costs.left_out_line, costs.left_out_word], np.inf)
        self._edges[[*script.stanza_starts, -1]] = min(costs.left_out_stanza, costs.left_out_line)
        left_over = costs.left_out_syllable * np.arange(len(texts), -1, -1)
        self.ending = self._edges.clip(max=2 * costs.left_out_word) + self._edges[-1] + left_over
        self.ending[-1] = 0
        self.ending[0] = np.inf

    def voicing_costs(self, slot: Slot, among: slice) -> Floats:
        """A voiceless consonant breaks the voice, and a vowel or a liquid does not."""
        if slot.voicing is None:
            return np.zeros(among.stop - among.start)
        return self._costs.voicing * self._breaks[among] * (slot.voicing - 0.5)

    def after_leaving_out(self, totals: Floats, states: slice) -> tuple[Floats, Ints]:
        """The least total for each count if words may be left out, and the count it comes from."""
        counts = np.arange(len(totals))
        slope = self._costs.left_out_syllable * counts
        leaving = totals + self._edges[states] - slope
        least = np.minimum.accumulate(leaving)
        origins = np.maximum.accumulate(np.where(leaving == least, counts, 0))
        arriving = least + slope + self._edges[states]
        return np.minimum(totals, arriving), np.where(arriving < totals, origins, counts)


def _voice_break(before: str, text: str) -> int:
    """1 if the letters between two vowels break the voice, -1 if they do not, and 0 in doubt."""
    if not (before and text and (before + text).isascii()):
        return 0
    coda = re.split("[aeiouy]", re.sub("(?<=..)e$", "", before))[-1]
    onset = re.split("[aeiouy]", text)[0]
    between = (coda + onset).replace("th", "d").replace("gh", "").replace("ng", "n")
    if VOICELESS.search(between):
        return 1
    return -1 if SONOROUS.fullmatch(between) else 0


def _may_elide(before: str, text: str, language: str) -> bool:
    """Two vowels that meet are often sung as one, and a French final e may be mute."""
    do_meet = (
        bool(before and text) and is_vowel(before[-1]) and is_vowel(text.lstrip("h")[:1] or "h")
    )
    return do_meet or (language == "fr" and text.endswith(("e", "es")))
