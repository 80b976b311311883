"""A fault of our own while the server runs. It is told as the command line tells one."""

import logging
import sys
from contextlib import suppress

from scorify.core.faults import explain_fault


def report_fault(error: BaseException) -> str:
    """Prints one sentence that says where the details are, and returns it for the page."""
    sentence = explain_fault(error)
    with suppress(OSError):  # The terminal may have been closed.
        print(f"Error: {sentence}", file=sys.stderr, flush=True)
    return sentence


def is_news(record: logging.LogRecord) -> bool:
    """Starlette raises a fault again after it was reported, and Uvicorn would print all of it."""
    return not record.getMessage().startswith("Exception in ASGI application")
