"""Read the rhythm of each planned piece by itself, under its own settings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from scorify.core.grid import Reading
from scorify.core.performance import Performance
from scorify.core.processes import Helpers
from scorify.core.settings import Settings
from scorify.project.pieces import PiecePlan
from scorify.rhythm.constraints import Constraints, constraints_of

RhythmReader = Callable[[Performance, Constraints], tuple[Reading, ...]]


class PlannedReading(NamedTuple):
    reading: Reading
    plan: PiecePlan
    tune: int  # Two unrelated tunes are read apart, though they have one plan.


def planned_readings(
    performance: Performance,
    settings: Settings,
    plans: Sequence[PiecePlan],
    read: RhythmReader,
    helpers: Helpers,
) -> Iterator[PlannedReading]:
    """With one plan, Scorify may still find several pieces, unless the settings say otherwise."""
    is_one_piece = len(plans) > 1 or settings.pieces is not None
    ends_s = [*(plan.start_s for plan in plans[1:]), float("inf")]
    for plan, end_s in zip(plans, ends_s, strict=True):
        parts = {
            index: replace(part, notes=notes)
            for index, part in enumerate(performance.parts)
            if (notes := tuple(n for n in part.notes if plan.start_s <= n.onset_s < end_s))
        }
        if not parts:
            continue
        own = plan.for_reading(settings)
        constraints = replace(constraints_of(own), is_one_piece=is_one_piece, helpers=helpers)
        # Times that were given for the whole take are checked against it, and so stay as they are.
        if len(plans) > 1 or own.bars != settings.bars:
            notes = tuple(note for part in parts.values() for note in part.notes)
            first_s, last_s = min(n.onset_s for n in notes), max(n.onset_s for n in notes)
            constraints = constraints.during(first_s, last_s, first=True)
        numbers = list(parts)
        readings = read(replace(performance, parts=tuple(parts.values())), constraints)
        for tune, reading in enumerate(readings):
            placed = {numbers[index]: own for index, own in reading.parts.items()}
            yield PlannedReading(replace(reading, parts=placed), plan, tune)
