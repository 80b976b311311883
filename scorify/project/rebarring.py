"""Exact changes to the bars of a drafted piece. No rhythm is read again, so the notes stay."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import ceil

from scorify.core.draft import Clock, DraftPiece
from scorify.core.limits import check_bar_count
from scorify.core.metre import Metre
from scorify.core.timeline import DENOMINATORS, GridBar
from scorify.notation.values import TICKS, in_ticks

FINEST_BAR_QUARTERS = Fraction(4, DENOMINATORS[-1])
REGROUPED_NUMERATORS = (2, 4)  # A wrong tempo in these metres also gives bars of a wrong length.
NEW_PIECE_LEAD_S = 1.0  # A piece that was found begins at most this long before its first note.
NO_TIME_S = 1e-9  # A rest that is put in lasts this long on the clock.
Move = Callable[[Fraction], Fraction]


def _moved(piece: DraftPiece, move: Move, move_end: Move | None = None) -> DraftPiece:
    """With everything in it at other positions. The caller mends the bars and the clock."""
    move_end = move_end or move
    notes = [replace(note, start=move(note.start), end=move_end(note.end)) for note in piece.notes]
    symbols = [symbol._replace(offset=move(symbol.offset)) for symbol in piece.symbols]
    dynamics = [mark._replace(position=move(mark.position)) for mark in piece.dynamics]
    pedals = [
        pedal._replace(first=move(pedal.first), last=move(pedal.last)) for pedal in piece.pedals
    ]
    return replace(
        piece,
        notes=tuple(notes),
        opening=move(piece.opening),
        symbols=tuple(symbols),
        dynamics=tuple(dynamics),
        pedals=tuple(pedals),
    )


def _shifted(piece: DraftPiece, by: Fraction, bars: Sequence[GridBar]) -> DraftPiece:
    """The piece on these bars, with everything in it so many quarter notes later."""
    if by:
        quarters = tuple(quarter + float(by) for quarter in piece.clock.quarters)
        piece = _moved(piece, lambda position: position + by)
        piece = replace(piece, clock=Clock(quarters, piece.clock.times_s))
    return replace(piece, bars=tuple(bars))


def _added_quarters(edited: DraftPiece, unedited: DraftPiece) -> Fraction:
    """At the start. It is negative if the edits have emptied the first bars."""
    return Fraction(edited.clock.quarters[0] - unedited.clock.quarters[0]).limit_denominator(TICKS)


def lost_bar_count(edited: DraftPiece, unedited: DraftPiece) -> int:
    """So many bars at the start were emptied by the edits, and left out."""
    return max(0, unedited.grid.bar_at(-_added_quarters(edited, unedited)))


def with_lost_bars(edited: DraftPiece, unedited: DraftPiece) -> DraftPiece:
    count = lost_bar_count(edited, unedited)
    bars = (*unedited.bars[: count + 1], *edited.bars[1:])
    return _shifted(edited, unedited.grid.bar_lines[count], bars)


def on_bars_of(piece: DraftPiece, edited: DraftPiece) -> DraftPiece:
    """The piece on the bars of its edited self, which may have more or fewer at each end."""
    piece = _shifted(piece, _added_quarters(edited, piece), edited.bars)
    end = piece.grid.bar_lines[-1]
    return piece.with_notes([note for note in piece.notes if 0 <= note.start < end])


def _plain(bar: GridBar) -> GridBar:
    return GridBar(bar.metre, key=bar.key)


def _in_metre(bar: GridBar, metre: Metre, scale: Fraction = Fraction(1)) -> GridBar:
    """Its tempo mark counts the new metre's beats."""
    beats = float(scale * bar.metre.beat_quarters / metre.beat_quarters)
    return replace(bar, metre=metre, bpm=bar.bpm and bar.bpm * beats)


def _metre_of(quarters: Fraction, like: Metre) -> Metre:
    denominator = max((quarters / 4).denominator, like.denominator)
    return Metre(int(quarters * denominator / 4), denominator)


def usual_metre(piece: DraftPiece) -> Metre:
    return Counter(bar.metre for bar in piece.bars).most_common(1)[0][0]


def first_position(piece: DraftPiece) -> Fraction:
    first_note = min(piece.notes, key=lambda note: in_ticks(note.start))
    return min([first_note.start, *(symbol.offset for symbol in piece.symbols[:1])])


def separate_pieces(whole: DraftPiece) -> list[DraftPiece]:
    """Cut where a bar opens another piece. One that has no notes stays with the one before."""
    cuts = [index for index, bar in enumerate(whole.bars) if bar.opens and index > 0]
    has_bars_of_file = whole.is_stated  # Such a file is one piece, as its author wrote it.
    if not cuts or has_bars_of_file:
        return [_with_opening(whole)]
    filled_bars = {whole.grid.bar_at(note.start) for note in whole.notes}
    spans = pairwise([0, *cuts, len(whole.bars)])
    firsts = [first for first, stop in spans if not filled_bars.isdisjoint(range(first, stop))]
    pieces = [_between(whole, *span) for span in pairwise([0, *firsts[1:], len(whole.bars)])]
    later = [replace(piece, start_s=_start_s(before, piece)) for before, piece in pairwise(pieces)]
    return [pieces[0], *later]


def _with_opening(piece: DraftPiece) -> DraftPiece:
    """The piece remembers where its music begins, since edits may later move its first note."""
    return replace(piece, opening=first_position(piece))


def _start_s(before: DraftPiece, piece: DraftPiece) -> float:
    """A little before the piece's first note, but well after the last one of the piece before."""
    last_s = max(played.onset_s for note in before.notes for played in note.played)
    first_s = min(played.onset_s for note in piece.notes for played in note.played)
    lead_s = min(NEW_PIECE_LEAD_S, (first_s - last_s) / 2)
    return round(first_s - lead_s, 3)


def _between(whole: DraftPiece, first: int, stop: int) -> DraftPiece:
    """The bars from `first` up to `stop` as a piece of their own, which begins at position 0."""
    start = whole.grid.bar_lines[first]
    end = whole.grid.bar_lines[stop]
    notes = [note for note in whole.notes if start <= note.start < end]
    notes = [replace(note, end=min(note.end, end)) for note in notes]
    symbols = [symbol for symbol in whole.symbols if start <= symbol.offset < end]
    dynamics = [mark for mark in whole.dynamics if start <= mark.position < end]
    pedals = [pedal for pedal in whole.pedals if start <= pedal.first < end]
    piece = replace(
        whole,
        clock=_clock_between(whole.clock, start, end),
        notes=tuple(notes),
        symbols=tuple(symbols),
        dynamics=tuple(dynamics),
        pedals=tuple(pedals),
    )
    piece = _with_opening(piece)
    return _shifted(piece, -start, whole.bars[first:stop])


def _clock_between(clock: Clock, start: Fraction, end: Fraction) -> Clock:
    knots = zip(clock.quarters, clock.times_s, strict=True)
    inside = [(quarter, time_s) for quarter, time_s in knots if start <= quarter <= end]
    quarters, times_s = zip(*inside, strict=True)
    return Clock(quarters, times_s)


def without_empty_start(piece: DraftPiece) -> DraftPiece:
    """Without the bars that an edit or a tool has left empty."""
    skipped = piece.grid.bar_at(first_position(piece))
    if skipped <= 0:
        return piece
    bars = [_opening(piece.bars[: skipped + 1]), *piece.bars[skipped + 1 :]]
    return _shifted(piece, -piece.grid.bar_lines[skipped], bars)


def with_bars_for_all(piece: DraftPiece) -> DraftPiece:
    """With more bars at either end, if a note or a chord symbol lies outside."""
    bars = list(piece.bars)
    first = first_position(piece)
    shift = Fraction(0)
    if first < 0:
        count = ceil(-first / bars[0].metre.bar_quarters)
        check_bar_count(len(bars) + count)
        shift = count * bars[0].metre.bar_quarters
        bars[1:1] = [_plain(bars[0])] * count
    last_note = max(piece.notes, key=lambda note: in_ticks(note.end))
    ends = [last_note.end, *(symbol.offset + FINEST_BAR_QUARTERS for symbol in piece.symbols[-1:])]
    added = max(0, ceil((max(ends) - piece.grid.bar_lines[-1]) / bars[-1].metre.bar_quarters))
    check_bar_count(len(bars) + added)
    if not shift and not added:
        return piece
    return _shifted(piece, shift, bars + [_plain(bars[-1])] * added)


def _opening(bars: Sequence[GridBar]) -> GridBar:
    """The last of these bars, with the marks that still hold from the others."""
    last = bars[-1]
    marked = next((bar for bar in reversed(bars) if bar.bpm), last)
    words = bars[0].words if "Swing" in bars[0].words else last.words
    return replace(last, bpm=_in_metre(marked, last.metre).bpm, words=words)


def without_empty_end(piece: DraftPiece) -> DraftPiece:
    end = max(note.end for note in piece.notes)
    last_symbol = max((symbol.offset for symbol in piece.symbols), default=Fraction(0))
    count = sum(line < end or line <= last_symbol for line in piece.grid.bar_lines[:-1])
    return replace(piece, bars=piece.bars[:count])


def scaled(piece: DraftPiece, doublings: int, *, keeps_lines: bool) -> DraftPiece:
    """With its note values doubled so many times, or halved if that is negative.

    Unless it `keeps_lines`, bars of two or four beats are joined or divided, and the metre stays.
    """
    for _ in range(abs(doublings)):
        factor = Fraction(2) if doublings > 0 else Fraction(1, 2)
        metre = usual_metre(piece)
        metres = [_scaled_metre(bar.metre, factor) for bar in piece.bars]
        if any(new.denominator not in DENOMINATORS for new in metres):
            break
        bars = [_in_metre(bar, new, factor) for bar, new in zip(piece.bars, metres, strict=True)]
        quarters = tuple(quarter * float(factor) for quarter in piece.clock.quarters)
        piece = replace(
            _moved(piece, factor.__mul__),
            bars=tuple(bars),
            clock=Clock(quarters, piece.clock.times_s),
            scale=piece.scale * factor,
            is_rebarred=True,
        )
        if metre.numerator in REGROUPED_NUMERATORS and not keeps_lines:
            piece = _divided(piece, metre) if factor > 1 else _paired(piece, metre)
    return piece


def _scaled_metre(metre: Metre, factor: Fraction) -> Metre:
    """4/4 and 2/4 turn into each other. Any other metre keeps its count, as from 3/4 to 3/8."""
    if metre.numerator in REGROUPED_NUMERATORS and metre.numerator * factor in REGROUPED_NUMERATORS:
        return Metre(int(metre.numerator * factor), metre.denominator)
    return Metre(metre.numerator, int(metre.denominator / factor))


def _divided(piece: DraftPiece, metre: Metre) -> DraftPiece:
    """Each bar that is twice as long as the metre becomes two."""
    bars = []
    for bar in piece.bars:
        if bar.metre.bar_quarters == 2 * metre.bar_quarters:
            bars += [_in_metre(bar, metre), GridBar(metre, key=bar.key)]
        else:
            bars.append(_in_metre(bar, _metre_of(bar.metre.bar_quarters, metre)))
    return without_empty_end(replace(piece, bars=tuple(bars)))


def _paired(piece: DraftPiece, metre: Metre) -> DraftPiece:
    """Two bars of half the metre's length become one. A pickup is the second of its pair."""
    half = metre.bar_quarters / 2
    bars = list(piece.bars)
    first_whole = bisect_left(piece.grid.bar_lines, piece.opening)
    is_pickup = first_whole % 2 == 1 and bars[0].metre.bar_quarters == half
    if is_pickup:
        bars.insert(1, _plain(bars[0]))
    paired: list[GridBar] = []
    while bars:
        bar = bars.pop(0)
        if all(own.metre.bar_quarters == half for own in (bar, *bars[:1])):
            second = _in_metre(bars.pop(0) if bars else _plain(bar), metre)
            bar = _in_metre(bar, metre)
            bar = replace(bar, bpm=bar.bpm or second.bpm, words=bar.words or second.words)
        paired.append(bar)
    return _shifted(piece, half if is_pickup else Fraction(0), paired)


def with_bar_line(piece: DraftPiece, position: Fraction) -> DraftPiece:
    """A bar begins here. The bar before takes up the difference, and the later ones follow."""
    lines = piece.grid.bar_lines
    if position in lines or not 0 < position < lines[-1]:
        return piece
    index = piece.grid.bar_at(position)
    bar = piece.bars[index]
    line = lines[index]
    if (position - line) % FINEST_BAR_QUARTERS:
        # No metre ends inside a tuplet, so a rest fills its beat.
        unit = min(Fraction(1), Fraction(4, bar.metre.denominator))
        rest = (line - position) % unit
        piece = _with_rest(piece, position, rest)
        position += rest
    following = list(piece.bars[index + 1 :])
    metre = usual_metre(piece) if _is_odd(piece, index) else bar.metre
    opened = _in_metre(bar, metre)
    lead = position - first_position(piece)
    if lead <= 0:
        first = _in_metre(_opening(piece.bars[: index + 1]), metre)
        bars = [first, *following]
        shift = -position
    elif lead < metre.bar_quarters and position < 2 * metre.bar_quarters:
        first = _in_metre(_opening(piece.bars[: index + 1]), metre)
        bars = [first, _plain(opened), *following]
        shift = metre.bar_quarters - position
    else:
        before = _ending_at(piece.bars[:index], position - line, bar, metre)
        bars = [*before, opened if index else _plain(opened), *following]
        shift = Fraction(0)
    piece = replace(_shifted(piece, shift, bars), is_rebarred=True)
    return without_empty_end(with_bars_for_all(piece))


def _is_odd(piece: DraftPiece, index: int) -> bool:
    """Whether a bar has a metre that neither of its neighbours has."""
    neighbours = (*piece.bars[max(0, index - 1) : index], *piece.bars[index + 1 : index + 2])
    return all(bar.metre != piece.bars[index].metre for bar in neighbours)


def _ending_at(
    bars: Sequence[GridBar], rest: Fraction, cut: GridBar, metre: Metre
) -> list[GridBar]:
    """These bars, and then the first `rest` quarter notes of the bar that is cut."""
    if not bars:
        return [_in_metre(cut, _metre_of(rest, metre))]
    if bars[-1].metre.bar_quarters + rest <= metre.bar_quarters:
        joined = _metre_of(bars[-1].metre.bar_quarters + rest, metre)
        return [*bars[:-1], _in_metre(bars[-1], joined)]
    return [*bars, GridBar(_metre_of(rest, metre), key=cut.key)]


def _with_rest(piece: DraftPiece, position: Fraction, length: Fraction) -> DraftPiece:
    """All from this position on comes later, by a rest that takes no time."""
    time_s = piece.clock.seconds(position)
    knots = list(zip(piece.clock.quarters, piece.clock.times_s, strict=True))
    before = [knot for knot in knots if knot[0] < position]
    after = [(at + float(length), at_s) for at, at_s in knots if at > position]
    rest = [(float(position), time_s), (float(position + length), time_s + NO_TIME_S)]
    if not after:
        after = [(float(position + length + 1), piece.clock.seconds(position + 1))]
    if not before:
        before = [(float(position - 1), piece.clock.seconds(position - 1))]
    piece = _moved(
        piece,
        lambda at: at + length if at >= position else at,
        lambda at: at + length if at > position else at,
    )
    return replace(piece, clock=Clock(*zip(*before, *rest, *after, strict=True)))
