"""Humdrum kern scores. General libraries need seconds for each, and the corpus has 1,500."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from scorify.core.pitches import LETTER_SEMITONES
from training.corpus.pieces import MARK_BITS, Piece, in_order, whole_bars

DURATION = re.compile(r"(\d+)(?:%(\d+))?(\.*)")
PITCH = re.compile(r"([a-gA-G])\1*")
SIGNS = {";": "fermata", "'": "staccato", "`": "staccato", "t": "trill-mark", "T": "trill-mark"}
SIGNS |= {":": "arpeggiate"}


@dataclass
class _Spine:
    is_notes: bool
    part: int = 1
    staff: int = 1
    busy_until: Fraction = Fraction(0)


class _Reader:
    def __init__(self) -> None:
        self.spines: list[_Spine] = []
        self.rows: list[list[float]] = []
        self.bars: list[tuple[float, ...]] = []
        self.tied: dict[int, list[float]] = {}
        self.now = self.bar_start = Fraction(0)
        self.metre, self.fifths, self.bpm = (4, 4), 0, None

    def read(self, line: str) -> None:
        tokens = line.split("\t")
        if line.startswith("**"):
            self.spines = [_Spine(token == "**kern") for token in tokens]
        elif line.startswith("*"):
            self._interpret(tokens)
        elif line.startswith("="):
            self.end_bar()
        elif line and not line.startswith("!"):
            self._data(tokens)

    def end_bar(self) -> None:
        self.bars.append((self.bar_start, self.now - self.bar_start, *self.metre, self.fifths))
        self.bar_start = self.now

    def _interpret(self, tokens: list[str]) -> None:
        spines = []
        for index, (spine, token) in enumerate(zip(self.spines, tokens, strict=True)):
            if found := re.fullmatch(r"\*(part|staff)(\d+).*", token):
                setattr(spine, found[1], int(found[2]))
            elif found := re.fullmatch(r"\*M(\d+)/([1-9]\d*)", token):
                self.metre = int(found[1]), int(found[2])
            elif found := re.fullmatch(r"\*MM(\d+)\S*", token):
                self.bpm = self.bpm or float(found[1])
            elif token.startswith("*k["):
                self.fifths = token.count("#") - token.count("-")
            joins = token == "*v" and index > 0 and tokens[index - 1] == "*v"
            spines += [] if joins or token == "*-" else [spine]
            spines += [replace(spine)] * (token == "*^")
        self.spines = spines

    def _data(self, tokens: list[str]) -> None:
        moved = False
        for index, (spine, token) in enumerate(zip(self.spines, tokens, strict=True)):
            if not spine.is_notes or token == ".":
                continue
            voice = 1 + sum(s.is_notes and s.staff == spine.staff for s in self.spines[:index])
            length = _length(token)
            for word in token.split():
                self._add(word, _length(word) if DURATION.search(word) else length, spine, voice)
            spine.busy_until, moved = self.now + length, moved or length > 0
        if moved:
            self.now = min(s.busy_until for s in self.spines if s.busy_until > self.now)

    def _add(self, word: str, length: Fraction, spine: _Spine, voice: int) -> None:
        if "r" in word or not (name := PITCH.search(word)):
            return
        octave = 3 + len(name[0]) if name[1].islower() else 4 - len(name[0])
        midi = 12 * (octave + 1) + LETTER_SEMITONES[name[1].upper()]
        midi += word.count("#") - word.count("-")
        if ("_" in word or "]" in word) and midi in self.tied:
            row = self.tied.pop(midi)
            row[1] += length
        else:
            marks = sum({MARK_BITS[mark] for sign, mark in SIGNS.items() if sign in word})
            self.rows.append(
                row := [self.now, length, midi, spine.part - 1, spine.staff, voice, marks]
            )
        if "[" in word or "_" in word:
            self.tied[midi] = row


def _length(token: str) -> Fraction:
    found = DURATION.search(token)
    if not found or "q" in token.lower():
        return Fraction(0)
    digits, over, dots = found.groups()
    wholes = Fraction(int(over or 1), int(digits)) if int(digits) else Fraction(2 ** len(digits))
    return 4 * wholes * (2 - Fraction(1, 2 ** len(dots)))


def read_kern(path: Path, kind: str, work: str) -> Piece:
    reader = _Reader()
    for line in path.read_text(errors="replace").splitlines():
        reader.read(line)
    reader.end_bar()
    notes = in_order(reader.rows)
    for part in set(notes[:, 3]):  # Kern numbers the staves of all parts together.
        notes[notes[:, 3] == part, 4] -= notes[notes[:, 3] == part, 4].min() - 1
    return Piece(path.stem, kind, work, notes, whole_bars(reader.bars), reader.bpm)
