"""scorify serve"""

import signal
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from scorify.cli.options import argument, option, switch
from scorify.cli.terminal import start_helpers


def serve(
    context: typer.Context,
    file: Annotated[
        Path | None, argument("[FILE]", "A recording, a file of notes or a project to begin with.")
    ] = None,
    port: Annotated[int, option("N", "Default: any free port.")] = 0,
    show: Annotated[
        bool,
        switch("--open/--no-open", "Open the browser (the default), or only print the address."),
    ] = True,
) -> None:
    """Transcribe, listen, correct and print in your browser. Nothing leaves this computer."""
    helpers = start_helpers(context)
    from scorify.server.running import run_server, takes_folder

    def announce(address: str) -> None:
        print(f"Scorify is at {address}")
        print(f"Your takes are saved in {takes_folder()}. Ctrl-C stops it.", flush=True)
        if show:  # A browser for the terminal would not return, so this cannot wait for it.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    if context.obj:
        _stop_with_the_terminal()
    with suppress(KeyboardInterrupt):
        run_server(file, port, announce, helpers)


def _stop_with_the_terminal() -> None:
    """In good order, so that no scratch file is left. Under nohup the server goes on."""
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
