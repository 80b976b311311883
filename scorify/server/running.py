"""Start the server on the loopback address, and run it until it is interrupted."""

import secrets
import socket
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import uvicorn
from platformdirs import user_data_path

from scorify.core.errors import ScorifyError
from scorify.server.app import application
from scorify.server.guard import LOOPBACK, Guard
from scorify.server.library import Library

TOKEN_BYTES = 24
CLOSING_S = 1  # A browser keeps a sound's connection open for as long as it likes.


def takes_folder() -> Path:
    return user_data_path("scorify") / "takes"


def run_server(file: Path | None, port: int, announce: Callable[[str], object]) -> None:
    """Port 0 is any free one. `announce` gets the page's address once it can be opened."""
    library, token = Library(takes_folder()), secrets.token_urlsafe(TOKEN_BYTES)
    with _listening(port) as listener, TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        fragment = f"#{library.add_file(file)}" if file else ""
        port = listener.getsockname()[1]
        config = uvicorn.Config(
            Guard(application(library, Path(scratch), token), port, token),
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=CLOSING_S,
        )
        announce(f"http://{LOOPBACK}:{port}/{token}/{fragment}")
        uvicorn.Server(config).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError):
        raise ScorifyError(f"Cannot listen on port {port}; leave out --port.") from None
