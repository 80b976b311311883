"""Progress and complaints go to stderr; results go to stdout."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import typer

from scorify.cli.interrupts import stop_if_interrupted
from scorify.core.processes import NO_HELPERS, Helpers, started_helpers

QUICK_START = "scorify.core.quick_start"
HELPERS_MODULES = (
    QUICK_START,
    "scorify.rhythm.pieces",
    "scorify.notation.parts",
    "scorify.formats.musicxml.exporter",
)


def complain(message: str) -> None:
    print(message, file=sys.stderr)


def announce(paths: Iterable[Path]) -> None:
    print(f"Wrote {', '.join(map(str, paths))}")


def start_helpers(context: typer.Context) -> Helpers:
    """Until the command ends, other processes share its work, unless a program has called it."""
    if context.obj and (os.cpu_count() or 1) > 1:
        helpers = context.with_resource(started_helpers(*HELPERS_MODULES))
        import_module(QUICK_START)
        return helpers
    return NO_HELPERS


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """On a terminal, a bar for the current stage, which goes away afterwards."""
    if not sys.stderr.isatty():
        yield stop_if_interrupted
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
            stop_if_interrupted()
            bar.update(task, description=stage, completed=share)

        yield show
