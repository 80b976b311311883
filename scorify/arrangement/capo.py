"""The fret at which a capo gives a guitarist open chords."""

from typing import NamedTuple

from scorify.arrangement.transposition import interval_from
from scorify.core.draft import Draft
from scorify.core.instruments import GUITAR_STRINGS
from scorify.core.keys import Key
from scorify.core.score import NO_CHORD

HIGHEST_FRET = 7
LEAST_GAIN = 0.2  # A capo must open this share of the chords more to be worth putting on.
# A chord is its root's pitch class, and whether it is minor.
Chord = tuple[int, bool]
OPEN_MAJOR = {(root, False) for root in (0, 2, 4, 7, 9)}  # C, D, E, G and A
OPEN_MINOR = {(root, True) for root in (2, 4, 9)}  # Dm, Em and Am
# These are the main chords of a signature, in semitones above its major tonic.
MAIN_CHORDS = ((0, False), (5, False), (7, False), (9, True))


class Capo(NamedTuple):
    fret: int
    shapes: Key  # The hand plays as in this key.


def suggested_capo(draft: Draft) -> Capo | None:
    """For the first piece, if it has chord symbols or a guitar, and no capo or tuning yet."""
    piece = draft.pieces[0]
    key = draft.pieces[0].keys[0]
    boards = [setup.fretboard for setup in draft.setups.values() if setup.fretboard]
    pitched = (draft.setups[part] for part in draft.shown_parts if part not in draft.kits)
    is_for_piano = all(setup.staves == 2 for setup in pitched)
    if is_for_piano or any(board.capo or board.strings != GUITAR_STRINGS for board in boards):
        return None
    symbols = [symbol for symbol in piece.symbols if symbol.kind != NO_CHORD]
    chords = [(symbol.root.midi % 12, symbol.kind.startswith("minor")) for symbol in symbols]
    guitar = [n.pitch.midi for n in piece.notes if draft.parts[n.part].instrument == "guitar"]
    if not chords and not guitar:
        return None
    highest_fret = HIGHEST_FRET
    if guitar and (boards or not chords):
        # The guitarist plays the written notes, and the capo must leave the lowest of them.
        highest_fret = min(HIGHEST_FRET, max(0, min(guitar) - min(GUITAR_STRINGS)))
    chords = chords or [(7 * key.fifths + step, is_minor) for step, is_minor in MAIN_CHORDS]
    shares = [_open_share(chords, fret) for fret in range(highest_fret + 1)]
    fret = shares.index(max(shares))
    if shares[fret] - shares[0] < LEAST_GAIN:
        return None
    return Capo(fret, Key(key.fifths + interval_from(key, -fret).fifths, key.minor, key.mode))


def _open_share(chords: list[Chord], fret: int) -> float:
    shapes = [((root - fret) % 12, is_minor) for root, is_minor in chords]
    return sum(shape in OPEN_MAJOR | OPEN_MINOR for shape in shapes) / len(shapes)
