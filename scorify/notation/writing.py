"""The score: each reading as a section of bars, in which the parts outside it rest."""

import warnings
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

from scorify.core.errors import ScorifyWarning
from scorify.core.grid import BeatGrid, PlacedNote, Reading
from scorify.core.instruments import AUTOMATIC, instrument_named
from scorify.core.keys import Key, Pitch
from scorify.core.performance import Part, Performance
from scorify.core.score import Bar, BarTime, Score, Voice, WrittenPart
from scorify.core.settings import Settings
from scorify.core.text import printable
from scorify.notation.bars import staff_bars
from scorify.notation.clefs import choose_clefs
from scorify.notation.hands import split_hands
from scorify.notation.key import transposed
from scorify.notation.lengths import written_tones
from scorify.notation.spelling import spell
from scorify.notation.staves import needs_grand_staff, split_graces
from scorify.notation.values import Span
from scorify.notation.voices import Chord, into_voices

WRITABLE_MIDI = range(14, 128)
GRAND_STAFF_CLEFS = (("treble", "bass"), ("bass", "treble"))
Staff = list[tuple[tuple[Voice, ...], Key]]  # its bars, still without clefs


@dataclass(frozen=True)
class _Player:
    part: Part
    staves: int
    transposition: int


def write_score(
    performance: Performance,
    readings: tuple[Reading, ...],
    keys: tuple[Key, ...],
    settings: Settings,
) -> Score:
    players = [_player(part, index, settings) for index, part in enumerate(performance.parts)]
    times: list[BarTime] = []
    staves: list[list[Staff]] = [[[] for _ in range(player.staves)] for player in players]
    for reading, key in zip(readings, keys, strict=True):
        grid = reading.grid
        notes = [split_graces(reading.parts.get(index, ())) for index in range(len(players))]
        voiced = [_voices(p, list(n), grid, settings) for p, n in zip(players, notes, strict=True)]
        chords = [c for part in voiced for staff in part for voice in staff for c in voice]
        bars = _bar_spans(chords, grid, pickup=not times)
        for number, (start, end) in enumerate(bars):
            times.append(BarTime(grid.metre, end - start, None if number else grid.bpm))
        for player, ornamented, voices, written in zip(players, notes, voiced, staves, strict=True):
            own_key = transposed(key, player.transposition)
            spelling = _spelling(ornamented, own_key, player.transposition)
            for staff, pair in zip(written, voices, strict=True):
                filled = staff_bars(pair, bars, grid.metre, spelling, ornamented)
                staff += [(bar, own_key) for bar in filled]
    parts = tuple(map(_written_part, players, _part_names(performance), staves))
    return Score(printable(settings.title or ""), tuple(times), parts, settings.note_names)


def _part_names(performance: Performance) -> list[str]:
    instruments, names = [part.instrument for part in performance.parts], []
    for count, instrument in enumerate(instruments, 1):
        if instrument is None:
            names.append(f"Part {count}")
        elif instruments.count(instrument) > 1:
            names.append(f"{instrument.capitalize()} {instruments[:count].count(instrument)}")
        else:
            names.append(instrument.capitalize())
    return names


def _player(part: Part, index: int, settings: Settings) -> _Player:
    named = index < len(settings.instrument) and settings.instrument[index] != AUTOMATIC
    transposition = instrument_named(part.instrument).transposition if named else 0
    return _Player(part, 2 if needs_grand_staff(part, named=named) else 1, transposition)


def _voices(
    player: _Player, notes: list[PlacedNote], grid: BeatGrid, settings: Settings
) -> list[tuple[list[Chord], list[Chord]]]:
    staves = split_hands(notes) if player.staves == 2 else (notes,)
    decays = instrument_named(player.part.instrument).decays
    shortest = Fraction(4, settings.shortest)
    tones = [written_tones(staff, grid, decays=decays, shortest=shortest) for staff in staves]
    return [into_voices(staff, has_bass=staff is tones[-1]) for staff in tones]


def _bar_spans(chords: list[Chord], grid: BeatGrid, *, pickup: bool) -> list[Span]:
    size = grid.metre.bar_quarters
    bars = [(n * size, (n + 1) * size) for n in range(ceil(max(c.end for c in chords) / size))]
    if pickup and len(bars) > 1:
        first = min(chord.start for chord in chords)
        opening = [chord.start for chord in chords if floor(chord.start) == floor(first)]
        if any(start.denominator % 3 == 0 for start in opening):  # a triplet is written whole
            first -= first % (1 if grid.metre.denominator < 8 else Fraction(1, 2))
        bars[0] = first, size
    return bars


def _spelling(
    notes: dict[PlacedNote, list[PlacedNote]], key: Key, transposition: int
) -> dict[PlacedNote, Pitch]:
    every = [placed for main, graces in notes.items() for placed in (*graces, main)]
    pitches = spell([_writable(p.note.midi - transposition) for p in every], key) if every else []
    return dict(zip(every, pitches, strict=True))


def _writable(midi: int) -> int:
    """MusicXML has octaves 0 to 9. MIDI files use lower keys as switches."""
    if midi in WRITABLE_MIDI:
        return midi
    warnings.warn(
        "Notes beyond any staff are written in the nearest octave; --lowest leaves them out.",
        ScorifyWarning,
        stacklevel=1,
    )
    return min(WRITABLE_MIDI[(midi - WRITABLE_MIDI[0]) % 12 :: 12], key=lambda m: abs(m - midi))


def _written_part(player: _Player, name: str, staves: list[Staff]) -> WrittenPart:
    instrument, finished = instrument_named(player.part.instrument), []
    choices = GRAND_STAFF_CLEFS if len(staves) == 2 else [instrument.clefs]
    for staff, usual in zip(staves, choices, strict=True):
        voices, keys = zip(*staff, strict=True)
        midis = [[p.midi for voice in bar for e in voice for p in e.pitches] for bar in voices]
        clefs = choose_clefs(midis, usual, equal=len(staves) == 1 and instrument.grand_staff)
        finished.append(tuple(map(Bar, voices, clefs, keys)))
    return WrittenPart(name, tuple(finished), player.part.instrument, player.transposition)
