"""Whether two directions in a recording are two players, judged by what they turn out to play."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import Bools
from scorify.notes.players import Player

GRID_S = 0.05
ECHO_S = 0.2  # One direction may hear the same note this much later than the other.
MOST_SHARED = 0.4  # Of the quieter direction's notes. Players in unison stay well under this.


def are_one_player(left: Sequence[Player], right: Sequence[Player]) -> bool:
    """Whether the notes from two directions are those of one player.

    A hall or a swaying player puts the same notes on both sides. A keyboard is as wide as two
    players, so its two halves are also one.
    """
    if not left or not right:
        return False
    if all(player.instrument == "piano" for player in (*left, *right)):
        return True
    size = 1 + int(max(n.offset_s for player in (*left, *right) for n in player.notes) / GRID_S)
    smaller, larger = sorted((_roll(side, size) for side in (left, right)), key=np.sum)
    nearby = maximum_filter1d(larger, 2 * round(ECHO_S / GRID_S) + 1, axis=0)
    return bool((smaller & nearby).sum() > MOST_SHARED * smaller.sum())


def _roll(players: Sequence[Player], size: int) -> Bools:
    roll = np.zeros((size, 128), bool)
    for note in (note for player in players for note in player.notes):
        roll[int(note.onset_s / GRID_S) : 1 + int(note.offset_s / GRID_S), note.midi] = True
    return roll
