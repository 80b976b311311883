"""Remember the results of a slow stage, for a page that runs the stages after each change."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeVar, cast

from scorify.core.errors import collected_warnings, warn
from scorify.core.performance import Performance

REMEMBERED_RESULTS = 8
Stage = TypeVar("Stage", bound=Callable[..., Any])


def remembering(stage: Stage) -> Stage:
    """The stage takes a performance first. A result that is used again warns again."""

    @lru_cache(REMEMBERED_RESULTS)
    def run(_ids: tuple[int, ...], *arguments: Hashable) -> tuple[Any, list[str]]:
        with collected_warnings() as messages:
            return stage(*arguments), messages

    def remembered(performance: Performance, *others: Hashable) -> Any:
        # Notes with other ids are equal, but their results are not the same.
        ids = tuple(note.id for part in performance.parts for note in part.notes)
        result, messages = run(ids, performance, *others)
        for message in messages:
            warn(message)
        return result

    return cast(Stage, remembered)
