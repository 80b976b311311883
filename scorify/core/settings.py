"""Every setting, with its default and its range. None means: decide from the recording."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from scorify.core.errors import ScorifyError
from scorify.core.instruments import AUTOMATIC, CHOIR, CHOIR_CLEFS, parse_instrument
from scorify.core.keys import Key
from scorify.core.languages import parse_language
from scorify.core.metre import Metre
from scorify.core.pitches import parse_note
from scorify.core.tonics import Tonic, parse_transposition

METHODS = ("auto", "klapuri", "yin", "acf", "hps", "saa", "wavelet-svm")
CLEFS = ("treble", "treble8", "alto", "tenor", "bass", "bass8")
SHORTEST_BAR_S = 0.25
NO_LYRICS = "none"
LONGEST_LYRICS = 100_000
Parser = Callable[[Any], Any]
Group = TypeVar("Group")


def _setting(default: Any, parse: Parser) -> Any:
    return field(default=default, metadata={"parse": parse})


def _number(low: float, high: float, *, whole: bool = False) -> Parser:
    def parse(value: object) -> float:
        try:
            number = float(str(value).replace(",", "."))
        except ValueError:
            number = float("nan")
        if not low <= number <= high or (whole and number % 1):
            kind = "a whole number" if whole else "a number"
            raise ScorifyError(f"'{value}' is not {kind} from {low:g} to {high:g}.")
        return int(number) if whole else number

    return parse


def _one_of(*choices: object) -> Parser:
    by_text = {str(choice).lower(): choice for choice in choices}

    def parse(value: object) -> object:
        # An accent is dropped, so that "solfège" is understood.
        text = (
            re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", str(value))).strip().lower()
        )
        if text not in by_text:
            raise ScorifyError(f"'{value}' is not one of {', '.join(by_text)}.")
        return by_text[text]

    return parse


def _switch(value: object) -> bool:
    return _one_of("true", "false", "yes", "no", "on", "off")(value) in ("true", "yes", "on")


def _tuning(value: object) -> object:
    """To a guitarist, a tuning is the notes of the strings."""
    try:
        return _number(390, 495)(value)
    except ScorifyError as error:
        raise ScorifyError(f"{error} It is A4 in hertz; for a guitar, use --strings.") from None


def _note(value: object) -> int:
    if not 0 <= (midi := parse_note(str(value))) <= 127:
        raise ScorifyError(f"'{value}' is not between C-1 and G9.")
    return midi


def _seconds(value: object) -> float:
    """From 95.5, 1:35.5 or 0:01:35.5."""
    pieces = map(_number(0, 1e6), reversed(str(value).split(":")))
    return float(sum(piece * 60**place for place, piece in enumerate(pieces)))


def _beats(value: object) -> Fraction:
    try:
        beats = Fraction(str(value).replace(",", ".")).limit_denominator(24)
    except (ValueError, ZeroDivisionError):
        beats = Fraction(-1)
    if beats < 0:
        raise ScorifyError(f"'{value}' is not a number of beats; write it like 0, 1, 0.5 or 1/3.")
    return beats


def _items(words: str) -> list[str]:
    """The items of a typed list. The word "auto" is an empty list."""
    return [] if words.strip().lower() == AUTOMATIC else re.findall(r"[^\s,;]+", words)


def _tap_runs(value: object) -> tuple[tuple[float, ...], ...]:
    """From '0.5,1.7,3', a list of times, or a list of several of either."""
    listed = list(value) if isinstance(value, list | tuple) else [value]
    is_one_run = all(not isinstance(item, list | tuple) and "," not in str(item) for item in listed)
    runs = []
    for run in [listed] if is_one_run else listed:
        words = " ".join(map(str, run)) if isinstance(run, list | tuple) else str(run)
        times_s = tuple(map(_seconds, _items(words)))
        if any(later - earlier < SHORTEST_BAR_S for earlier, later in pairwise(times_s)):
            raise ScorifyError(
                f"the times in '{words}' must rise by at least {SHORTEST_BAR_S} s each; write them "
                "like 0.55,1.71,2.98."
            )
        runs += [times_s] if times_s else []
    return tuple(runs)


def _cuts(value: object) -> tuple[float, ...]:
    """From '1:30,3:10'. The word "one" is no cut at all."""
    words = " ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if words.strip().lower() == "one":
        return ()
    times_s = tuple(map(_seconds, _items(words)))
    if any(later <= earlier for earlier, later in pairwise((0, *times_s))):
        raise ScorifyError(
            f"the times in '{words}' must rise from above 0; write them like 45,1:30."
        )
    return times_s


def _strings(value: object) -> tuple[int, ...]:
    """From 'D2 A2 D3 G3 B3 E4', as players say it; the result begins with the first string."""
    words = " ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    names = _items(words)
    if names and not 3 <= len(names) <= 8:
        raise ScorifyError(f"'{words}' is not 3 to 8 notes; write it like 'D2 A2 D3 G3 B3 E4'.")
    strings = tuple(map(_note, names))
    # Players list the lowest string first. Notes that all fall were typed the other way round.
    return strings if all(a > b for a, b in pairwise(strings)) else strings[::-1]


def _instruments(value: object) -> tuple[str, ...]:
    listed = value if isinstance(value, list | tuple) else [value]
    names = tuple(parse_instrument(name) for item in listed for name in str(item).split(","))
    if names.count(CHOIR) > 1:
        raise ScorifyError("a choir is four parts already; name it once.")
    return () if names == (AUTOMATIC,) else names


def _clefs(value: object) -> tuple[str, ...]:
    listed = value if isinstance(value, list | tuple) else [value]
    parse = _one_of(*CLEFS, AUTOMATIC)
    names = tuple(parse(name) for item in listed for name in str(item).split(","))
    return () if set(names) == {AUTOMATIC} else names


def _lyrics(value: object) -> str:
    """The words themselves. An empty text leaves out even those of the input file."""
    text = str(value).strip()
    if len(text) > LONGEST_LYRICS:
        raise ScorifyError(f"they have over {LONGEST_LYRICS:,} letters; give only this song's.")
    return "" if text.lower() == NO_LYRICS else text


LIST_PARSERS = (_instruments, _tap_runs, _strings, _cuts, _clefs)


@dataclass(frozen=True)
class KlapuriSettings:
    window_s: float = _setting(0.093, _number(0.02, 0.5))
    hop_s: float = _setting(0.01, _number(0.005, 0.5))
    bands: int = _setting(30, _number(10, 120, whole=True))
    whitening: float = _setting(0.33, _number(0.05, 1))
    harmonics: int = _setting(20, _number(1, 40, whole=True))
    alpha_hz: float = _setting(52.0, _number(0, 1000))
    beta_hz: float = _setting(320.0, _number(0, 5000))
    cancellation: float = _setting(0.89, _number(0.1, 2))
    polyphony_exponent: float = _setting(0.7, _number(0.1, 1))
    most_notes: int = _setting(6, _number(1, 12, whole=True))


@dataclass(frozen=True)
class HpssSettings:
    window_s: float = _setting(0.093, _number(0.01, 0.5))
    harmonic_s: float = _setting(0.2, _number(0.02, 2))
    percussive_hz: float = _setting(500.0, _number(20, 4000))
    beta: float = _setting(2.0, _number(1, 10))


@dataclass(frozen=True)
class AcfSettings:
    clipping: float = _setting(0.68, _number(0, 0.95))  # 0 is plain autocorrelation


@dataclass(frozen=True)
class Settings:
    # What to listen to
    start: float | None = _setting(None, _seconds)
    end: float | None = _setting(None, _seconds)
    sources: int | None = _setting(None, _one_of(1, 2))
    parts: int | None = _setting(None, _one_of(1, 2, 3, 4))
    remove_drums: bool = _setting(False, _switch)
    denoise: bool = _setting(False, _switch)
    # Finding notes
    method: str = _setting("auto", _one_of(*METHODS))
    model: Path | None = _setting(None, lambda value: Path(str(value)))
    onsets: str = _setting("difference", _one_of("hfc", "difference", "complex"))
    texture: str | None = _setting(None, _one_of("melody", "chords"))
    tuning: float | None = _setting(None, _tuning)
    sensitivity: float = _setting(0.5, _number(0, 1))
    lowest: int = _setting(0, _note)
    highest: int = _setting(127, _note)
    # Writing them
    tempo: float | None = _setting(None, _number(15, 400))
    time: Metre | None = _setting(None, lambda value: Metre.parse(str(value)))
    pickup: Fraction | None = _setting(None, _beats)
    bars: tuple[tuple[float, ...], ...] = _setting((), _tap_runs)
    pieces: tuple[float, ...] | None = _setting(None, _cuts)
    swing: bool | None = _setting(None, _switch)
    shortest: int = _setting(32, _one_of(4, 8, 16, 32))
    triplets: bool = _setting(True, _switch)
    key: Key | None = _setting(None, lambda value: Key.parse(str(value)))
    instrument: tuple[str, ...] = _setting((), _instruments)
    tab: bool | None = _setting(None, _switch)
    capo: int = _setting(0, _number(0, 12, whole=True))
    strings: tuple[int, ...] = _setting((), _strings)
    chord_symbols: bool = _setting(False, _switch)
    lead_sheet: bool = _setting(False, _switch)
    title: str | None = _setting(None, str)
    note_names: str | None = _setting(None, _one_of("letters", "solfege", "numbers"))
    # The handout
    transpose: int | Tonic = _setting(0, parse_transposition)
    clef: tuple[str, ...] = _setting((), _clefs)
    only: str | None = _setting(None, lambda value: str(value).strip())
    repeats: bool = _setting(False, _switch)
    simple: bool = _setting(False, _switch)
    easy_piano: bool = _setting(False, _switch)
    composer: str | None = _setting(None, lambda value: str(value).strip() or None)
    paper: str | None = _setting(None, _one_of("a4", "letter"))
    staff_size: float | None = _setting(None, _number(4, 14))
    bars_per_line: int | None = _setting(None, _number(1, 16, whole=True))
    # The words
    lyrics: str | None = _setting(None, _lyrics)
    hear_lyrics: bool = _setting(False, _switch)
    language: str | None = _setting(None, parse_language)
    # The methods' own parameters
    klapuri: KlapuriSettings = KlapuriSettings()
    hpss: HpssSettings = HpssSettings()
    acf: AcfSettings = AcfSettings()

    @property
    def wants_tablature(self) -> bool:
        """A capo or a tuning implies one, unless it has been turned off."""
        return bool(self.capo or self.strings) if self.tab is None else self.tab

    @property
    def has_chord_symbols(self) -> bool:
        return self.chord_symbols or self.lead_sheet

    @property
    def names_voice(self) -> bool:
        return "voice" in self.instrument

    @property
    def part_instruments(self) -> tuple[str, ...]:
        """The named instruments, with a choir's name once for each of its parts."""
        counts = (len(CHOIR_CLEFS) if name == CHOIR else 1 for name in self.instrument)
        return tuple(
            n for n, count in zip(self.instrument, counts, strict=True) for _ in range(count)
        )

    def names_instrument(self, part: int) -> bool:
        return part < len(self.part_instruments) and self.part_instruments[part] != AUTOMATIC

    def check(self) -> None:
        """Refuse settings that contradict each other."""
        if self.lowest > self.highest:
            raise ScorifyError("The setting lowest is above highest; swap them.")
        if self.end is not None and self.end <= (self.start or 0):
            raise ScorifyError("The setting end must be later than start.")
        if self.texture == "chords" and self.method not in ("auto", "klapuri"):
            raise ScorifyError(
                f"The method {self.method} hears one note at a time; use auto for chords."
            )
        if (self.parts or 1) > 1 + (self.sources != 1) and self.method not in ("auto", "klapuri"):
            raise ScorifyError(
                f"The method {self.method} hears one note at a time; use auto for "
                f"{self.parts} parts."
            )
        if self.parts and self.parts < max(self.sources or 0, len(self.part_instruments)):
            raise ScorifyError(
                "There are fewer parts than sources or named instruments; raise --parts."
            )
        if (self.method == "wavelet-svm") != (self.model is not None):
            raise ScorifyError(
                "The method wavelet-svm and a model from `scorify train` go together; give both."
            )


# A change to one of these needs the recording to be listened to again.
LISTENING_SETTINGS = (
    *("sources", "remove_drums", "denoise", "method", "model", "onsets", "tuning"),
    *("klapuri", "hpss", "acf"),
)
# These only read other notes from what was heard.
NOTE_SETTINGS = ("parts", "sensitivity", "texture", "lowest", "highest")
# These place the words anew, and the words mend a singer's notes.
WORD_SETTINGS = ("lyrics", "hear_lyrics", "language")
# These can do nothing to a file of notes.
SOUND_SETTINGS = (
    "parts",
    "sensitivity",
    "hear_lyrics",
    *(name for name in LISTENING_SETTINGS if name != "model"),
)
# These choose a view of the edited notes, and Scorify decides nothing again for them.
HANDOUT_SETTINGS = (
    *("transpose", "clef", "only", "repeats", "simple", "easy_piano"),
    *("composer", "paper", "staff_size", "bars_per_line"),
)
# The value "auto" takes any other setting back, after a file or a project has set it.
TEXT_SETTINGS = ("title", "composer", "model")
SETTING_NAMES = frozenset(item.name for item in fields(Settings))


def updated(group: Group, values: Mapping[str, object], *, prefix: str = "") -> Group:
    """A copy of a settings dataclass with checked new values. None leaves a value as it is."""
    assert is_dataclass(group) and not isinstance(group, type)
    known = {item.name: item for item in fields(group)}
    changes: dict[str, Any] = {}
    for key, value in values.items():
        name = setting_name(key)
        if name not in known:
            close = difflib.get_close_matches(name, known, 1)
            hint = f"did you mean {close[0]}?" if close else f"use one of {', '.join(known)}."
            raise ScorifyError(f"There is no setting '{prefix}{key}'; {hint}")
        if value is None:
            continue
        if name not in TEXT_SETTINGS and _is_auto(value):
            changes[name] = known[name].default
        elif "parse" in known[name].metadata:
            changes[name] = _parsed(known[name].metadata["parse"], value, prefix + name)
        elif isinstance(value, Mapping):
            changes[name] = updated(getattr(group, name), value, prefix=f"{name}.")
        else:
            raise ScorifyError(f"The setting {name} is a group; put its own settings under it.")
    if (changes.get("capo") or changes.get("strings")) and vars(group)["tab"] is False:
        # A new capo or tuning brings back a tablature that was turned off earlier.
        changes.setdefault("tab", None)
    if changes.get("method", "wavelet-svm") != "wavelet-svm":
        changes.setdefault("model", None)  # A model that was set earlier goes with its method.
    return replace(group, **changes)


def _is_auto(value: object) -> bool:
    only = value[0] if isinstance(value, list | tuple) and len(value) == 1 else value
    return str(only).strip().lower() == AUTOMATIC


def setting_name(typed: object) -> str:
    return str(typed).strip().lower().replace("-", "_")


def given_values(group: object) -> dict[str, Any]:
    """What differs from the defaults, as JSON values from which `updated` makes it again."""
    values: dict[str, Any] = {}
    for name, value in vars(group).items():
        if value == getattr(type(group), name):
            continue
        if isinstance(value, KlapuriSettings | HpssSettings | AcfSettings):
            values[name] = given_values(value)
        elif isinstance(value, tuple):
            values[name] = value[::-1] if name == "strings" else value
        else:
            values[name] = value if isinstance(value, int | float) else str(value)
    return values


def _parsed(parse: Parser, value: object, name: str) -> Any:
    try:
        if isinstance(value, Mapping | list) and parse not in LIST_PARSERS:
            raise ScorifyError("it takes one value, not several.")
        return parse(value)
    except ScorifyError as error:
        raise ScorifyError(f"Bad {name}: {error}") from None
