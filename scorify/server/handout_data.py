"""What the page's controls under Handout need to know, and the parts that it downloads."""

from dataclasses import replace

from scorify.arrangement.capo import suggested_capo
from scorify.arrangement.clefs import named_clefs
from scorify.arrangement.transposition import interval_from
from scorify.core.draft import Draft
from scorify.core.keys import Key
from scorify.core.manuscript import Manuscript
from scorify.core.settings import Settings, updated
from scorify.notation.writing import part_names
from scorify.pipeline import Stages, manuscript_of
from scorify.server.mended import Mended
from scorify.web.page_data import Json

OFFERED_SEMITONES = range(12, -13, -1)


def handout_view(draft: Draft, settings: Settings) -> Json:
    """The keys, the capo, the parts and the clefs that the page offers for a handout."""
    first = draft.pieces[0]
    played_key = (first.played_keys or first.keys)[0]
    keys = [[semitones, str(_key_after(played_key, semitones))] for semitones in OFFERED_SEMITONES]
    capo = suggested_capo(draft)
    only_part = None
    if settings.only:
        only_part = draft.parts_of_score.index(draft.shown_parts[0]) + 1
    return {
        "keys": keys,
        "capo": capo and {"fret": capo.fret, "shapes": str(capo.shapes)},
        "parts": _names(draft),
        "clefs": list(named_clefs(draft, settings).values()),
        "only": only_part,
    }


def _names(draft: Draft) -> list[str]:
    return part_names([draft.parts[part] for part in draft.parts_of_score or draft.shown_parts])


def part_downloads(draft: Draft, pdf_url: str) -> list[Json]:
    names = _names(draft)
    return [
        {
            "name": f"PDF, {name} alone",
            "part": name,
            "extension": "pdf",
            "url": f"{pdf_url}?part={n}",
        }
        for n, name in enumerate(names if len(names) > 1 else (), 1)
    ]


def part_alone(now: Mended, wanted: str, stages: Stages) -> Manuscript:
    """One part of the take, with the clef that it has in the score."""
    settings = now.project.settings
    clefs = list(named_clefs(now.manuscript.draft, settings).values())
    alone = updated(settings, {"only": wanted, "clef": clefs})
    return manuscript_of(replace(now.project, settings=alone), stages)


def _key_after(key: Key, semitones: int) -> Key:
    return replace(key, fifths=key.fifths + interval_from(key, semitones).fifths)
