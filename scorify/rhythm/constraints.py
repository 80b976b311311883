"""Which readings the settings allow."""

from dataclasses import dataclass
from fractions import Fraction

from scorify.core.errors import ScorifyError
from scorify.core.grid import Metre
from scorify.core.settings import Settings
from scorify.rhythm.positions import EIGHTH, METRES, QUARTER, bar_ticks, beat_ticks

FASTEST_QUARTER_S, SLOWEST_QUARTER_S = 0.2, 2.4
# Slower than this, the same music is easier to read in 4/4 or 3/4.
SLOWEST_BY_METRE_S = {"2/4": 0.95, "2/2": 0.5, "3/8": 0.8, "6/8": 0.7, "9/8": 0.8, "12/8": 0.85}
GIVEN_TEMPO_LEEWAY = 1.25
PLAIN_TICKS = (3, 6, EIGHTH, QUARTER)
TRIPLET_TICKS = (4, 8)


@dataclass(frozen=True)
class Constraints:
    metres: tuple[Metre, ...]
    bpm: float | None
    pickup_beats: Fraction | None
    shortest_ticks: int
    triplets: bool

    def grids(self, metre: Metre) -> list[int]:
        """The divisions on which a note may fall, in ticks; the beat replaces any ruled out."""
        beat = beat_ticks(metre)
        allowed = [size for size in PLAIN_TICKS if size >= self.shortest_ticks]
        if self.triplets:
            allowed += [size for size in TRIPLET_TICKS if size * 3 // 2 >= self.shortest_ticks]
        sizes = (*PLAIN_TICKS, *TRIPLET_TICKS, beat)
        return [size if size in allowed and beat % size == 0 else beat for size in sizes]

    def pace_range_s(self, metre: Metre) -> tuple[float, float]:
        """The shortest and the longest that a quarter note may last."""
        if self.bpm:
            given_s = 60 / self.bpm / float(metre.beat_quarters)
            return given_s / GIVEN_TEMPO_LEEWAY, given_s * GIVEN_TEMPO_LEEWAY
        limits_s = SLOWEST_BY_METRE_S if len(self.metres) > 1 else {}
        return FASTEST_QUARTER_S, limits_s.get(str(metre), SLOWEST_QUARTER_S)

    def first_ticks(self, metre: Metre) -> list[int]:
        if self.pickup_beats is None:
            return list(range(0, bar_ticks(metre), self.grids(metre)[1]))
        return [-int(self.pickup_beats * beat_ticks(metre)) % bar_ticks(metre)]


def constraints_of(settings: Settings) -> Constraints:
    metres = tuple(m for m in ((settings.time,) if settings.time else METRES) if _fits(m, settings))
    if not metres:
        raise ScorifyError(
            f"A pickup of {settings.pickup} beats cannot be written; give a plain share of one bar."
        )
    shortest_ticks = 4 * QUARTER // settings.shortest
    return Constraints(metres, settings.tempo, settings.pickup, shortest_ticks, settings.triplets)


def _fits(metre: Metre, settings: Settings) -> bool:
    if settings.pickup is None:
        return True
    ticks = settings.pickup * beat_ticks(metre)
    return ticks < bar_ticks(metre) and (ticks % 3 == 0 or (ticks % 4 == 0 and settings.triplets))
