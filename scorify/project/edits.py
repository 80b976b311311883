"""The kinds of edit. Each states one fact, and a later one of its kind replaces it.

An edit names a note by its id. It names a place by its time on the draft's clock, so that it holds
under other bars.
"""

from dataclasses import dataclass

from scorify.core.draft import GRACE
from scorify.core.score import ARPEGGIO, FERMATA, STACCATO, TRILL


@dataclass(frozen=True)
class NoteEdit:
    note: int


@dataclass(frozen=True)
class Add(NoteEdit):
    part: int
    midi: int
    start_s: float
    end_s: float
    velocity: int


@dataclass(frozen=True)
class Delete(NoteEdit):
    pass


@dataclass(frozen=True)
class SetPitch(NoteEdit):
    midi: int


@dataclass(frozen=True)
class SetSpelling(NoteEdit):
    """It holds whenever the note has this pitch class."""

    fifths: int  # as it sounds


@dataclass(frozen=True)
class SetPosition(NoteEdit):
    start_s: float
    is_only_written: bool = False  # The played note keeps its times.


@dataclass(frozen=True)
class SetLength(NoteEdit):
    """The note is as long as from the one place to the other, wherever it begins."""

    start_s: float
    end_s: float
    is_only_written: bool = False


@dataclass(frozen=True)
class SetHand(NoteEdit):
    staff: int


@dataclass(frozen=True)
class SetVoice(NoteEdit):
    voice: int


@dataclass(frozen=True)
class SetPart(NoteEdit):
    part: int


@dataclass(frozen=True)
class SetString(NoteEdit):
    string: int


@dataclass(frozen=True)
class SetSign(NoteEdit):
    sign: str
    is_on: bool


@dataclass(frozen=True)
class SetInTune(NoteEdit):
    """Whether a lead sheet shows the note."""

    is_on: bool


@dataclass(frozen=True)
class SetSyllable(NoteEdit):
    verse: int
    text: str  # It is in the shorthand of lyrics/shorthand.py.


@dataclass(frozen=True)
class SetChord:
    at_s: float
    name: str  # It is at sounding pitch. An empty name removes the symbol.


@dataclass(frozen=True)
class Erase:
    """Removes the pedal mark, the dynamic or the words of tempo at a place."""

    mark: str
    part: int
    at_s: float


@dataclass(frozen=True)
class PlaceWords:
    """The words go on the tune as the earlier edits left it. Later edits move no word."""


Edit = NoteEdit | SetChord | Erase | PlaceWords
SIGNS = (STACCATO, FERMATA, TRILL, ARPEGGIO, GRACE)
PEDAL, DYNAMIC, WORDS = MARKS = ("pedal", "dynamic", "words")
TEMPO_WORDS = ("rit.", "a tempo")
# A project file stores each edit under this name.
EDIT_TYPES: dict[str, type[Edit]] = {
    "add": Add,
    "delete": Delete,
    "pitch": SetPitch,
    "spelling": SetSpelling,
    "position": SetPosition,
    "length": SetLength,
    "hand": SetHand,
    "voice": SetVoice,
    "part": SetPart,
    "string": SetString,
    "sign": SetSign,
    "tune": SetInTune,
    "syllable": SetSyllable,
    "chord": SetChord,
    "erase": Erase,
    "words": PlaceWords,
}
