"""What a request for a change must look like.

This is checked before the change is made, so that any error after it is known to be our own.
"""

import json
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from scorify.core.errors import ScorifyError

LARGEST_NUMBER = 1e9
# Each of these gives a field's value as the change wants it, or raises a ValueError.
Field = Callable[[Any], Any]
Shape = Mapping[str, Field]


def _checked(value: Any, is_right: object) -> Any:
    if not is_right:
        raise ValueError(value)
    return value


def a(kind: type) -> Field:
    return lambda value: _checked(value, isinstance(value, kind))


def one_of(*choices: object) -> Field:
    return lambda value: choices[choices.index(value)]


def number(value: Any) -> float:
    return _checked(value, isinstance(value, int | float) and abs(value) <= LARGEST_NUMBER)


def whole(value: Any) -> int:
    return _checked(number(value), isinstance(value, int))


def fraction(value: Any) -> Fraction:
    is_plain = isinstance(value, str) and re.fullmatch("-?[0-9]{1,2}(/[1-9][0-9]?)?", value)
    return Fraction(_checked(value, is_plain))


def several(item: Field) -> Field:
    return lambda value: list(map(item, _checked(value, isinstance(value, list) and value)))


def parse_change(body: bytes, shapes: Mapping[str, Shape]) -> tuple[str, list[Any]]:
    """The action, and the values of its fields in the order of its shape."""
    try:
        request = json.loads(body)
        action = a(str)(a(dict)(request).get("action"))
        return action, [field(request.get(name)) for name, field in shapes[action].items()]
    except (ValueError, KeyError, RecursionError):
        raise ScorifyError("Scorify did not understand that change.") from None
