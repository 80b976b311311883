"""A project's edits and the plans of its pieces, as JSON values."""

from collections.abc import Callable
from dataclasses import fields, replace
from itertools import pairwise
from typing import Any

from scorify.core.chord_names import parse_chord
from scorify.core.errors import ScorifyError
from scorify.core.limits import MOST_BARS, MOST_PARTS
from scorify.core.lyrics import MOST_VERSES
from scorify.core.metre import Metre
from scorify.core.settings import Settings, given_values, updated
from scorify.formats.text.notes_csv import LATEST_S
from scorify.lyrics.shorthand import LONGEST_SHORTHAND
from scorify.notation.fitting import MOST_VOICES
from scorify.project.edits import EDIT_TYPES, MARKS, SIGNS, Edit
from scorify.project.pieces import PIECE_SETTINGS, BarStart, OtherBars, PiecePlan
from scorify.project.state import Passage, Project

LARGEST_ID = 10**9
MOST_STRINGS = 8
MOST_FIFTHS = 40
TYPE_NAMES = {kind: name for name, kind in EDIT_TYPES.items()}
Json = Any


def within(value: float, low: float, high: float) -> float:
    if not low <= value <= high:
        raise ValueError(value)
    return value


def whole(value: int, low: int, high: int) -> int:
    return int(within(value, low, high))


def _note_id(value: int) -> int:
    """The left hand of an easy piano piece has negative ones."""
    whole(abs(value), 1, LARGEST_ID)
    return int(value)


def _time_s(value: float) -> float:
    return within(value, -LATEST_S, LATEST_S)


def _chord_name(name: str) -> str:
    if name != "":
        parse_chord(name)
    return name


# Each field of an edit is checked by its name.
FIELD_CHECKS: dict[str, Callable[[Any], object]] = {
    "note": _note_id,
    "part": lambda value: whole(value, 0, MOST_PARTS),
    "midi": lambda value: whole(value, 0, 127),
    "velocity": lambda value: whole(value, 1, 127),
    "fifths": lambda value: whole(value, -MOST_FIFTHS, MOST_FIFTHS),
    "staff": lambda value: whole(value, 0, 1),
    "voice": lambda value: whole(value, 0, MOST_VOICES - 1),
    "string": lambda value: whole(value, 0, MOST_STRINGS),
    "sign": lambda value: SIGNS[SIGNS.index(value)],
    "mark": lambda value: MARKS[MARKS.index(value)],
    "name": _chord_name,
    "verse": lambda value: whole(value, 0, MOST_VERSES - 1),
    "text": lambda value: str(value)[:LONGEST_SHORTHAND],
    "start_s": _time_s,
    "end_s": _time_s,
    "at_s": _time_s,
    "is_on": bool,
    "is_only_written": bool,
}


def choices_json(project: Project, first_edit: int = 0) -> dict[str, Json]:
    edits = project.edits[first_edit:]
    return {
        "edits": [{"type": TYPE_NAMES[type(edit)]} | vars(edit) for edit in edits],
        "pieces": list(map(_plan_json, project.pieces)),
        "exempt": sorted(project.exempt),
        "uncut": project.uncut,
    }


def _plan_json(plan: PiecePlan) -> Json:
    other = plan.other_bars
    return vars(plan) | {
        "stated": given_values(plan.stated),
        "bar_starts": [start._asdict() for start in plan.bar_starts],
        "other_bars": other and {"metre": str(other.metre), "lines_s": other.lines_s},
    }


def with_choices(project: Project, document: Json) -> Project:
    """The document's edits follow the project's own. Damage raises a ValueError."""
    try:
        edits = tuple(map(_edit, document["edits"]))
        plans = tuple(map(_plan, document["pieces"]))
    except ScorifyError as error:
        raise ValueError(error) from None
    within(plans[0].start_s, 0, 0)
    if any(later.start_s <= earlier.start_s for earlier, later in pairwise(plans)):
        raise ValueError(plans)
    exempt = frozenset(map(int, document["exempt"]))
    uncut = _passage(document["uncut"]) if document.get("uncut") else None
    return replace(project, edits=project.edits + edits, pieces=plans, exempt=exempt, uncut=uncut)


def _passage(entry: Json) -> Passage:
    start_s, end_s = entry
    return Passage(start_s and _time_s(start_s), end_s and _time_s(end_s))


def _edit(entry: Json) -> Edit:
    kind: Any = EDIT_TYPES[entry["type"]]
    return kind(*(FIELD_CHECKS[field.name](entry[field.name]) for field in fields(kind)))


def _plan(entry: Json) -> PiecePlan:
    stated = {name: entry["stated"].get(name) for name in PIECE_SETTINGS}
    within(len(entry["bar_starts"]), 0, MOST_BARS)
    bar_starts = map(_bar_start, entry["bar_starts"])
    other_bars = _other_bars(entry["other_bars"]) if entry["other_bars"] else None
    quarter_s = _quarter_s(entry["quarter_s"])
    guide_quarter_s = _quarter_s(entry["guide_quarter_s"])
    return PiecePlan(
        start_s=_time_s(entry["start_s"]),
        stated=updated(Settings(), stated),
        bar_starts=tuple(bar_starts),
        other_bars=other_bars,
        quarter_s=quarter_s,
        guide_quarter_s=guide_quarter_s,
    )


def _bar_start(entry: Json) -> BarStart:
    return BarStart(
        at_s=_time_s(entry["at_s"]),
        note=entry["note"] and int(entry["note"]),
        tune=int(entry["tune"]),
        is_tap=bool(entry["is_tap"]),
    )


def _other_bars(entry: Json) -> OtherBars:
    # The lines must pass the same checks as bar lines that are given as a setting.
    (lines_s,) = updated(Settings(), {"bars": [entry["lines_s"]]}).bars
    return OtherBars(Metre.parse(entry["metre"]), lines_s)


def _quarter_s(value: Json) -> float | None:
    return value and within(value, 1e-3, 1e3)
