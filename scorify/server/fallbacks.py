"""What to show in place of a project that cannot be shown as it is."""

from collections.abc import Iterator
from dataclasses import replace

from scorify.core.settings import LISTENING_SETTINGS, NOTE_SETTINGS, SETTING_NAMES, Settings
from scorify.project.pieces import PiecePlan
from scorify.project.redoing import without_edits
from scorify.project.state import Project

# The others say how the notes were found, and must stay true to them.
WRITING_SETTINGS = sorted(SETTING_NAMES - {*LISTENING_SETTINGS, *NOTE_SETTINGS, "start", "end"})
PLAIN = Settings(title="Untitled")


def simpler_projects(project: Project) -> Iterator[tuple[Project, str]]:
    """Each with what it lacks, in words. Those that keep most of the user's work come first."""
    settings = project.settings
    chosen = [name for name in WRITING_SETTINGS if getattr(settings, name) != getattr(PLAIN, name)]
    if project.corrections:
        yield replace(project, corrections=project.corrections[:-1]), "its last changed note"
    if project.edits:
        yield replace(project, edits=project.edits[:-1]), "its last changed note"
    for name in chosen:
        yield _without(project, [name]), f"its setting “{name.replace('_', ' ')}”"
    plain_bars = (PiecePlan(),)
    if project.pieces != plain_bars:
        yield replace(project, pieces=plain_bars), "its changed bars"
    if len(project.corrections) + len(project.edits) > 1:
        yield without_edits(project), "its changed notes"
    yield replace(without_edits(_without(project, chosen)), pieces=plain_bars), "your changes"


def _without(project: Project, names: list[str]) -> Project:
    values = {name: getattr(PLAIN, name) for name in names}
    return replace(project, settings=replace(project.settings, **values))
