"""Which music is played in training, by whom, and from where in the piece."""

from copy import copy
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Bools
from training.corpus import pieces
from training.corpus.pieces import LENGTH, MIDI, PART, QUARTER, STAFF
from training.rhythm import composer, idioms
from training.rhythm.passages import Passage, in_odd_metre, passages_of
from training.rhythm.performer import STYLES, Take, as_heard, perform, replay
from training.rhythm.pupils import with_left_hand, with_stop

CLASSICAL, SONG, BAND = (
    (0.04, 0.05, 0.24, 0.53, 0.14),
    (0.1, 0.12, 0.4, 0.26, 0.12),
    (0.1, 0.4, 0.4, 0.04, 0.06),
)
PUPIL = (0.02, 0.08, 0.3, 0.05, 0.55)
# Each kind's share of the takes, and the odds of the player's styles.
KINDS = {
    "keyboard": (0.14, CLASSICAL),
    "piano": (0.14, CLASSICAL),
    "piano take": (0.08, CLASSICAL),
    "pianist": (0.005, CLASSICAL),
    "song": (0.11, CLASSICAL),
    "quartet": (0.06, CLASSICAL),
    "solo": (0.045, CLASSICAL),
    "guitar": (0.04, CLASSICAL),
    "chorale": (0.11, (0.03, 0.05, 0.65, 0.25, 0.02)),
    "hymn": (0.015, SONG),
    "tune": (0.3, SONG),
    "dance": (0.025, SONG),
    "lead sheet": (0.09, SONG),
    "first piece": (0.07, PUPIL),
    "pop": (0.11, BAND),
    "guitar take": (0.08, BAND),
    "lesson": (0.04, SONG),
    "figuration": (0.01, CLASSICAL),
    "study": (0.015, CLASSICAL),
    "strumming": (0.025, BAND),
    "jazz": (0.015, BAND),
    "uneven_dance": (0.015, BAND),
    "shuffle": (0.015, BAND),
    "ballad": (0.015, BAND),
    "riff": (0.015, BAND),
}
COMPOSERS = {
    "lesson": composer.lesson,
    "figuration": composer.figuration,
    "study": composer.study,
    "strumming": composer.strumming,
    "jazz": composer.jazz,
    "uneven_dance": composer.uneven_dance,
    "shuffle": idioms.shuffle,
    "ballad": idioms.ballad,
    "riff": idioms.riff,
}
SWING_ODDS = {"jazz": 0.85, "strumming": 0.15, "pop": 0.1, "guitar take": 0.15}
SWING_ODDS |= {"shuffle": 0.9, "lead sheet": 0.15}
STOP_ODDS = {"first piece": 0.4, "lesson": 0.25, "keyboard": 0.1, "guitar": 0.1, "piano": 0.05}
ODD_METRE_ODDS = 0.06


class Repertoire:
    def __init__(self, corpus: Path, *, validation: bool) -> None:
        self.shares = {kind: share for kind, (share, _) in KINDS.items()}
        self.stop_count: int | None = None  # in each take; by default, STOP_ODDS decide it
        self.passages = {
            kind: [passage for piece in of_kind for passage in passages_of(piece)]
            for kind, of_kind in pieces.by_kind(pieces.load(corpus, validation=validation)).items()
        }
        # A long piece is drawn more often than a short one, but not in proportion.
        sizes = {k: np.sqrt([len(p.places) for p in ps]) for k, ps in self.passages.items()}
        self.odds = {kind: size / size.sum() for kind, size in sizes.items()}
        self.kinds = [kind for kind in KINDS if kind in (*self.passages, *COMPOSERS, "first piece")]

    def reweighted(self, shares: dict[str, float], stop_count: int) -> "Repertoire":
        other = copy(self)
        other.shares = shares
        other.stop_count = stop_count
        return other

    def kind(self, rng: Generator) -> str:
        shares = np.array([self.shares.get(kind, 0) for kind in self.kinds])
        return self.kinds[rng.choice(len(shares), p=shares / shares.sum())]

    def passage(self, rng: Generator, kind: str) -> Passage:
        if kind in COMPOSERS:
            return next(passages_of(COMPOSERS[kind](rng)), None) or self.passage(rng, kind)
        if kind == "first piece":
            return with_left_hand(rng, self.passage(rng, rng.choice(("tune", "lead sheet"))))
        return self.passages[kind][rng.choice(len(self.odds[kind]), p=self.odds[kind])]

    def take(self, rng: Generator, kind: str, *, onsets: int = 10**6, beats: int = 10**6) -> Take:
        """A take of at most so many onsets and beats."""
        passage = excerpt(rng, _some_parts(rng, self.passage(rng, kind)), onsets, beats)
        if passage and rng.random() < ODD_METRE_ODDS:
            passage = in_odd_metre(rng, passage)
        if passage is None or len(np.unique(passage.notes[:, QUARTER])) < 10:
            return self.take(rng, kind, onsets=onsets, beats=beats)
        eighths = (
            np.mean(passage.notes[:, QUARTER] % 0.5 == 0) > 0.93 and not passage.bar_kind.compound
        )
        swing = (
            rng.uniform(0.6, 0.72) if eighths and rng.random() < SWING_ODDS.get(kind, 0) else 0.5
        )
        if passage.played is not None and swing == 0.5 and rng.random() < 0.75:
            take = replay(rng, passage)
        else:
            order = np.lexsort(
                (passage.notes[:, MIDI] * (passage.notes[:, LENGTH] > 0), passage.notes[:, QUARTER])
            )
            style = rng.choice(list(STYLES), p=KINDS[kind][1])
            take = perform(rng, replace(passage, notes=passage.notes[order]), style, swing=swing)
        for _ in range(self.stop_count or 0):
            take = with_stop(rng, take)
        while self.stop_count is None and rng.random() < STOP_ODDS.get(kind, 0):
            take = with_stop(rng, take)
        return as_heard(rng, take, from_sound=rng.random() < 0.6)


def rows_of(passage: Passage, chosen: Bools) -> Passage:
    played = None if passage.played is None else passage.played[chosen]
    return replace(passage, notes=passage.notes[chosen], played=played)


def _some_parts(rng: Generator, passage: Passage) -> Passage:
    """People also bring one line of a chorale, a song without its piano, or one hand alone."""
    part, luck = passage.notes[:, PART], rng.random()
    if passage.kind in ("chorale", "hymn", "quartet") and luck < 0.65:
        chosen = np.isin(part, rng.permutation(np.unique(part))[: 1 + (luck < 0.22)])
    elif passage.kind in ("song", "pop") and luck < 0.33:
        chosen = part == (0 if luck < 0.22 else part.max())
    elif passage.kind == "keyboard" and luck < 0.1:
        chosen = passage.notes[:, STAFF] == 1
    else:
        return passage
    return rows_of(passage, chosen) if chosen.sum() > 12 else passage


def excerpt(rng: Generator, passage: Passage, onsets: int, beats: int) -> Passage | None:
    """From the beginning, from a bar line, or from anywhere."""
    starts, lines = np.unique(passage.notes[:, QUARTER]), passage.downbeats
    room = max(len(starts) - onsets, np.searchsorted(starts, starts[-1] - beats), len(starts) // 4)
    from_start = 0.85 if len(starts) < 150 else 0.25
    first = 0 if rng.random() < from_start else rng.integers(room + 1)
    line = lines[np.searchsorted(lines, starts[first], "right") - 1]
    if first and rng.random() < 0.65:
        first = np.searchsorted(starts, line)
    stop = min(
        starts[min(first + onsets, len(starts) - 1)],
        starts[first] + beats,
        len(passage.places) - 0.01,
    )
    end = np.r_[lines, len(passage.places)][np.searchsorted(lines, stop, "right")]
    passage = rows_of(
        passage, (passage.notes[:, QUARTER] >= starts[first]) & (passage.notes[:, QUARTER] <= stop)
    )
    if not len(passage.notes):
        return None
    passage.notes[:, QUARTER] = (passage.notes[:, QUARTER] - line).round(4)
    beats_s = None if passage.beats_s is None else passage.beats_s[line : end + 1]
    return replace(
        passage, places=passage.places[line:end], fermatas=passage.fermatas - line, beats_s=beats_s
    )
