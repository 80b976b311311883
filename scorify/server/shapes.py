"""What a request for a change must look like.

This is checked before the change is made, so that any error after it is known to be our own.
"""

import json
from collections.abc import Callable
from typing import Any

from scorify.core.errors import ScorifyError

LARGEST_NUMBER = 1e9
Check = Callable[[Any], bool]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) <= LARGEST_NUMBER


def _is_missing_or_number(value: object) -> bool:
    return value is ... or _is_number(value)


def _are_times(value: object) -> bool:
    return isinstance(value, list) and len(value) > 0 and all(map(_is_number, value))


def _is_note(value: object) -> bool:
    return _fits(value, {"onS": _is_number, "midi": _is_number, "part": _is_number})


def _is_a(kind: type) -> Check:
    return lambda value: isinstance(value, kind)


def _fits(value: object, shape: dict[str, Check]) -> bool:
    """The check of a missing field is given `...`."""
    if not isinstance(value, dict):
        return False
    return all(check(value.get(name, ...)) for name, check in shape.items())


SHAPES: dict[str, dict[str, Check]] = {
    "undo": {},
    "redo": {},
    "settings": {"values": _is_a(dict)},
    "tap": {"timesS": _are_times},
    "forget bars": {},
    "choose reading": {"time": _is_a(str), "tapsS": _are_times},
    "scale values": {"doubles": _is_a(bool)},
    "change note": {
        "note": _is_note,
        "semitones": _is_missing_or_number,
        "staff": _is_missing_or_number,
        "part": _is_missing_or_number,
    },
    "delete note": {"note": _is_note},
    "add note": {"onS": _is_number, "offS": _is_number, "midi": _is_number},
}


def parse_change(body: bytes) -> dict[str, Any]:
    try:
        request = json.loads(body)
    except (ValueError, RecursionError):
        request = None
    if _fits(request, {"action": _is_a(str)}):
        shape = SHAPES.get(request["action"])
        if shape is not None and _fits(request, shape):
            return request
    raise ScorifyError("Scorify did not understand that change.")
