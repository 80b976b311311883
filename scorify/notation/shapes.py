"""The ways in which one hand can hold a chord on a fretboard."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

from scorify.core.score import Fretboard

LAST_FRET = 20
WIDEST_SPAN = 4  # From the lowest stopped fret to the highest, so the hand covers five.
FINGERS = 4
NO_STRING = 0
MOST_NOTES = 9  # Of a fuller chord, only the outer notes are tried.
Shape = tuple[int, ...]  # each note's string, from 1


def fret_of(midi: int, string: int, board: Fretboard) -> int:
    """Counted from the capo."""
    return midi - board.strings[string - 1] - board.capo


def strings_for(midi: int, board: Fretboard) -> list[int]:
    numbers = range(1, len(board.strings) + 1)
    return [n for n in numbers if 0 <= fret_of(midi, n, board) <= LAST_FRET - board.capo]


@lru_cache(maxsize=4096)
def shapes_of(chord: tuple[int, ...], board: Fretboard) -> list[Shape]:
    """Every playable shape for as many of the notes as can be played. The rest get NO_STRING."""
    reachable = [index for index, midi in enumerate(chord) if strings_for(midi, board)]
    if len(reachable) > MOST_NOTES:
        half = MOST_NOTES // 2
        reachable = reachable[:half] + reachable[-(half + 1) :]
    for count in range(min(len(reachable), len(board.strings)), 0, -1):
        shapes = []
        for kept in combinations(reachable, count):
            for strings in _fingerings([chord[index] for index in kept], board, {}):
                string_of = dict(zip(kept, strings, strict=True))
                shapes.append(tuple(string_of.get(index, NO_STRING) for index in range(len(chord))))
        if shapes:
            return shapes
    return [(NO_STRING,) * len(chord)]


def _fingerings(chord: list[int], board: Fretboard, frets: dict[int, int]) -> Iterator[Shape]:
    """`frets` holds the fret on each string that the earlier notes took."""
    if len(frets) == len(chord):
        if _fingers(frets) <= FINGERS:
            yield tuple(frets)
        return
    midi = chord[len(frets)]
    for string in strings_for(midi, board):
        more = frets | {string: fret_of(midi, string, board)}
        stopped = [fret for fret in more.values() if fret] or [0]
        if string not in frets and max(stopped) - min(stopped) <= WIDEST_SPAN:
            yield from _fingerings(chord, board, more)


def _fingers(frets: dict[int, int]) -> int:
    """How many fingers hold these frets, which are given by string.

    One can bar the lowest fret, unless an open string lies under the bar.
    Another can lie flat across the first two strings.
    """
    stopped = {string: fret for string, fret in frets.items() if fret}
    if not stopped:
        return 0
    lowest_fret = min(stopped.values())
    barred = [string for string, fret in stopped.items() if fret == lowest_fret]
    open_strings = frets.keys() - stopped.keys()
    can_bar = not any(min(barred) < string < max(barred) for string in open_strings)
    fingers = len(stopped)
    if can_bar:
        fingers -= len(barred) - 1
    top_two_share_fret = 1 in stopped and stopped[1] == stopped.get(2)
    top_is_barred = can_bar and 1 in barred
    if top_two_share_fret and not top_is_barred:
        fingers -= 1
    return fingers
