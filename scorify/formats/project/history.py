"""The steps of Undo and Redo, which the page adds to a project file so that they outlive it."""

import io
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from scorify.core.errors import ScorifyError
from scorify.formats.project.archive import DAMAGE, member_bytes, read_json, write_json
from scorify.formats.project.choices import Json, choices_json, whole, with_choices, within
from scorify.formats.project.hearings import HEARING_ROOM
from scorify.formats.project.reader import project_in, settings_of
from scorify.formats.project.writer import project_file, settings_json
from scorify.project.history import MOST_LISTENINGS, MOST_STEPS, History
from scorify.project.state import Project

HISTORY_MEMBER = "history.json"


def history_file(history: History, folder: Path) -> bytes:
    """The project's file. Each step holds what differs from it, and each listening is kept once."""
    now = history.project
    steps = (now, *history.past, *history.future)
    listenings = {id(step.performance): step for step in reversed(steps)}
    others = [step for step in listenings.values() if step.performance is not now.performance]
    numbers = {id(step.performance): number for number, step in enumerate((now, *others))}

    def step_json(step: Project) -> Json:
        shared = _shared_edits(step, now)
        return {
            "listening": numbers[id(step.performance)],
            "settings": settings_json(step.settings, folder),
            "shared_edits": shared,
            **choices_json(step, shared),
        }

    buffer = io.BytesIO(project_file(now, folder))
    with zipfile.ZipFile(buffer, "a") as archive:
        document = {
            "shares_hearings": [other.hearings is now.hearings for other in others],
            "past": list(map(step_json, history.past)),
            "future": list(map(step_json, history.future)),
        }
        write_json(archive, HISTORY_MEMBER, document)
        for number, other in enumerate(others, 1):
            own = replace(other, hearings=(), lines=()) if other.hearings is now.hearings else other
            content = project_file(replace(own, edits=()), folder)
            archive.writestr(zipfile.ZipInfo(f"listening-{number}.scorify"), content)
    return buffer.getvalue()


def _shared_edits(step: Project, now: Project) -> int:
    """How many edits both begin with. Nearly always, that is all that the shorter one has."""
    count = min(len(step.edits), len(now.edits))
    return count if step.edits[:count] == now.edits[:count] else 0


def read_history(path: Path, project: Project) -> History:
    """`project` is the file's. If its steps are missing or damaged, it opens without them."""
    with suppress(ScorifyError, *DAMAGE), zipfile.ZipFile(path) as archive:
        file_bytes = path.stat().st_size
        document = read_json(archive, HISTORY_MEMBER, file_bytes)
        within(len(document["shares_hearings"]), 0, MOST_LISTENINGS)
        within(len(document["past"]) + len(document["future"]), 0, MOST_STEPS)
        listenings = [project]
        for number, is_shared in enumerate(document["shares_hearings"], 1):
            name = f"listening-{number}.scorify"
            content = member_bytes(archive, name, HEARING_ROOM.bytes_for(file_bytes))
            other = project_in(io.BytesIO(content), path)
            shared = replace(other, hearings=project.hearings, lines=project.lines)
            listenings.append(shared if is_shared else other)

        def step(entry: Json) -> Project:
            heard = listenings[whole(entry["listening"], 0, MOST_LISTENINGS)]
            earlier = replace(
                heard,
                settings=settings_of(entry["settings"], path.absolute()),
                edits=project.edits[: whole(entry["shared_edits"], 0, len(project.edits))],
            )
            return with_choices(earlier, entry)

        return History(project, *(tuple(map(step, document[way])) for way in ("past", "future")))
    return History(project)
