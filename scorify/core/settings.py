"""Every setting, with its default and its range. None means: decide from the recording."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from scorify.core.errors import ScorifyError
from scorify.core.instruments import AUTOMATIC, CHOIR, CHOIR_CLEFS
from scorify.core.keys import Key
from scorify.core.languages import parse_language
from scorify.core.metre import Metre
from scorify.core.parsers import (
    LIST_PARSERS,
    Parser,
    number_in,
    one_of,
    parse_beats,
    parse_clefs,
    parse_cuts,
    parse_instruments,
    parse_lyrics,
    parse_midi,
    parse_seconds,
    parse_strings,
    parse_switch,
    parse_tap_runs,
    parse_tuning,
)
from scorify.core.tonics import Tonic, parse_transposition

METHODS = ("auto", "klapuri", "yin", "acf", "hps", "saa", "wavelet-svm")
Group = TypeVar("Group")


def _setting(default: Any, parse: Parser) -> Any:
    return field(default=default, metadata={"parse": parse})


@dataclass(frozen=True)
class KlapuriSettings:
    window_s: float = _setting(0.093, number_in(0.02, 0.5))
    hop_s: float = _setting(0.01, number_in(0.005, 0.5))
    bands: int = _setting(30, number_in(10, 120, whole=True))
    whitening: float = _setting(0.33, number_in(0.05, 1))
    harmonics: int = _setting(20, number_in(1, 40, whole=True))
    alpha_hz: float = _setting(52.0, number_in(0, 1000))
    beta_hz: float = _setting(320.0, number_in(0, 5000))
    cancellation: float = _setting(0.89, number_in(0.1, 2))
    polyphony_exponent: float = _setting(0.7, number_in(0.1, 1))
    most_notes: int = _setting(6, number_in(1, 12, whole=True))


@dataclass(frozen=True)
class HpssSettings:
    window_s: float = _setting(0.093, number_in(0.01, 0.5))
    harmonic_s: float = _setting(0.2, number_in(0.02, 2))
    percussive_hz: float = _setting(500.0, number_in(20, 4000))
    beta: float = _setting(2.0, number_in(1, 10))


@dataclass(frozen=True)
class AcfSettings:
    clipping: float = _setting(0.68, number_in(0, 0.95))  # 0 is plain autocorrelation


@dataclass(frozen=True)
class Settings:
    # What to listen to
    start: float | None = _setting(None, parse_seconds)
    end: float | None = _setting(None, parse_seconds)
    sources: int | None = _setting(None, one_of(1, 2))
    parts: int | None = _setting(None, one_of(1, 2, 3, 4))
    remove_drums: bool = _setting(False, parse_switch)
    denoise: bool = _setting(False, parse_switch)
    # Finding notes
    method: str = _setting("auto", one_of(*METHODS))
    model: Path | None = _setting(None, lambda value: Path(str(value)))
    onsets: str = _setting("difference", one_of("hfc", "difference", "complex"))
    texture: str | None = _setting(None, one_of("melody", "chords"))
    tuning: float | None = _setting(None, parse_tuning)
    sensitivity: float = _setting(0.5, number_in(0, 1))
    lowest: int = _setting(0, parse_midi)
    highest: int = _setting(127, parse_midi)
    # Writing them
    tempo: float | None = _setting(None, number_in(15, 400))
    time: Metre | None = _setting(None, lambda value: Metre.parse(str(value)))
    pickup: Fraction | None = _setting(None, parse_beats)
    bars: tuple[tuple[float, ...], ...] = _setting((), parse_tap_runs)
    pieces: tuple[float, ...] | None = _setting(None, parse_cuts)
    swing: bool | None = _setting(None, parse_switch)
    shortest: int = _setting(32, one_of(4, 8, 16, 32))
    triplets: bool = _setting(True, parse_switch)
    key: Key | None = _setting(None, lambda value: Key.parse(str(value)))
    instrument: tuple[str, ...] = _setting((), parse_instruments)
    tab: bool | None = _setting(None, parse_switch)
    capo: int = _setting(0, number_in(0, 12, whole=True))
    strings: tuple[int, ...] = _setting((), parse_strings)
    chord_symbols: bool = _setting(False, parse_switch)
    lead_sheet: bool = _setting(False, parse_switch)
    title: str | None = _setting(None, str)
    note_names: str | None = _setting(None, one_of("letters", "solfege", "numbers"))
    # The handout
    transpose: int | Tonic = _setting(0, parse_transposition)
    clef: tuple[str, ...] = _setting((), parse_clefs)
    only: str | None = _setting(None, lambda value: str(value).strip())
    repeats: bool = _setting(False, parse_switch)
    simple: bool = _setting(False, parse_switch)
    easy_piano: bool = _setting(False, parse_switch)
    composer: str | None = _setting(None, lambda value: str(value).strip() or None)
    paper: str | None = _setting(None, one_of("a4", "letter"))
    staff_size: float | None = _setting(None, number_in(4, 14))
    bars_per_line: int | None = _setting(None, number_in(1, 16, whole=True))
    # The words
    lyrics: str | None = _setting(None, parse_lyrics)
    hear_lyrics: bool = _setting(False, parse_switch)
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
