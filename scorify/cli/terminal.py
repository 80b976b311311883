"""Progress and complaints go to stderr; results go to stdout."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

from scorify.core.processes import helpers

HELPERS_MODULES = (
    "scorify.notes.passages",
    "scorify.rhythm.pieces",
    "scorify.notation.parts",
    "scorify.formats.musicxml.exporter",
)
interrupted = threading.Event()


def remember_interrupts() -> None:
    """Some libraries lose a Ctrl-C that comes while they are imported, or raise another error.

    SIGTERM is treated like Ctrl-C, so that drafts are cleaned up.
    """

    def interrupt(*_: object) -> None:
        interrupted.set()
        raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, interrupt)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # A shell's background job ignores it.
        signal.signal(signal.SIGINT, interrupt)


def _stop_if_interrupted(*_: object) -> None:
    if interrupted.is_set():
        raise KeyboardInterrupt


def complain(message: str) -> None:
    print(message, file=sys.stderr)


def announce(paths: Iterable[Path]) -> None:
    print(f"Wrote {', '.join(map(str, paths))}")


def start_helpers(context: typer.Context) -> None:
    """Until the command ends, other processes share its work, unless a program has called it."""
    if context.obj and (os.cpu_count() or 1) > 1:
        context.with_resource(helpers(*HELPERS_MODULES))


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """On a terminal, a bar for the current stage, which goes away afterwards."""
    if not sys.stderr.isatty():
        yield _stop_if_interrupted
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(
        *Progress.get_default_columns()[:3],
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task("Starting", total=1)

        def show(stage: str, share: float) -> None:
            _stop_if_interrupted()
            bar.update(task, description=stage, completed=share)

        yield show
