"""Start the server on the loopback address, and run it until it is interrupted."""

import logging
import secrets
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from platformdirs import user_data_path

from scorify.core.errors import ScorifyError
from scorify.core.processes import Helpers
from scorify.server.app import application
from scorify.server.faults import is_news
from scorify.server.guard import LOOPBACK, Guard
from scorify.server.library import Library
from scorify.server.scratch import temporary_scratch

TOKEN_BYTES = 24
CLOSING_S = 1  # A browser keeps a sound's connection open for as long as it likes.


def takes_folder() -> Path:
    return user_data_path("scorify") / "takes"


def run_server(
    file: Path | None, port: int, announce: Callable[[str], object], helpers: Helpers
) -> None:
    """Port 0 is any free one. `announce` gets the page's address once it can be opened."""
    token = secrets.token_urlsafe(TOKEN_BYTES)
    with (
        _listening(port) if port else _listening_again() as listener,
        temporary_scratch() as scratch,
    ):
        library = Library(takes_folder(), scratch.forget, helpers)
        library.remove_partial_uploads()
        fragment = f"#{library.add_file(file)}" if file else ""
        port = listener.getsockname()[1]
        config = uvicorn.Config(
            Guard(application(library, scratch, token), port, token),
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=CLOSING_S,
        )
        logging.getLogger("uvicorn.error").addFilter(is_news)
        announce(f"http://{LOOPBACK}:{port}/{token}/{fragment}")
        uvicorn.Server(config).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError):
        raise ScorifyError(f"Cannot listen on port {port}; leave out --port.") from None


def _listening_again() -> socket.socket:
    """On a port that was used before, if one is free.

    A browser shows what a page has stored only to a page from the same port. So this lets the new
    page find a recording that an earlier one could not hand over.
    """
    record = user_data_path("scorify") / "ports.txt"
    earlier: list[str] = []
    with suppress(OSError, ValueError):
        earlier = record.read_text("ascii").split()
    for port in earlier:
        with suppress(ScorifyError, ValueError):
            return _listening(int(port))
    listener = _listening(0)
    with suppress(OSError):
        record.parent.mkdir(parents=True, exist_ok=True)
        record.write_text(" ".join([*earlier, str(listener.getsockname()[1])]), "ascii")
    return listener
