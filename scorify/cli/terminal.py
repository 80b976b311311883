"""Progress and complaints go to stderr; results go to stdout."""

import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path


def complain(message: str) -> None:
    print(message, file=sys.stderr)


def announce(paths: Iterable[Path]) -> None:
    print(f"Wrote {', '.join(map(str, paths))}")


@contextmanager
def importing(*modules: str) -> Iterator[None]:
    """Load slow libraries in a thread. The block must not import them itself."""
    with ThreadPoolExecutor(1) as pool:
        for module in modules:
            pool.submit(import_module, module)
        yield


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """On a terminal, a bar for the current stage, which goes away afterwards."""
    if not sys.stderr.isatty():
        yield lambda stage, share: None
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
        yield lambda stage, share: bar.update(task, description=stage, completed=share)
