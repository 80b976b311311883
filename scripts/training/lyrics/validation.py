"""Measure syllables and their placing on held-out lead sheets, and the effect of each cost."""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scorify.core.performance import Note
from scorify.lyrics.placing import TYPED, Costs, place
from scorify.lyrics.script import Script, typed_script
from scorify.lyrics.shorthand import running_text
from scorify.lyrics.slots import slots_of
from scorify.lyrics.syllables import syllables_of
from scorify.lyrics.text import sung_lines
from training.lyrics.songs import Sung, load_songs, misheard, sing

NEAR_S = 0.3
MOST_NOTES = 160
NEEDS_SOUND = ("faint_onset", "belief", "voicing", "timing", "elided")


class Case(NamedTuple):
    script: Script
    tune: list[Note]
    words: list[tuple[str, float]]  # Each word that is typed and sung has its true time.


def words_in(song: list[Sung]) -> Iterator[tuple[str, float, int]]:
    """Each word, its time, and its count of syllables."""
    word: list[Sung] = []
    for sung in (own for own in song if own.syllable and own.syllable.text):
        word.append(sung)
        if not sung.syllable.joins_next:
            yield "".join(own.syllable.text for own in word), word[0].note.onset_s, len(word)
            word = []


def case_of(typed: list[Sung], sung: list[Sung], heard: list[Sung]) -> Case:
    script = typed_script(sung_lines(running_text(own.syllable for own in typed)), "en")
    words = [(word, time_s) for word, time_s, _ in words_in(sung)]
    return Case(script, [own.note for own in heard], words)


def first_lines(song: list[Sung], most_notes: int) -> list[Sung]:
    ends = [index for index, sung in enumerate(song[:most_notes]) if sung.syllable.ends_line]
    return song if len(song) <= most_notes or not ends else song[: ends[-1] + 1]


def cases_of(songs: list[list[Sung]]) -> dict[str, list[Case]]:
    rng = np.random.default_rng(0)
    cases: dict[str, list[Case]] = {"printed": [], "sung": [], "more words": [], "fewer words": []}
    for whole in songs:
        printed = first_lines(whole, MOST_NOTES)
        sung = sing(rng, printed)
        half = first_lines(sung, len(sung) // 2)
        cases["printed"].append(case_of(printed, printed, printed))
        cases["sung"].append(case_of(sung, sung, misheard(rng, sung)))
        cases["more words"].append(case_of(sung, half, misheard(rng, half)))
        cases["fewer words"].append(case_of(half, half, misheard(rng, sung)))
    return cases


def right_share(case: Case, costs: Costs) -> float:
    """Of the sung words, those that begin at their time."""
    syllables, slots = case.script.syllables, slots_of(case.tune, None)
    placed = zip(case.tune, place(case.script, slots, case.tune, None, costs), strict=True)
    song = [Sung(note, syllables[index]) for note, own in placed for index in own or ()]
    found = list(words_in(song))
    return np.mean(
        [
            any(word == other and abs(at_s - other_s) <= NEAR_S for other, other_s, _ in found)
            for word, at_s in case.words
        ]
    )


def figures(cases: dict[str, list[Case]], costs: Costs) -> str:
    shares = {kind: np.mean([right_share(c, costs) for c in own]) for kind, own in cases.items()}
    return ", ".join(f"{kind} {share:.3f}" for kind, share in shares.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sheets", type=Path, help="a folder of lead sheets in MusicXML")
    parser.add_argument("--costs", action="store_true", help="also halve and double each cost")
    args = parser.parse_args()
    songs = list(load_songs(args.sheets, validation=True))
    words = [own for song in songs for own in words_in(song) if re.search(r"\w", own[0])]
    right = np.mean([len(syllables_of(word, "en")) == count for word, _, count in words])
    print(f"{len(songs)} songs; {right:.3f} of {len(words)} words get their count of syllables")
    cases = cases_of(songs)
    print(figures(cases, TYPED))
    for name in (own for own in Costs._fields if args.costs and own not in NEEDS_SOUND):
        for value in (getattr(TYPED, name) / 2, getattr(TYPED, name) * 2):
            print(f"{name} {value}: {figures(cases, TYPED._replace(**{name: value}))}")


if __name__ == "__main__":
    main()
