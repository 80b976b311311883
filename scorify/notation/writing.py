"""The notation stage: from notes at their positions to a finished score."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain, pairwise

from scorify.core.grid import Reading
from scorify.core.instruments import instrument_named
from scorify.core.keys import Key, Pitch
from scorify.core.performance import Part, Performance
from scorify.core.score import Bar, BarTime, ChordSymbol, Fretboard, Score, WrittenPart
from scorify.core.settings import Settings
from scorify.core.text import printable
from scorify.notation.bars import BarSpan
from scorify.notation.parts import Player, map_written, player_bars
from scorify.notation.staves import is_line, needs_grand_staff


def write_score(
    performance: Performance,
    readings: tuple[Reading, ...],
    keys: tuple[tuple[Key, ...], ...],
    chords: list[list[list[ChordSymbol]]],
    settings: Settings,
) -> Score:
    """Write each reading as a run of bars, in which the parts outside it rest.

    A network chooses hands, lengths and voices as publishers do. Rules then cut each voice into
    symbols that show the beat, so every bar is valid whatever the network says. `keys` holds the
    sounding key of each bar of each reading, and `chords` its chord symbols, if any.
    """
    fretted = sum(bool(instrument_named(part.instrument).strings) for part in performance.parts)
    players = [
        _player(part, index, fretted, settings) for index, part in enumerate(performance.parts)
    ]
    times: list[BarTime] = []
    staves: list[list[list[Bar]]] = [[[] for _ in range(player.staves)] for player in players]
    every_staff, shortest = list(chain(*staves)), Fraction(4, settings.shortest)
    for reading, sounding, symbols in zip(readings, keys, chords, strict=True):
        spans = _bar_spans(reading)
        if not times and len(spans) > 1:
            is_given = settings.pickup is not None
            spans[0] = _as_pickup(spans[0], reading, symbols[0] if symbols else [], is_given)
        times += [
            BarTime(
                bar.metre,
                span.end - span.start,
                bar.bpm,
                bar.words,
                bar.opens or bool(times and not n),
            )
            for n, (bar, span) in enumerate(zip(reading.grid.bars, spans, strict=True))
        ]
        write = partial(
            player_bars, grid=reading.grid, bars=spans, sounding=sounding, shortest=shortest
        )
        played = [(player, reading.parts.get(n, ())) for n, player in enumerate(players)]
        written = map_written(write, played, sum(map(len, reading.parts.values())))
        for staff, bars in zip(every_staff, chain(*written), strict=True):
            staff += bars
        top = min(reading.parts)
        for n, own in enumerate(symbols):
            at = len(times) - len(spans) + n
            staves[top][0][at] = _with_symbols(staves[top][0][at], own, spans[n], sounding[n])
    # The last note may ring into a bar in which nothing is written.
    while len(times) > 1 and all(_is_blank(staff[-1]) for staff in every_staff):
        times.pop()
        for staff in every_staff:
            staff.pop()
    parts = tuple(map(_written_part, performance.parts, players, _part_names(performance), staves))
    return Score(printable(settings.title or ""), tuple(times), parts, settings.note_names)


def _is_blank(bar: Bar) -> bool:
    return not bar.voices and not bar.chord_symbols


def _with_symbols(bar: Bar, symbols: list[ChordSymbol], span: BarSpan, sounding: Key) -> Bar:
    """Moved by as many fifths as the player's key is, and counted from a pickup's first note."""
    fifths = bar.key.fifths - sounding.fifths
    missing = span.metre.bar_quarters - span.end + span.start

    def written(pitch: Pitch) -> Pitch:
        return Pitch((pitch.midi + 7 * fifths) % 12, pitch.fifths + fifths)

    moved = (
        ChordSymbol(max(Fraction(0), at - missing), written(root), kind, bass and written(bass))
        for at, root, kind, bass in symbols
    )
    return replace(bar, chord_symbols=tuple(moved))


def _part_names(performance: Performance) -> list[str]:
    instruments, names = [part.instrument for part in performance.parts], []
    for count, (part, instrument) in enumerate(zip(performance.parts, instruments, strict=True), 1):
        if name := printable(part.name or ""):
            names.append(name)
        elif instrument is None:
            names.append(f"Part {count}")
        elif instruments.count(instrument) > 1:
            names.append(f"{instrument.capitalize()} {instruments[:count].count(instrument)}")
        else:
            names.append(instrument.capitalize())
    return names


def _player(part: Part, index: int, fretted: int, settings: Settings) -> Player:
    named = settings.names_instrument(index)
    instrument = instrument_named(part.instrument)
    staves = 1 + (not settings.lead_sheet and needs_grand_staff(part, named=named))
    line = settings.texture == "melody" or (
        settings.texture is None and staves == 1 and is_line(part.notes)
    )
    board = _fretboard(instrument.strings, fretted, settings)
    return Player(instrument, staves, instrument.transposition if named else 0, line, board)


def _fretboard(usual: tuple[int, ...], fretted: int, settings: Settings) -> Fretboard | None:
    """Another tuning is meant for the part that has as many strings, or the only fretted one."""
    if not (usual and settings.wants_tablature):
        return None
    is_meant = settings.strings and (len(settings.strings) == len(usual) or fretted == 1)
    strings = settings.strings if is_meant else usual
    return Fretboard(strings, settings.capo, strings != usual)


def _bar_spans(reading: Reading) -> list[BarSpan]:
    grid = reading.grid
    return [
        BarSpan(*ends, bar.metre)
        for ends, bar in zip(pairwise(grid.bar_lines), grid.bars, strict=True)
    ]


def _as_pickup(
    span: BarSpan, reading: Reading, symbols: list[ChordSymbol], is_given: bool
) -> BarSpan:
    """The first bar from its first note or chord on.

    A bar that lacks very little opens with a rest. One that is empty, as before a tune that
    follows an introduction, stays whole.
    """
    notes = (placed for part in reading.parts.values() for placed in part)
    places = [at for placed in notes for at in (placed.start, placed.end) if at is not None]
    first = min(places + [symbol.offset for symbol in symbols])
    if first >= span.end:
        return span
    unit = min(Fraction(1), Fraction(4, span.metre.denominator))
    # A tuplet is written whole, so it may need a rest before the first note.
    if any(at.denominator & (at.denominator - 1) for at in places if at // 1 == first // 1):
        first -= first % unit
    return span._replace(start=first) if is_given or first >= unit else span


def _written_part(part: Part, player: Player, name: str, staves: list[list[Bar]]) -> WrittenPart:
    program = player.instrument.program if part.program is None else part.program
    finished = tuple(map(tuple, staves))
    return WrittenPart(name, finished, program, player.transposition, player.fretboard)
