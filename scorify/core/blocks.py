"""Long work in blocks, on every core, with the same result on any number of cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from scorify.core.mapped_audio import release
from scorify.core.progress import report

MOST_THREADS = 4  # More gain little, and each holds a block in memory.
MOST_BEHIND = 4
Item = TypeVar("Item")
Result = TypeVar("Result")


def spans(count: int, size: int) -> list[range]:
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def map_behind(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """`map`, strictly in order, in a second thread, while this one makes the next items."""
    with ThreadPoolExecutor(1) as pool:
        waiting: deque[Future[Result]] = deque()
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > MOST_BEHIND:
                yield waiting.popleft().result()
        yield from (own.result() for own in waiting)


def map_blocks(
    work: Callable[[Item], Result], items: Sequence[Item], stage: str
) -> Iterator[Result]:
    """`map`, in threads, with only a few results waiting at a time."""
    from threadpoolctl import threadpool_limits

    threads = min(MOST_THREADS, os.cpu_count() or 1)
    with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[Result]] = deque(pool.submit(work, item) for item in items[:threads])
        for done in range(len(items)):
            report(stage, done / len(items))
            if done + threads < len(items):
                waiting.append(pool.submit(work, items[done + threads]))
            yield waiting.popleft().result()
            release()
