"""The command line: one file for each command. Each parses, calls the API and prints."""

import gc
import os
import sys
import warnings
from typing import Annotated

import typer

import scorify
from scorify.cli import evaluate, live, mix, play, separate, serve, tempo, train, transcribe
from scorify.cli.help import Commands, GroupedCommand
from scorify.cli.interrupts import interrupted, remember_interrupts
from scorify.cli.terminal import complain
from scorify.core.errors import ScorifyError, ScorifyWarning
from scorify.core.processes import collect_seldom

FAILED = 1
BAD_USAGE = 2
INTERRUPTED = 130

app = typer.Typer(
    cls=Commands,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    serve.serve,
    transcribe.transcribe,
    play.play,
    tempo.tempo,
    separate.separate,
    mix.mix,
    evaluate.evaluate,
    live.live,
    train.train,
):
    app.command(cls=GroupedCommand)(command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """Turn a recording into sheet music. Start with: scorify serve"""
    if version:
        print(f"scorify {scorify.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def run(arguments: list[str] | None = None) -> int:
    """The exit status. An expected failure prints one sentence, and any other is raised.

    By default Typer reads the process's own arguments. Only then does it expand `*.wav` on
    Windows, where the shell does not.
    """
    is_program = arguments is None
    with warnings.catch_warnings():
        warnings.simplefilter("default", ScorifyWarning)
        warnings.showwarning = lambda message, *_, **__: complain(f"Warning: {message}")
        try:
            status = app(arguments, prog_name="scorify", standalone_mode=False, obj=is_program)
            return int(status or 0)
        except ScorifyError as error:
            complain(f"Error: {error}")
        except MemoryError:
            complain("Error: Out of memory; pick a shorter passage with --start and --end.")
        except (KeyboardInterrupt, typer.Abort):
            return INTERRUPTED
        except Exception as error:
            if interrupted.is_set():
                return INTERRUPTED
            if not hasattr(error, "format_message"):  # typer does not export its usage error
                raise
            complain(f"Error: {error.format_message()}")
            return BAD_USAGE
    return FAILED


def main() -> None:
    """The program. Only it changes the process: `run` leaves its caller's environment alone."""
    collect_seldom()
    # Our own threads use the cores. NumPy's would only spin beside them, waiting for work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Our workers would otherwise import the user's own files from the working folder.
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    remember_interrupts()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        status = run()
    except (SystemExit, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in a library written in Rust is no Exception.
        from scorify.core.faults import explain_fault

        complain(f"Error: {explain_fault(error)}")
        status = FAILED
    gc.freeze()  # No object need be searched for cycles on the way out.
    sys.exit(status)
