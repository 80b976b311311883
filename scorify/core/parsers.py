"""The value of a setting, from what was typed or stored. A bad one raises a ScorifyError."""

import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import Any

from scorify.core.errors import ScorifyError
from scorify.core.instruments import AUTOMATIC, CHOIR, parse_instrument
from scorify.core.pitches import parse_note

CLEFS = ("treble", "treble8", "alto", "tenor", "bass", "bass8")
SHORTEST_BAR_S = 0.25
NO_LYRICS = "none"
LONGEST_LYRICS = 100_000
Parser = Callable[[Any], Any]


def number_in(low: float, high: float, *, whole: bool = False) -> Parser:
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


def one_of(*choices: object) -> Parser:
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


def parse_switch(value: object) -> bool:
    return one_of("true", "false", "yes", "no", "on", "off")(value) in ("true", "yes", "on")


def parse_tuning(value: object) -> object:
    """To a guitarist, a tuning is the notes of the strings."""
    try:
        return number_in(390, 495)(value)
    except ScorifyError as error:
        raise ScorifyError(f"{error} It is A4 in hertz; for a guitar, use --strings.") from None


def parse_midi(value: object) -> int:
    if not 0 <= (midi := parse_note(str(value))) <= 127:
        raise ScorifyError(f"'{value}' is not between C-1 and G9.")
    return midi


def parse_seconds(value: object) -> float:
    """From 95.5, 1:35.5 or 0:01:35.5."""
    pieces = map(number_in(0, 1e6), reversed(str(value).split(":")))
    return float(sum(piece * 60**place for place, piece in enumerate(pieces)))


def parse_beats(value: object) -> Fraction:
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


def parse_tap_runs(value: object) -> tuple[tuple[float, ...], ...]:
    """From '0.5,1.7,3', a list of times, or a list of several of either."""
    listed = list(value) if isinstance(value, list | tuple) else [value]
    is_one_run = all(not isinstance(item, list | tuple) and "," not in str(item) for item in listed)
    runs = []
    for run in [listed] if is_one_run else listed:
        words = " ".join(map(str, run)) if isinstance(run, list | tuple) else str(run)
        times_s = tuple(map(parse_seconds, _items(words)))
        if any(later - earlier < SHORTEST_BAR_S for earlier, later in pairwise(times_s)):
            raise ScorifyError(
                f"the times in '{words}' must rise by at least {SHORTEST_BAR_S} s each; write them "
                "like 0.55,1.71,2.98."
            )
        runs += [times_s] if times_s else []
    return tuple(runs)


def parse_cuts(value: object) -> tuple[float, ...]:
    """From '1:30,3:10'. The word "one" is no cut at all."""
    words = " ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if words.strip().lower() == "one":
        return ()
    times_s = tuple(map(parse_seconds, _items(words)))
    if any(later <= earlier for earlier, later in pairwise((0, *times_s))):
        raise ScorifyError(
            f"the times in '{words}' must rise from above 0; write them like 45,1:30."
        )
    return times_s


def parse_strings(value: object) -> tuple[int, ...]:
    """From 'D2 A2 D3 G3 B3 E4', as players say it; the result begins with the first string."""
    words = " ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    names = _items(words)
    if names and not 3 <= len(names) <= 8:
        raise ScorifyError(f"'{words}' is not 3 to 8 notes; write it like 'D2 A2 D3 G3 B3 E4'.")
    strings = tuple(map(parse_midi, names))
    # Players list the lowest string first. Notes that all fall were typed the other way round.
    return strings if all(a > b for a, b in pairwise(strings)) else strings[::-1]


def parse_instruments(value: object) -> tuple[str, ...]:
    listed = value if isinstance(value, list | tuple) else [value]
    names = tuple(parse_instrument(name) for item in listed for name in str(item).split(","))
    if names.count(CHOIR) > 1:
        raise ScorifyError("a choir is four parts already; name it once.")
    return () if names == (AUTOMATIC,) else names


def parse_clefs(value: object) -> tuple[str, ...]:
    listed = value if isinstance(value, list | tuple) else [value]
    parse = one_of(*CLEFS, AUTOMATIC)
    names = tuple(parse(name) for item in listed for name in str(item).split(","))
    return () if set(names) == {AUTOMATIC} else names


def parse_lyrics(value: object) -> str:
    """The words themselves. An empty text leaves out even those of the input file."""
    text = str(value).strip()
    if len(text) > LONGEST_LYRICS:
        raise ScorifyError(f"they have over {LONGEST_LYRICS:,} letters; give only this song's.")
    return "" if text.lower() == NO_LYRICS else text


LIST_PARSERS = (parse_instruments, parse_tap_runs, parse_strings, parse_cuts, parse_clefs)
