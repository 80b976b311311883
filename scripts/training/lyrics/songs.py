"""Lead sheets with their words, and how they are heard when somebody sings them."""

import re
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from scorify.core.errors import ScorifyError, collected_warnings
from scorify.core.lyrics import Syllable
from scorify.core.performance import Note
from scorify.formats.musicxml.reader import read_as_played
from scorify.notes.skyline import top_line

ONE_VALIDATION_SONG_IN = 4
FEWEST_SYLLABLES = 40
SHORTEST_LINE = 5
LONGEST_MEAN_LINE = 14  # With longer lines, the sheet's capitals do not show them.
USUAL_STEP_S = (0.2, 0.5)
BREATH_S = (0.15, 0.45)
BREATH_ODDS = {"line": 0.75, "pause": 0.3, "word": 0.04}
CONSONANT_ODDS = 0.4
CONSONANT_S = (0.02, 0.14)
MOST_MISSED = 0.15
MOST_SPLIT = 0.25
MOST_STRAYS = 0.1


class Sung(NamedTuple):
    note: Note
    syllable: Syllable | None  # It is None for a note without words.


def load_songs(folder: Path, *, validation: bool) -> Iterator[list[Sung]]:
    """The first verse of each sheet that has words under nearly all of its notes."""
    for path in sorted(folder.glob("*.musicxml")):
        if (zlib.crc32(path.stem.encode()) % ONE_VALIDATION_SONG_IN == 0) != validation:
            continue
        try:
            with collected_warnings():
                part = read_as_played(path).parts[0]
        except ScorifyError:
            continue
        texts = {at_s: own for at_s, own in part.lyrics if own.verse == 0 and own.text}
        tune = top_line(part.notes)
        song = _in_lines([Sung(note, texts.get(note.onset_s, Syllable(""))) for note in tune])
        lines = sum(sung.syllable.ends_line for sung in song)
        is_worded = len(texts) >= max(FEWEST_SYLLABLES, 0.8 * len(tune)) and song[0].syllable.text
        if is_worded and len(texts) <= LONGEST_MEAN_LINE * lines:
            yield song


def _in_lines(song: list[Sung]) -> list[Sung]:
    """A sheet shows its lines only by capitals and full stops."""
    worded = [index for index, sung in enumerate(song) if sung.syllable.text]
    count = 0
    for index, following in pairwise(worded):
        note, syllable = song[index]
        count += 1
        is_marked = re.match(r"(?!I\b)\W*[A-Z]", song[following].syllable.text) or re.search(
            r"[.;!?]$", syllable.text
        )
        if is_marked and count >= SHORTEST_LINE and not syllable.joins_next:
            song[index] = Sung(note, syllable._replace(ends_line=True))
            count = 0
    return song


def sing(rng: Generator, song: list[Sung]) -> list[Sung]:
    """At another tempo, with loose timing, breaths, and gaps for consonants."""
    onsets_s = np.array([sung.note.onset_s for sung in song])
    scale = rng.uniform(*USUAL_STEP_S) / np.median(np.diff(onsets_s))
    steps_s = scale * np.diff(onsets_s, append=song[-1].note.offset_s)
    steps_s *= rng.lognormal(0, 0.12, len(song))
    times_s = 1 + np.r_[0, np.cumsum(steps_s)]
    heard, last = [], Syllable("")
    for index, (note, syllable) in enumerate(song):
        last = syllable if syllable.text else last
        is_slurred = index + 1 < len(song) and not song[index + 1].syllable.text
        gap_s = 0.0 if is_slurred else _gap_s(rng, last, steps_s[index])
        length_s = min(scale * (note.offset_s - note.onset_s) * 1.1, steps_s[index] - gap_s)
        offset_s = times_s[index] + max(length_s, 0.4 * min(steps_s[index], 0.5))
        heard.append(Sung(replace(note, onset_s=times_s[index], offset_s=offset_s), syllable))
    return heard


def _gap_s(rng: Generator, syllable: Syllable, step_s: float) -> float:
    kind = "line" if syllable.ends_line else "word" if syllable.text[-1].isalpha() else "pause"
    if not syllable.joins_next and rng.random() < BREATH_ODDS[kind]:
        return max(rng.uniform(*BREATH_S), rng.uniform(0, 0.6) * step_s)
    return rng.uniform(*CONSONANT_S) if rng.random() < CONSONANT_ODDS else 0.0


def misheard(rng: Generator, song: list[Sung]) -> list[Sung]:
    """Short notes are missed, long ones are cut in two, and an instrument is heard in a rest."""
    missed, split, strays = rng.random(3) * (MOST_MISSED, MOST_SPLIT, MOST_STRAYS)
    heard: list[Sung] = []
    for note, syllable in song:
        length_s = note.offset_s - note.onset_s
        rest_s = note.onset_s - heard[-1].note.offset_s if heard else 1.0
        if rest_s > 0.5 and rng.random() < 3 * strays:
            onset_s = note.onset_s - rng.uniform(0.3, rest_s - 0.1)
            heard.append(Sung(Note(onset_s, onset_s + 0.15, note.midi + rng.integers(-5, 6)), None))
        if heard and rng.random() < missed * (1.5 if length_s < 0.25 else 0.5):
            if rest_s < 0.05:
                heard[-1] = heard[-1]._replace(note=replace(heard[-1].note, offset_s=note.offset_s))
        elif length_s > 0.25 and rng.random() < split * min(2, length_s / 0.4):
            cut_s = note.onset_s + rng.uniform(0.1, length_s - 0.1)
            midi = note.midi + rng.choice((-2, -1, 0, 0, 1, 2))
            heard.append(Sung(replace(note, offset_s=cut_s), syllable))
            heard.append(Sung(replace(note, onset_s=cut_s, midi=midi), Syllable("")))
        else:
            heard.append(Sung(note, syllable))
    return heard
