"""The clefs that the user names, and the treble clef of a lead sheet."""

from dataclasses import replace
from statistics import median

from scorify.core.draft import Draft
from scorify.core.errors import ScorifyError
from scorify.core.instruments import AUTOMATIC
from scorify.core.settings import Settings

LOWEST_TREBLE_MIDI = 60  # A tune that lies mostly under middle C reads better an octave up.


def with_chosen_clefs(draft: Draft, settings: Settings) -> Draft:
    """The settings name them from the top part down."""
    parts = draft.shown_parts
    if len(settings.clef) > len(parts):
        raise ScorifyError(
            f"{len(settings.clef)} clefs were named for {len(parts)} part(s); name fewer."
        )
    clefs = {part: _treble_clef(draft, part) for part in parts if settings.lead_sheet}
    for part, name in zip(parts, settings.clef, strict=False):
        if name != AUTOMATIC:
            clefs[part] = name.replace("8", "_8")
    changed = {part: replace(draft.players[part], clef=clef) for part, clef in clefs.items()}
    return replace(draft, players=draft.players | changed)


def _treble_clef(draft: Draft, part: int) -> str:
    player = draft.players[part]
    sounding = median(note.pitch.midi for piece in draft.pieces for note in piece.notes)
    is_low = sounding - player.transposition < LOWEST_TREBLE_MIDI
    return "treble_8" if is_low or player.instrument.clefs == ("treble_8",) else "treble"
