"""Other processes on this computer, for pure Python work, which threads cannot share.

Only the command line starts helpers. A library must not, since a new process runs the main module
of its user's program again.
"""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager
from functools import cache, partial
from importlib import import_module
from typing import Any, Generic, TypeVar

from scorify.core.errors import collected_warnings, warn
from scorify.core.progress import report

HELPERS = 2
GC_THRESHOLD = 200_000
CLEANING_UP_S = 3
LONGEST_WAIT_S = 0.2
Item = TypeVar("Item")
Result = TypeVar("Result")


def collect_seldom() -> None:
    """A score is a great many small objects, and looking for cycles among them often is slow."""
    gc.set_threshold(GC_THRESHOLD)


class _Pool(ProcessPoolExecutor):
    """Ctrl-C reaches all processes of a terminal, and a worker cannot ignore it until it runs.

    A worker is started by `submit`, and inherits the signals that are held back during that.
    """

    def submit(self, work: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        if not hasattr(signal, "pthread_sigmask"):  # Windows has no way to hold a signal back.
            return super().submit(work, *args, **kwargs)
        held = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return super().submit(work, *args, **kwargs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, held)


def new_pool(workers: int) -> ProcessPoolExecutor:
    """Its workers leave Ctrl-C to this process, and end when it does."""
    return _Pool(workers, multiprocessing.get_context("spawn"), _follow_parent)


def first_finished(futures: Collection[Future[Result]]) -> set[Future[Result]]:
    """Waits for at least one, in short steps: on Windows, Ctrl-C does not end a wait."""
    while True:
        if finished := wait(futures, LONGEST_WAIT_S, FIRST_COMPLETED).done:
            return finished


class Job(Generic[Result]):
    """Work that a helper has begun. Without a living helper, `result` does it."""

    def __init__(
        self, work: Callable[[], Result], begun: Future[tuple[Result, list[str]]] | None
    ) -> None:
        self._work = cache(work)
        self._begun = begun

    @property
    def is_done(self) -> bool:
        return self._begun.done() if self._begun else self._work.cache_info().currsize > 0

    def result(self) -> Result:
        if self._begun and not self._begun.done():
            first_finished([self._begun])
        if not self._begun or self._begun.exception():
            return self._work()
        result, messages = self._begun.result()
        for message in messages:
            warn(message)
        return result


class Helpers:
    """The processes that share the work. Without a pool, the caller does all of it."""

    def __init__(self, starting: Future[ProcessPoolExecutor] | None = None) -> None:
        self._starting = starting
        self._unfinished: set[Future[Any]] = set()

    def __reduce__(self) -> tuple[type["Helpers"], tuple[()]]:
        """Work that is sent to a helper finds no further helpers there."""
        return Helpers, ()

    def begin(self, work: Callable[[], Result]) -> Job[Result]:
        if not self._starting or self._starting.exception():
            return Job(work, None)
        try:
            begun = self._starting.result().submit(_with_warnings, work)
        except RuntimeError:  # A helper has died, or the pool has been shut down.
            return Job(work, None)
        self._unfinished.add(begun)
        begun.add_done_callback(self._unfinished.discard)
        return Job(work, begun)

    @property
    def are_free(self) -> bool:
        """They have started, and have no work left, such as a long score to engrave."""
        has_started = self._starting is not None and self._starting.done()
        # A job is done a moment before its callback takes it out.
        return has_started and all(begun.done() for begun in self._unfinished.copy())

    def map(
        self, work: Callable[[Item], Result], items: Sequence[Item], stage: str
    ) -> list[Result]:
        """Shared among the helpers if they are free. It is not worth waiting for them."""
        calls: list[Callable[[], Result]] = [partial(work, item) for item in items]
        if len(calls) > 1 and self.are_free:
            calls = [self.begin(call).result for call in calls]
        results: list[Result] = []
        for call in calls:
            report(stage, len(results) / len(calls))
            results.append(call())
        return results


NO_HELPERS = Helpers()


@contextmanager
def started_helpers(*modules: str) -> Iterator[Helpers]:
    """The processes import `modules` while this one goes on."""
    with ThreadPoolExecutor(1) as starter:
        starting = starter.submit(_started, modules)
        try:
            yield Helpers(starting)
        finally:
            if not starting.exception():
                starting.result().shutdown(cancel_futures=True)


def _with_warnings(work: Callable[[], Result]) -> tuple[Result, list[str]]:
    with collected_warnings() as messages:
        return work(), messages


def _started(modules: tuple[str, ...]) -> ProcessPoolExecutor:
    """A fork server imports the modules once for all helpers. Windows has none."""
    if can_fork := "forkserver" in multiprocessing.get_all_start_methods():
        multiprocessing.set_forkserver_preload(list(modules))
    context = multiprocessing.get_context("forkserver" if can_fork else "spawn")
    pool = _Pool(HELPERS, context, _prepare_helper, (modules,))
    for _ in range(HELPERS):
        pool.submit(os.getpid)  # A pool starts a process only when it has work for it.
    return pool


def _prepare_helper(modules: tuple[str, ...]) -> None:
    _follow_parent()
    for module in modules:
        import_module(module)
    collect_seldom()
    gc.freeze()


def _follow_parent() -> None:
    """The parent ends its workers with SIGTERM, so that they remove their drafts."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, _clean_up_and_end)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _clean_up_and_end(*_: object) -> None:
    """A worker survives an exception in its work, and might then wait for a dead one's lock."""
    deadline = threading.Timer(CLEANING_UP_S, os._exit, [1])
    deadline.daemon = True
    deadline.start()
    raise SystemExit(1)  # Unlike any other exception, this prints no traceback.


def _end_with_parent() -> None:
    """A parent that is killed cannot end its workers, so each watches for that."""
    if parent := multiprocessing.parent_process():
        parent.join()
        signal.raise_signal(signal.SIGTERM)
        time.sleep(CLEANING_UP_S)
        os._exit(1)
