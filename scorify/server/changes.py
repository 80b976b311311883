"""What the page can ask for. Each change is a function from the take as it is to a new project."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from scorify.core.errors import ScorifyError
from scorify.core.lyrics import MOST_VERSES
from scorify.core.metre import Metre
from scorify.core.settings import HANDOUT_SETTINGS, WORD_SETTINGS, Settings, updated
from scorify.project import actions, bar_tools
from scorify.project.actions import Selection
from scorify.project.edits import MARKS, SIGNS, Edit
from scorify.project.pieces import OtherBars
from scorify.project.redoing import overridden, without_edits
from scorify.project.shown_edits import as_stored
from scorify.project.state import Passage, Project
from scorify.project.words import has_corrected_tune, with_words_anew
from scorify.recordings import with_settings
from scorify.server.mended import Mended, Outcome
from scorify.server.shapes import Shape, a, fraction, number, one_of, several, whole

# No setting that names a file is among these.
PAGE_SETTINGS = (
    *("start", "end", "lowest", "highest", "pieces", "time", "key", "swing"),
    *("instrument", "parts", "sensitivity", "texture", "tuning", "shortest", "triplets"),
    *("title", "tab", "capo", "strings", "chord_symbols", "lead_sheet", "note_names"),
    *WORD_SETTINGS,
    *HANDOUT_SETTINGS,
)
PART_SETTINGS = ("parts", "lead_sheet", "easy_piano")  # These give the score other parts.
LETTERS = tuple("CDEFGAB")
VERSE = one_of(*range(MOST_VERSES))


class Change(NamedTuple):
    make: Callable[..., Outcome]  # It takes the take, and then the values of the shape's fields.
    shape: Shape


def _to(now: Mended, project: Project, selects: list[int] | None = None) -> Outcome:
    return Outcome(now.history.changed_to(project), selects)


def _settings(now: Mended, values: dict[str, object]) -> Outcome:
    if unknown := sorted(values.keys() - set(PAGE_SETTINGS)):
        raise ScorifyError(f"The page cannot set '{unknown[0]}'; use `scorify transcribe` for it.")
    if "time" in values:  # These two count the beats of the metre that is going.
        values = values | {"tempo": "auto", "pickup": "auto"}
    if "parts" in values:  # Other parts have other players.
        values = {"instrument": []} | values
    if not values.keys().isdisjoint(PART_SETTINGS):
        values = {"clef": [], "only": "auto"} | values
    project = _with(now.project, updated(now.project.settings, values))
    if values.get("lyrics") and has_corrected_tune(project):  # The same text may fit better now.
        project = with_words_anew(project)
    return _to(now, overridden(project, values))


def _with(project: Project, settings: Settings) -> Project:
    settings.check()
    return with_settings(project, settings)


def _cut(now: Mended, notes: list[int], *, name: str) -> Outcome:
    """Until a note is corrected, the rest is read anew, without the taps that are cut off."""
    draft, settings = now.manuscript.draft, now.project.settings
    chosen = Selection(draft, notes, now.project.next_id).notes
    is_end = name == "end"
    cut_s = bar_tools.cut_s(draft, chosen[-1 if is_end else 0].id, is_after=is_end)
    values: dict[str, object] = {name: cut_s}
    if now.project.edits:
        uncut = now.project.uncut or Passage.of(settings)
        return _to(now, replace(_with(now.project, updated(settings, values)), uncut=uncut))
    if not is_end:
        values["pickup"] = "auto"
    runs = [[at_s for at_s in run if (at_s < cut_s) == is_end] for run in settings.bars]
    return _to(now, _with(now.project, updated(settings, values | {"bars": runs})))


def _tool(tool: Callable[..., Project], **shape: Any) -> Change:
    return Change(
        lambda now, *values: _to(now, tool(now.project, now.manuscript.draft, *values)), shape
    )


def _choose_reading(now: Mended, piece: int, time: str, lines_s: list[float]) -> Outcome:
    (checked_s,) = updated(Settings(), {"bars": [lines_s]}).bars
    bars = OtherBars(Metre.parse(time), checked_s)
    return _to(now, bar_tools.choose_bars(now.project, now.manuscript.draft, piece, bars))


def _at_first_note(tool: Callable[..., Project]) -> Change:
    def make(now: Mended, notes: list[int]) -> Outcome:
        first = Selection(now.manuscript.draft, notes, now.project.next_id).notes[0]
        return _to(now, tool(now.project, now.manuscript.draft, first.id))

    return Change(make, {"notes": several(whole)})


def _edit(
    action: Callable[..., Iterable[Edit]], now: Mended, notes: list[int], *values: Any
) -> Outcome:
    project = now.project
    chosen = Selection(now.manuscript.draft, notes, project.next_id)
    if edits := list(action(chosen, *values)):
        kept = actions.kept_strings(chosen.draft, project.edits, edits)
        edits = [*kept, *edits]
    selected = chosen.reused + chosen.added or chosen.ids
    edits, selected = as_stored(edits, selected, chosen.draft, project)
    outcome = _to(now, replace(project, edits=(*project.edits, *edits)), selected)
    return outcome._replace(is_edit=True)


def _on_notes(action: Callable[..., Iterable[Edit]], **shape: Any) -> Change:
    return Change(partial(_edit, action), {"notes": several(whole)} | shape)


def _on_place(action: Callable[..., Iterable[Edit]], **shape: Any) -> Change:
    return Change(lambda now, *values: _edit(action, now, [], *values), shape)


CHANGES = {
    "undo": Change(lambda now: Outcome(now.history.undone()), {}),
    "redo": Change(lambda now: Outcome(now.history.redone()), {}),
    "settings": Change(_settings, {"values": a(dict)}),
    "forget edits": Change(lambda now: _to(now, without_edits(now.project)), {}),
    # Bars and pieces
    "state": _tool(bar_tools.state, piece=whole, values=a(dict)),
    "tap": _tool(bar_tools.tap, timesS=several(number)),
    "forget bars": _tool(bar_tools.reset, piece=whole),
    "scale values": _tool(bar_tools.scale_values, piece=whole, doubles=a(bool)),
    "choose reading": Change(
        _choose_reading, {"piece": whole, "time": a(str), "linesS": several(number)}
    ),
    "bar starts": _at_first_note(bar_tools.bar_starts_at),
    "split piece": _at_first_note(bar_tools.split_at),
    "join pieces": _tool(bar_tools.join_to_earlier, piece=whole),
    "cut start": Change(partial(_cut, name="start"), {"notes": several(whole)}),
    "cut end": Change(partial(_cut, name="end"), {"notes": several(whole)}),
    # Notes
    "pitch": _on_notes(actions.move_pitch, semitones=whole),
    "letter": _on_notes(actions.set_letter, letter=one_of(*LETTERS)),
    "step": _on_notes(actions.move_on_staff, steps=whole),
    "respell": _on_notes(actions.respell),
    "length": _on_notes(actions.set_length, quarters=fraction),
    "scale length": _on_notes(actions.scale_length, factor=fraction),
    "dot": _on_notes(actions.toggle_dot),
    "triplet": _on_notes(actions.toggle_triplet),
    "hold": _on_notes(actions.hold),
    "move": _on_notes(actions.move, quarters=fraction),
    "move start": _on_notes(actions.move_start, quarters=fraction),
    "move end": _on_notes(actions.move_end, quarters=fraction),
    "split": _on_notes(actions.split),
    "join": _on_notes(actions.join),
    "hand": _on_notes(actions.set_hand, staff=one_of(0, 1)),
    "voice": _on_notes(actions.swap_voice),
    "part": _on_notes(actions.set_part, part=whole),
    "string": _on_notes(actions.move_string, direction=one_of(-1, 1)),
    "sign": _on_notes(actions.toggle_sign, sign=one_of(*SIGNS)),
    "erase": _on_notes(actions.erase, mark=one_of(*MARKS)),
    "add above": _on_notes(actions.add_above, letter=one_of("", *LETTERS)),
    "repeat": _on_notes(actions.repeat, direction=one_of(-1, 1)),
    "paste": _on_notes(actions.paste, copied=several(whole)),
    "paste at each": _on_notes(actions.paste_at_each, copied=several(whole)),
    "delete": _on_notes(actions.delete),
    "draw": _on_place(actions.draw, midi=whole, startS=number, endS=number),
    "chord": _on_place(actions.set_chord, atS=number, text=a(str)),
    # Words
    "syllable": _on_notes(actions.set_syllable, verse=VERSE, text=a(str)),
    "push words": _on_notes(
        actions.push_syllables, verse=VERSE, direction=one_of(-1, 1), isOneLine=a(bool)
    ),
}
SHAPES = {action: change.shape for action, change in CHANGES.items()}


def changed(now: Mended, action: str, values: list[Any]) -> Outcome:
    """The values are those that `shapes.parse_change` has checked."""
    outcome = CHANGES[action].make(now, *values)
    is_step = action in ("undo", "redo")
    return (
        outcome
        if is_step or outcome.is_edit
        else outcome._replace(idle_remark=_idle_remark(action, values))
    )


def _idle_remark(action: str, values: list[Any]) -> str:
    """What to say if the score is the same afterwards."""
    named = {name for value in values if isinstance(value, dict) for name in value}
    if "sensitivity" in named:
        return "That finds the same notes. Press it again for a greater change."
    if "swing" in named:
        return "That changes nothing here. Swing concerns uneven eighths, and not 6/8 or 12/8."
    if "chord_symbols" in named:
        return "To type a chord symbol, select a note and press Ctrl K."
    if action == "bar starts":
        return "A bar starts there already."
    return "That changes nothing in this score."
