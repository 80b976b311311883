"""What the user knows about the rhythm. Every step of the reading obeys it."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.errors import ScorifyError
from scorify.core.metre import Metre
from scorify.core.performance import HeardBeat
from scorify.core.processes import NO_HELPERS, Helpers
from scorify.core.settings import Settings
from scorify.rhythm.classes import BAR_KINDS, BarKind
from scorify.rhythm.likeness import Likeness

NEW_RUN_RATIO = 1.9  # A gap this much longer than the taps' shortest is no single bar.
PICKUP_DIVISIONS = 24
TAP_REACH_S = 0.5  # A tap belongs to music that lies this near it.


@dataclass(frozen=True)
class Constraints:
    metre: Metre | None = None
    bpm: float | None = None
    pickup_beats: Fraction | None = None
    tap_runs: tuple[tuple[float, ...], ...] = ()  # In each, consecutive bars begin at these times.
    swing: bool | None = None
    shortest_quarters: Fraction = Fraction(1, 8)
    tuplets: bool = True
    subdivided: bool = False  # Each part of the metre's beat is counted, as in a slow 6/8.
    most_tempi: int | None = None  # A rough reading tries only the likeliest few.
    is_one_piece: bool = False  # No silence ends it, and all its parts keep time together.
    is_drum_solo: bool = False  # A rock beat fits 2/4 too, but no drummer reads it so.
    heard: tuple[HeardBeat, ...] = ()  # a band's beats, which give way to all of the above
    likeness: Likeness | None = field(default=None, compare=False)  # to the tapped bars
    helpers: Helpers = field(default=NO_HELPERS, compare=False)  # They share the searches.

    @property
    def counts_beats(self) -> bool:
        """Whether the user has said something that depends on what a beat or a bar is."""
        return bool(self.metre or self.bpm or self.pickup_beats or self.tap_runs)

    @property
    def simplifies(self) -> bool:
        """Whether the user asks for plainer rhythms than were played."""
        return self.shortest_quarters > Constraints().shortest_quarters or not self.tuplets

    @property
    def taps_s(self) -> Floats:
        return np.array([tap_s for run in self.tap_runs for tap_s in run])

    @property
    def tapped_bars_s(self) -> Floats:
        """Rows of (start, end)."""
        return np.array([pair for run in self.tap_runs for pair in pairwise(run)]).reshape(-1, 2)

    @property
    def kinds(self) -> tuple[BarKind, ...]:
        """The ways in which a bar may be counted."""
        if self.metre is None:
            kinds = (k for k in BAR_KINDS if not (self.swing and k.compound))
            kinds = (k for k in kinds if not (self.is_drum_solo and k == BarKind(2, False)))
            return tuple(k for k in kinds if k.beats > (self.pickup_beats or 0))
        if self.subdivided:
            return (BarKind(self.metre.beats * (3 if self.metre.compound else 2), False),)
        return (BarKind(self.metre.beats, self.metre.compound),)

    @property
    def ways(self) -> tuple["Constraints", ...]:
        """Itself, and also subdivided where a listener may count the given metre so.

        Without taps, a subdivided bar of most metres could not be told from two bars.
        """
        may_divide = self.metre and (str(self.metre) in ("2/2", "3/8") or len(self.tapped_bars_s))
        if may_divide and self.bpm is None and self.pickup_beats is None:
            return self, replace(self, subdivided=True)
        return (self,)

    def as_heard(self, kind: BarKind) -> BarKind:
        """The networks know no bars of six or eight beats, so they hear several shorter ones."""
        if not (self.subdivided and self.metre):
            return kind
        return BarKind(3 if self.metre.compound else 2 if kind.beats % 4 else 4, False)

    @property
    def heard_taps_s(self) -> Floats:
        """The taps, and between them the lines of those shorter bars."""
        kind, (starts_s, ends_s) = self.kinds[0], self.tapped_bars_s.T
        parts = kind.beats // self.as_heard(kind).beats
        return np.r_[self.taps_s, np.linspace(starts_s, ends_s, parts + 1)[1:-1].ravel()]

    def during(self, start_s: float, end_s: float, *, first: bool) -> "Constraints":
        """For one piece of several. A pickup is that of the first."""
        runs = (
            tuple(t for t in run if start_s - TAP_REACH_S < t < end_s + TAP_REACH_S)
            for run in self.tap_runs
        )
        pickup_beats = self.pickup_beats if first else None
        return replace(self, tap_runs=tuple(filter(None, runs)), pickup_beats=pickup_beats)


def constraints_of(settings: Settings) -> Constraints:
    """The settings that concern rhythm. Raises ScorifyError for a pickup that cannot be written."""
    constraints = Constraints(
        settings.time,
        settings.tempo,
        settings.pickup,
        tuple(sorted(part for run in settings.bars for part in _consecutive(run))),
        settings.swing,
        Fraction(4, settings.shortest),
        settings.triplets,
    )
    if settings.pickup is not None:
        _check_pickup(settings.pickup, constraints)
    return constraints


def _consecutive(taps_s: tuple[float, ...]) -> list[tuple[float, ...]]:
    gaps_s = np.diff(taps_s)
    breaks = 1 + np.flatnonzero(gaps_s > NEW_RUN_RATIO * gaps_s.min(initial=np.inf))
    return [tuple(run.tolist()) for run in np.split(np.array(taps_s), breaks)]


def _check_pickup(beats: Fraction, constraints: Constraints) -> None:
    metre = constraints.metre
    if not constraints.kinds or (metre and beats >= metre.beats):
        bar = f"a bar of {metre} has {metre.beats}" if metre else "no usual bar has more"
        raise ScorifyError(
            f"A pickup of {beats} beats fills a whole bar, as {bar}; give only the beats before "
            "the first bar line."
        )
    in_thirds = beats.denominator % 3 == 0 and not (metre and metre.compound)
    if (
        PICKUP_DIVISIONS % beats.denominator
        or beats.denominator > 12
        or (in_thirds and not constraints.tuplets)
    ):
        raise ScorifyError(
            f"A pickup of {beats} beats cannot be written; give a plain share of one beat."
        )
