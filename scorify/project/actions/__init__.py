"""What a musician does to the selected notes, each as the edits that state its result."""

from scorify.project.actions.adding import add_above, draw, paste, paste_at_each, repeat
from scorify.project.actions.lengths import (
    hold,
    move,
    move_end,
    move_start,
    scale_length,
    set_length,
    split,
    toggle_dot,
    toggle_triplet,
)
from scorify.project.actions.pitches import move_on_staff, move_pitch, respell, set_letter
from scorify.project.actions.players import (
    kept_strings,
    move_string,
    set_hand,
    set_part,
    swap_voice,
)
from scorify.project.actions.selection import Edits, Selection
from scorify.project.actions.signs import erase, set_chord, toggle_sign
from scorify.project.actions.syllables import delete, join, push_syllables, set_syllable

__all__ = [
    "Edits",
    "Selection",
    "add_above",
    "delete",
    "draw",
    "erase",
    "hold",
    "join",
    "kept_strings",
    "move",
    "move_end",
    "move_on_staff",
    "move_pitch",
    "move_start",
    "move_string",
    "paste",
    "paste_at_each",
    "push_syllables",
    "repeat",
    "respell",
    "scale_length",
    "set_chord",
    "set_hand",
    "set_length",
    "set_letter",
    "set_part",
    "set_syllable",
    "split",
    "swap_voice",
    "toggle_dot",
    "toggle_sign",
    "toggle_triplet",
]
