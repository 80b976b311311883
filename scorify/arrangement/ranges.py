"""What each instrument can play, so that no transposition leaves it in silence."""

from collections.abc import Collection

from scorify.core.draft import Draft
from scorify.core.errors import ScorifyError, warn
from scorify.core.pitches import HIGHEST_MIDI, LOWEST_MIDI, note_name, parse_note
from scorify.notation.shapes import LAST_FRET

# These are as they sound, and as wide as a good player's. Other instruments get the piano's.
RANGES = {
    "guitar": ("E2", "C6"),
    "bass": ("B0", "G4"),
    "ukulele": ("G3", "C6"),
    "violin": ("G3", "C8"),
    "viola": ("C3", "A6"),
    "cello": ("C2", "C6"),
    "double bass": ("B0", "G4"),
    "flute": ("B3", "D7"),
    "piccolo": ("D5", "C8"),
    "recorder": ("F3", "D7"),
    "oboe": ("Bb3", "A6"),
    "clarinet": ("D3", "Bb6"),
    "bassoon": ("Bb1", "E5"),
    "saxophone": ("C2", "E6"),
    "soprano saxophone": ("Ab3", "E6"),
    "alto saxophone": ("Db3", "A5"),
    "tenor saxophone": ("Ab2", "E5"),
    "baritone saxophone": ("C2", "A4"),
    "trumpet": ("E3", "E6"),
    "horn": ("B1", "F5"),
    "trombone": ("Bb1", "F5"),
    "tuba": ("D1", "G4"),
    "voice": ("C2", "F6"),
}


def check_ranges(draft: Draft, named: Collection[int]) -> None:
    """Refuses a transposition off an instrument that the user `named`, or off the piano.

    Scorify may have mistaken any other instrument, so that only gets a warning.
    """
    for part in (own for own in draft.shown_parts if own not in draft.kits):
        name = draft.parts[part].instrument or "piano"
        moves = [
            (note.pitch.midi - piece.semitones, note.pitch.midi)
            for piece in draft.pieces
            for note in (piece.notes if piece.semitones else ())
            if note.part == part
        ]
        if fault := _fault(moves, name, *_range_of(draft, part)):
            if part in named or _fault(moves, name, LOWEST_MIDI, HIGHEST_MIDI):
                raise ScorifyError(fault)
            warn(fault)


def _range_of(draft: Draft, part: int) -> tuple[int, int]:
    board = draft.setups[part].fretboard
    if board:
        return min(board.strings), max(board.strings) + LAST_FRET
    if names := RANGES.get(draft.parts[part].instrument or ""):
        return parse_note(names[0]), parse_note(names[1])
    return LOWEST_MIDI, HIGHEST_MIDI


def _fault(moves: list[tuple[int, int]], name: str, lowest: int, highest: int) -> str | None:
    """A note that was played outside the range is not the transposition's fault."""
    moved = [midi for played, midi in moves if lowest <= played <= highest]
    if min(moved, default=lowest) < lowest:
        return (
            f"That transposition goes down to {note_name(min(moved))}, and the {name} ends at "
            f"{note_name(lowest)}; transpose at least {lowest - min(moved)} semitone(s) higher."
        )
    if max(moved, default=highest) > highest:
        return (
            f"That transposition goes up to {note_name(max(moved))}, and the {name} ends at "
            f"{note_name(highest)}; transpose at least {max(moved) - highest} semitone(s) lower."
        )
    return None
