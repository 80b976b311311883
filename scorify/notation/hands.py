"""Which hand plays each note of a keyboard part."""

from collections.abc import Sequence
from heapq import nsmallest
from itertools import groupby
from typing import NamedTuple

from scorify.core.grid import PlacedNote

BEAM = 8
HOMES = (52.0, 70.0)  # where the left and the right hand rest
LIMITS = (62, 59)  # past these, a hand is in the other staff's range
REACH = 13  # semitones
STRETCH_COST = 1.0  # for each semitone beyond the reach
HELD_STRETCH = 1.0
MOVE_COST = 0.012  # for each squared semitone
AWAY_COST = 0.06  # for each semitone past the limit
CROWD_COST = 0.8  # for each further note in one hand
CROSSING_COST = 2.0
FOLLOWING = 0.4  # how far a hand's centre moves towards each note
RELEASE_S = 0.1  # a key let go this soon does not bind the hand


class _Hand(NamedTuple):
    centre: float
    held: tuple[PlacedNote, ...]


class _Guess(NamedTuple):
    cost: float
    left: _Hand
    right: _Hand
    split: int  # how many of the chord's notes go to the left hand
    before: "_Guess | None"


def split_hands(notes: Sequence[PlacedNote]) -> tuple[list[PlacedNote], list[PlacedNote]]:
    """The right hand's notes and the left's, such that the hands move and stretch least."""
    ordered = sorted(notes, key=lambda placed: (placed.start, placed.note.midi))
    chords = [tuple(chord) for _, chord in groupby(ordered, key=lambda placed: placed.start)]
    beam = [_Guess(0.0, _Hand(HOMES[0], ()), _Hand(HOMES[1], ()), 0, None)]
    for chord in chords:
        guesses = [
            _extended(guess, chord, split) for guess in beam for split in range(len(chord) + 1)
        ]
        beam = nsmallest(BEAM, guesses, key=lambda guess: guess.cost)
    right: list[PlacedNote] = []
    left: list[PlacedNote] = []
    guess = beam[0]
    for chord in reversed(chords):
        left += reversed(chord[: guess.split])
        right += reversed(chord[guess.split :])
        guess = guess.before or guess
    return right[::-1], left[::-1]


def _extended(guess: _Guess, chord: tuple[PlacedNote, ...], split: int) -> _Guess:
    now_s = chord[0].note.onset_s + RELEASE_S
    left_cost, left = _played(guess.left, chord[:split], now_s)
    right_cost, right = _played(guess.right, chord[split:], now_s)
    away = sum(max(0, placed.note.midi - LIMITS[0]) for placed in chord[:split])
    away += sum(max(0, LIMITS[1] - placed.note.midi) for placed in chord[split:])
    crossed = any(low.note.midi > high.note.midi for low in left.held for high in right.held)
    cost = guess.cost + left_cost + right_cost + AWAY_COST * away + CROSSING_COST * crossed
    return _Guess(cost, left, right, split, guess)


def _played(hand: _Hand, struck: tuple[PlacedNote, ...], now_s: float) -> tuple[float, _Hand]:
    held = (*(placed for placed in hand.held[-5:] if placed.note.offset_s > now_s), *struck)
    if not struck:
        return 0.0, _Hand(hand.centre, held)
    keys = [placed.note.midi for placed in held]
    # An earlier note may be in the pedal rather than in the hand, so it binds only a little.
    chord_stretch = max(0, struck[-1].note.midi - struck[0].note.midi - REACH)
    move = (struck[0].note.midi + struck[-1].note.midi) / 2 - hand.centre
    stretch = min(max(0, max(keys) - min(keys) - REACH), chord_stretch + HELD_STRETCH)
    cost = (
        MOVE_COST * min(move**2, REACH * abs(move))
        + STRETCH_COST * stretch
        + CROWD_COST * (len(held) - 1)
    )
    return cost, _Hand(hand.centre + FOLLOWING * move, held)
