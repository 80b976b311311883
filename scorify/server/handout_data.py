"""What the page's controls under Handout need to know."""

from dataclasses import replace

from scorify.arrangement.capo import suggested_capo
from scorify.arrangement.transposition import interval_from
from scorify.core.draft import Draft
from scorify.core.keys import Key
from scorify.notation.writing import part_names
from scorify.web.page_data import Json

OFFERED_SEMITONES = range(12, -13, -1)


def handout_view(draft: Draft) -> Json:
    first = draft.pieces[0]
    played_key = (first.played_keys or first.keys)[0]
    capo = suggested_capo(draft)
    return {
        "keys": [[steps, str(_key_after(played_key, steps))] for steps in OFFERED_SEMITONES],
        "capo": capo and {"fret": capo.fret, "shapes": str(capo.shapes)},
        "parts": part_names([draft.parts[part] for part in draft.shown_parts]),
    }


def _key_after(key: Key, semitones: int) -> Key:
    return replace(key, fifths=key.fifths + interval_from(key, semitones).fifths)
