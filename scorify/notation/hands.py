"""Which hand plays each note of a keyboard part."""

import numpy as np

from scorify.core.arrays import Ints
from scorify.core.performance import EITHER_HAND, LEFT_HAND
from scorify.notation.editor_network import Editor

REACH = 14  # semitones
FINGERS = 5
STRETCH_COST = 6.0  # This is for each semitone or note more than a hand can take.


def split_hands(editor: Editor) -> Ints:
    """Each note's staff: 0 for the right hand and 1 for the left.

    The network scores each note from its neighbours in time and pitch. Each chord is then split
    at the best place that two hands can reach. A note whose hand is known keeps it.
    """
    known = np.array([placed.note.hand for placed in editor.placed])
    if (known != EITHER_HAND).all():
        return (known == LEFT_HAND).astype(int)
    belief = editor.answers(None).hand
    midi = editor.notes.midi
    gain = belief[:, 1] - belief[:, 0]
    staff = (gain > 0).astype(int)
    for rows in np.split(np.arange(len(midi)), 1 + np.flatnonzero(np.diff(editor.notes.beat))):
        if len(rows) > 1:
            left = _best_split(midi[rows].tolist(), gain[rows].tolist())
            staff[rows] = np.arange(len(rows)) < left
    return np.where(known == EITHER_HAND, staff, known == LEFT_HAND)


def _best_split(midi: list[float], gain: list[float]) -> int:
    """How many of a chord's notes, from the bass up, go to the left hand."""

    def worth(count: int) -> float:
        return sum(gain[:count]) - STRETCH_COST * (_excess(midi[:count]) + _excess(midi[count:]))

    return max(range(len(midi) + 1), key=worth)


def _excess(midi: list[float]) -> float:
    """The semitones and the notes by which these are too much for one hand."""
    return max(0, midi[-1] - midi[0] - REACH) + max(0, len(midi) - FINGERS) if midi else 0
