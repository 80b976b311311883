"""Which name a pitch takes: F sharp or G flat."""

from collections.abc import Sequence

import numpy as np

from scorify.core.keys import Key, Pitch

NEARBY_NOTES = 12  # So many notes to each side count as nearby.
KEY_SHARE = 0.5  # The rest of the weight goes to the notes nearby, which follow a change of key.
# A key's notes centre on this many fifths above the signature's major tonic.
MAJOR_CENTRE = 2.4
MINOR_CENTRE = 3.2
BLUE_NOTES = 2.5  # A blues lies this much further towards the flats.
# A note that rises by a semitone is likelier a sharp, and one that falls a flat.
LEADING_PULL = 2.0
SINGLE_ACCIDENTALS = (-8, 12)  # F flat to B sharp
LOOK_AHEAD_NOTES = 6
STEP = 2


def spell(midis: Sequence[int], key: Key) -> list[Pitch]:
    """Each pitch of a line, or of chords in order, as near on the line of fifths as it can be."""
    midi = np.array(midis)
    centre = key.fifths + (MINOR_CENTRE if key.minor else MAJOR_CENTRE)
    if key.mode == "blues":
        centre -= BLUE_NOTES
    plain = _nearest(midi, np.full(len(midi), centre))

    window = np.ones(2 * NEARBY_NOTES + 1)
    nearby_sums = np.convolve(plain - plain.mean(), window)[NEARBY_NOTES:-NEARBY_NOTES]
    drift = nearby_sums / len(window)
    resolutions = np.array([_resolution(midis, index) for index in range(len(midi))])
    fifths = _nearest(midi, centre + (1 - KEY_SHARE) * drift + LEADING_PULL * resolutions)

    flattest, sharpest = SINGLE_ACCIDENTALS
    is_double = (fifths < flattest) | (fifths > sharpest)
    simplest = _nearest(midi, np.full(len(midi), 2.0))  # D is the middle of the natural notes.
    fifths = np.where(is_double, simplest, fifths)

    over_signature = plain - key.fifths
    in_scale = (over_signature >= -1) & (over_signature <= 5)
    is_leading_note = key.minor & (over_signature == 8)
    fifths = np.where(in_scale | is_leading_note, plain, fifths)
    return [Pitch(*pair) for pair in zip(midis, fifths.tolist(), strict=True)]


def _nearest(midi: np.ndarray, centre: np.ndarray) -> np.ndarray:
    fifths = 7 * midi % 12
    return np.asarray(fifths + 12 * np.round((centre - fifths) / 12).astype(int))


def _resolution(midis: Sequence[int], index: int) -> int:
    """1 if the note next moves up a semitone, -1 if down, else 0."""
    moves = (midi - midis[index] for midi in midis[index + 1 : index + 1 + LOOK_AHEAD_NOTES])
    move = next((move for move in moves if 0 < abs(move) <= STEP), 0)
    return move if abs(move) == 1 else 0
