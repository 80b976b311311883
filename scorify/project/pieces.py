"""What the user has decided about each piece of a take."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from math import log2
from typing import NamedTuple

from scorify.core.draft import DraftPiece
from scorify.core.metre import Metre
from scorify.core.settings import Settings
from scorify.project.places import Places
from scorify.project.rebarring import scaled, with_bar_line, with_bars_for_all, without_empty_start

RHYTHM_SETTINGS = ("time", "tempo", "pickup", "bars")
PIECE_SETTINGS = (*RHYTHM_SETTINGS, "swing", "key", "title")
MOST_DOUBLINGS = 2


class BarStart(NamedTuple):
    """A bar begins at this time: with this note, if it is still heard."""

    at_s: float
    note: int | None = None
    tune: int = 0  # of two unrelated ones
    is_tap: bool = False  # The bar line that was found nearest to it holds again from here.


class OtherBars(NamedTuple):
    """One of Scorify's other readings. The user chose it, but did not state its numbers."""

    metre: Metre
    lines_s: tuple[float, ...]


@dataclass(frozen=True)
class PiecePlan:
    """What the user stated is kept apart from what a tool worked out.

    The next tool may replace the second, and leaves the first unless it contradicts it.
    """

    start_s: float = 0.0
    # The user stated these.
    stated: Settings = Settings()  # Only its PIECE_SETTINGS count, and they beat the take's.
    bar_starts: tuple[BarStart, ...] = ()
    # Tools worked these out.
    other_bars: OtherBars | None = None
    quarter_s: float | None = None  # Note values are halved or doubled to come nearest to this.
    guide_quarter_s: float | None = None  # A new metre is read with the note values that were.

    @property
    def is_blank(self) -> bool:
        return self == PiecePlan(self.start_s)

    @property
    def for_drafting(self) -> "PiecePlan":
        """Without what is applied afterwards, so that changing that needs no new draft."""
        return replace(self, stated=replace(self.stated, title=None), bar_starts=(), quarter_s=None)

    def without_tools(self) -> "PiecePlan":
        return PiecePlan(self.start_s, self.stated)

    def over(self, settings: Settings) -> Settings:
        """The take's settings, as they hold in this piece."""
        values = {name: getattr(self.stated, name) for name in PIECE_SETTINGS if name != "title"}
        given = {name: value for name, value in values.items() if value not in (None, ())}
        pickup = None if self.start_s else settings.pickup
        return replace(replace(settings, pickup=pickup), **given)

    def for_reading(self, settings: Settings) -> Settings:
        """With what the tools worked out, where the user has stated nothing."""
        own = self.over(settings)
        if self.other_bars and not (own.time or own.bars or own.tempo):
            return replace(own, time=self.other_bars.metre, bars=(self.other_bars.lines_s,))
        if self.guide_quarter_s and own.time and not (own.bars or own.tempo):
            return replace(own, tempo=60 / self.guide_quarter_s / float(own.time.beat_quarters))
        return own


def plans_from(cuts_s: Collection[float], plans: tuple[PiecePlan, ...]) -> tuple[PiecePlan, ...]:
    """A split piece hands its decisions to both halves, and joined ones keep the first's."""
    made = []
    for start_s in (0.0, *cuts_s):
        plan = [own for own in plans if own.start_s <= start_s][-1]
        if plan.start_s != start_s:
            plan = replace(plan, stated=replace(plan.stated, title=None, pickup=None))
        end_s = min((cut_s for cut_s in cuts_s if cut_s > start_s), default=float("inf"))
        starts = (own for other in plans for own in other.bar_starts if start_s <= own.at_s < end_s)
        made.append(replace(plan, start_s=start_s, bar_starts=tuple(starts)))
    return tuple(made)


def plan_index(plans: Sequence[PiecePlan], piece: DraftPiece) -> int:
    return max(index for index, plan in enumerate(plans) if plan.start_s <= piece.start_s)


def as_planned(
    piece: DraftPiece, decided: DraftPiece, plan: PiecePlan, settings: Settings
) -> DraftPiece:
    """An edited piece with its title, its note values and its stated bar lines.

    Those go by the piece as it was `decided`, so that no edit moves a bar line.
    """
    piece = with_bars_for_all(piece)
    if plan.quarter_s:
        doublings = round(log2(decided.clock.usual_quarter_s / plan.quarter_s))
        doublings = min(max(doublings, -MOST_DOUBLINGS), MOST_DOUBLINGS)
        piece = scaled(piece, doublings, keeps_lines=bool(plan.over(settings).bars))
    starts = (start for start in plan.bar_starts if start.tune == piece.tune)
    for at_s in sorted(_time_of(start, decided) for start in starts):
        piece = with_bar_line(piece, Places(piece).at(at_s))
    has_introduction = decided.grid.bar_at(decided.opening) > 0
    piece = piece if has_introduction else without_empty_start(piece)
    return replace(piece, title=plan.stated.title) if plan.stated.title else piece


def _time_of(start: BarStart, decided: DraftPiece) -> float:
    """The exact time of the place at which it is written."""
    if start.is_tap:
        lines_s = map(decided.clock.seconds, decided.grid.bar_lines)
        return min(lines_s, key=lambda line_s: abs(line_s - start.at_s))
    places = (note.start for note in decided.notes if note.id == start.note)
    return decided.clock.seconds(next(places, Places(decided).at(start.at_s)))
