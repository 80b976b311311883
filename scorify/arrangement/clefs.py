"""The clefs that the user names, those of a choir, and the treble clef of a lead sheet."""

from dataclasses import replace
from statistics import median

from scorify.core.draft import Draft
from scorify.core.errors import ScorifyError
from scorify.core.instruments import AUTOMATIC, CHOIR, CHOIR_CLEFS
from scorify.core.settings import Settings

LOWEST_TREBLE_MIDI = 60  # A tune that lies mostly under middle C reads better an octave up.


def with_chosen_clefs(draft: Draft, settings: Settings) -> Draft:
    """The draft with the clefs that the settings call for. One that the user names wins."""
    setups = dict(draft.setups)
    for part, instrument in zip(draft.parts, settings.part_instruments, strict=False):
        choir_clef = CHOIR_CLEFS.get(draft.parts[part].name or "")
        if instrument == CHOIR and choir_clef:
            setups[part] = replace(setups[part], clef=choir_clef, is_in_choir=True)
    if settings.lead_sheet and not settings.easy_piano:
        for part in draft.shown_parts:
            setups[part] = replace(setups[part], clef=_treble_clef(draft, part))
    for part, clef in named_clefs(draft, settings).items():
        if clef == AUTOMATIC:
            continue
        if setups[part].is_kit:
            raise ScorifyError("The drums have a clef of their own; leave theirs automatic.")
        setups[part] = replace(setups[part], clef=clef.replace("8", "_8"))
    return replace(draft, setups=setups)


def named_clefs(draft: Draft, settings: Settings) -> dict[int, str]:
    """For each part of the score. A single clef is meant for the top part that is shown."""
    parts = draft.parts_of_score or draft.shown_parts
    if len(settings.clef) > len(parts):
        raise ScorifyError(
            f"{len(settings.clef)} clefs were named for {len(parts)} part(s); name fewer."
        )
    meant = draft.shown_parts if len(settings.clef) == 1 else parts
    return dict.fromkeys(parts, AUTOMATIC) | dict(zip(meant, settings.clef, strict=False))


def _treble_clef(draft: Draft, part: int) -> str:
    setup = draft.setups[part]
    sounding = median(note.pitch.midi for piece in draft.pieces for note in piece.notes)
    is_low = sounding - setup.transposition < LOWEST_TREBLE_MIDI
    return "treble_8" if is_low or setup.instrument.clefs == ("treble_8",) else "treble"
