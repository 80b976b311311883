"""The tools for bars and pieces. Each changes one piece's plan, and they compose in any order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from scorify.core.draft import Draft, DraftNote, DraftPiece
from scorify.core.errors import ScorifyError
from scorify.core.performance import Note
from scorify.core.settings import Settings, updated
from scorify.notation.lengths import DIVISIONS
from scorify.project.pieces import (
    MOST_DOUBLINGS,
    PIECE_SETTINGS,
    RHYTHM_SETTINGS,
    BarStart,
    OtherBars,
    PiecePlan,
    plan_index,
    plans_from,
)
from scorify.project.places import Places
from scorify.project.rebarring import scaled, usual_metre
from scorify.project.redoing import under_settings
from scorify.project.state import Project
from scorify.project.taps import SAME_BAR_RATIO, tapped_runs

TAP_ERROR_S = 0.15
USUAL_DENOMINATORS = (2, 4, 8)
AUTO = "auto"


def _planned(project: Project, draft: Draft, piece: int) -> tuple[Project, int]:
    """The project with a plan for each piece that is shown, and the index of this piece's plan."""
    if not 0 <= piece < len(draft.pieces):
        raise ScorifyError("That piece is no longer there; choose another.")
    starts_s = {own.start_s for own in draft.pieces} | {plan.start_s for plan in project.pieces}
    cuts_s = sorted(starts_s - {0.0})
    if len(cuts_s) >= len(project.pieces):
        project = replace(project, pieces=plans_from(cuts_s, project.pieces))
    return project, plan_index(project.pieces, draft.pieces[piece])


def _with_plan(project: Project, index: int, plan: PiecePlan) -> Project:
    plans = (*project.pieces[:index], plan, *project.pieces[index + 1 :])
    if project.settings.pieces is None and all(own.is_blank for own in plans):
        plans = (PiecePlan(),)  # Scorify found these pieces, and may find others.
    return replace(project, pieces=plans)


def _stating(
    project: Project, index: int, plan: PiecePlan, values: Mapping[str, object]
) -> Project:
    """In a take of one piece these are the take's settings, and in any other the piece's own."""
    names = [name for name in values if name != "title"]
    defaults = {name: getattr(Settings(), name) for name in names}
    if len(project.pieces) == 1:
        shared = {name: values[name] for name in names}
        project = replace(project, settings=updated(project.settings, shared))
        stated = updated(replace(plan.stated, **defaults), {"title": values.get("title")})
        return _with_plan(project, index, replace(plan, stated=stated))
    # What the take says of these things now becomes each piece's own, so that one can differ.
    plans = []
    for own in (*project.pieces[:index], plan, *project.pieces[index + 1 :]):
        held = {name: getattr(own.over(project.settings), name) for name in names}
        plans.append(replace(own, stated=replace(own.stated, **held)))
    project = replace(project, settings=replace(project.settings, **defaults), pieces=tuple(plans))
    stated = updated(plans[index].stated, values)
    return _with_plan(
        project, index, replace(plans[index], stated=replace(stated, title=stated.title or None))
    )


def state(project: Project, draft: Draft, piece: int, values: Mapping[str, object]) -> Project:
    """The user states some of PIECE_SETTINGS for one piece."""
    project, index = _planned(project, draft, piece)
    plan = project.pieces[index]
    if unknown := sorted(values.keys() - set(PIECE_SETTINGS)):
        raise ScorifyError(f"A piece has no setting '{unknown[0]}' of its own.")
    if "time" in values:
        # These two count the beats of the metre that is going.
        values = {**values, "tempo": AUTO, "pickup": AUTO}
        is_tapped = bool(plan.over(project.settings).bars)
        if plan.quarter_s and values["time"] != AUTO:
            plan = replace(plan, guide_quarter_s=None if is_tapped else plan.quarter_s)
            plan = replace(plan, quarter_s=None)
        plan = replace(plan, other_bars=None)
    return _stating(project, index, plan, values)


def reset(project: Project, draft: Draft, piece: int) -> Project:
    project, index = _planned(project, draft, piece)
    values = dict.fromkeys((*RHYTHM_SETTINGS, "swing"), AUTO)
    return _stating(project, index, project.pieces[index].without_tools(), values)


def has_own_bars(project: Project, plan: PiecePlan) -> bool:
    own = plan.over(project.settings)
    is_stated = any(getattr(own, name) not in (None, ()) for name in (*RHYTHM_SETTINGS, "swing"))
    return is_stated or plan != plan.without_tools()


def tap(project: Project, draft: Draft, times_s: Sequence[float]) -> Project:
    """Each run of taps goes to the piece in which it lies."""
    runs = tapped_runs([round(max(0.0, time_s), 3) for time_s in times_s])
    first_s, last_s = _span_s(draft.pieces)
    if runs[-1][-1] < first_s - 2 * TAP_ERROR_S or runs[0][0] > last_s:
        raise ScorifyError("The taps lie outside the music; tap while it plays.")
    if len(runs[0]) == 1:
        return _tap_once(project, draft, runs[0][0])
    for piece in range(len(draft.pieces)):
        own = ([at for at in run if draft.piece_at(at + TAP_ERROR_S) == piece] for run in runs)
        if inside := [run for run in own if len(run) > 1]:
            project = _tap_bars(project, draft, piece, inside)
    return project


def _span_s(pieces: Sequence[DraftPiece]) -> tuple[float, float]:
    played = [own for piece in pieces for note in piece.notes for own in note.played]
    return min(note.onset_s for note in played), max(note.offset_s for note in played)


def _tap_once(project: Project, draft: Draft, time_s: float) -> Project:
    """One tap says only where a bar begins: with a note that is near, or else on a beat."""
    index = draft.piece_at(time_s + TAP_ERROR_S)
    piece = draft.pieces[index]
    onset = Places(piece).onset_near(time_s, TAP_ERROR_S)
    if onset is not None:
        return bar_starts_at(project, draft, next(n.id for n in piece.notes if n.start == onset))
    beat_s = min(piece.grid.beats_s, key=lambda at_s: abs(at_s - time_s))
    return _with_bar_start(project, draft, index, BarStart(beat_s))


def _tap_bars(project: Project, draft: Draft, piece: int, runs: list[list[float]]) -> Project:
    """New taps replace what a tool worked out, and the earlier statements that they contradict."""
    project, index = _planned(project, draft, piece)
    plan = project.pieces[index]
    settings = plan.over(project.settings)
    tapped_bars_s = np.concatenate([np.diff(run) for run in runs])
    bar_s = float(np.median(tapped_bars_s))
    first_s = runs[0][0]
    last_s = runs[-1][-1]

    def agrees(run: tuple[float, ...]) -> bool:
        """Whether earlier taps lie well away from the new ones, and have about their tempo."""
        is_apart = run[-1] < first_s - 2 * bar_s or run[0] > last_s + 2 * bar_s
        ratio = float(np.median(np.diff(run))) / bar_s if len(run) > 1 else 1
        return is_apart and 1 / SAME_BAR_RATIO < ratio < SAME_BAR_RATIO

    from_s = first_s - bar_s
    to_s = last_s + bar_s
    starts = [start for start in plan.bar_starts if not from_s < start.at_s < to_s]
    if any(start.at_s < first_s for start in starts):
        starts.append(BarStart(first_s, is_tap=True))
    plan = replace(
        plan,
        bar_starts=tuple(starts),
        other_bars=None,
        guide_quarter_s=None,
        # Taps and a stated metre leave no choice of note values.
        quarter_s=None if settings.time else plan.quarter_s,
    )
    kept = [list(run) for run in settings.bars if agrees(run)]
    return _stating(project, index, plan, {"bars": kept + runs, "tempo": AUTO, "pickup": AUTO})


def choose_bars(project: Project, draft: Draft, piece: int, bars: OtherBars) -> Project:
    """The choice is of a metre, a tempo and bar lines, so it replaces what was said of those."""
    project, index = _planned(project, draft, piece)
    plan = replace(project.pieces[index], other_bars=bars, quarter_s=None, guide_quarter_s=None)
    return _stating(project, index, plan, dict.fromkeys(RHYTHM_SETTINGS, AUTO))


def scale_values(project: Project, draft: Draft, piece: int, doubles: bool) -> Project:
    """Halve or double the note values."""
    project, index = _planned(project, draft, piece)
    plan, before = project.pieces[index], draft.pieces[piece]
    after = scaled(before, 1 if doubles else -1, keeps_lines=bool(plan.over(project.settings).bars))
    places = {at.denominator for note in after.notes for at in (note.start, note.end)}
    if (
        not Fraction(1, 2**MOST_DOUBLINGS) <= after.scale <= 2**MOST_DOUBLINGS
        or after.scale == before.scale
        or usual_metre(after).denominator not in USUAL_DENOMINATORS
        or not all(any(known % parts == 0 for known in DIVISIONS) for parts in places)
    ):
        how = "longer" if doubles else "shorter"
        raise ScorifyError(
            f"These notes in {usual_metre(before)} cannot be any {how}; choose another metre."
        )
    quarter_s = None if after.scale == 1 else after.clock.usual_quarter_s
    return _with_plan(project, index, replace(plan, quarter_s=quarter_s))


def _note(draft: Draft, number: int) -> tuple[int, DraftNote]:
    if number not in draft.notes:
        raise ScorifyError("That note is no longer there; select another.")
    return draft.notes[number]


def bar_starts_at(project: Project, draft: Draft, number: int) -> Project:
    index, note = _note(draft, number)
    at_s = draft.pieces[index].clock.seconds(note.start)
    # The id leads to the place that was decided, and an edited note may have left that.
    return _with_bar_start(
        project, draft, index, BarStart(at_s, None if note.is_edited else number)
    )


def _with_bar_start(project: Project, draft: Draft, piece: int, start: BarStart) -> Project:
    """It replaces those that are less than a bar away."""
    project, index = _planned(project, draft, piece)
    plan, shown = project.pieces[index], draft.pieces[piece]
    position = shown.clock.position(start.at_s)
    bar_quarters = float(usual_metre(shown).bar_quarters) - 1e-3
    kept = (
        other
        for other in plan.bar_starts
        if abs(shown.clock.position(other.at_s) - position) > bar_quarters
    )
    return _with_plan(
        project, index, replace(plan, bar_starts=(*kept, start._replace(tune=shown.tune)))
    )


def cut_s(draft: Draft, number: int, *, is_after: bool = False) -> float:
    """A time in the recording between a note's chord and the notes before it, or after it."""
    index, note = _note(draft, number)
    earlier, later = list[Note](), list[Note]()
    for own, other in draft.notes.values():
        is_before = (own, other.start) < (index, note.start)
        is_with = (own, other.start) == (index, note.start)
        if draft.pieces[own].tune == draft.pieces[index].tune:
            (earlier if is_before or (is_with and is_after) else later).extend(other.played)
    if not earlier or not later:
        raise ScorifyError(f"No note comes {'after' if is_after else 'before'} that one.")
    first_s = min(played.onset_s for played in later)
    last_s = max((own.onset_s for own in earlier if own.onset_s < first_s), default=0.0)
    return round(first_s - min(TAP_ERROR_S, (first_s - last_s) / 2), 3)


def with_cuts(project: Project, cuts_s: Sequence[float]) -> Project:
    """The user states where the later pieces begin."""
    settings = replace(project.settings, pieces=tuple(sorted(set(cuts_s))))
    return under_settings(project, settings)


def split_at(project: Project, draft: Draft, number: int) -> Project:
    """Another piece begins with this note."""
    index, note = _note(draft, number)
    if note.start == min(other.start for other in draft.pieces[index].notes):
        raise ScorifyError("A piece begins with that note already.")
    project, _ = _planned(project, draft, index)
    cuts_s = [plan.start_s for plan in project.pieces[1:]]
    return with_cuts(project, [*cuts_s, cut_s(draft, number)])


def join_to_earlier(project: Project, draft: Draft, piece: int) -> Project:
    """Two unrelated tunes are then written together."""
    project, index = _planned(project, draft, piece)
    if piece == 0:
        raise ScorifyError("No piece comes before the first one.")
    first = plan_index(project.pieces, draft.pieces[piece - 1])
    kept = (*project.pieces[1 : first + 1], *project.pieces[index + 1 :])
    return with_cuts(project, [plan.start_s for plan in kept])
