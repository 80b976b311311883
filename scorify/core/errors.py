"""What Scorify raises and warns. Each message is one sentence: the cause, then the remedy."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


class ScorifyError(Exception):
    """The input or a setting cannot be used."""


class ScorifyWarning(UserWarning):
    """There is a result, but the user should know something about it."""


def warn(message: str) -> None:
    if (collected := _collected.get()) is None:
        warnings.warn(message, ScorifyWarning, stacklevel=2)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Collects this thread's warnings. Python's own way to do so is shared by all threads."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
