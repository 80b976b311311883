"""The command line, with faults that a test can call up by the names that it gives.

- A take whose title has "slow" in it is listened to until that is cancelled, the first time.
- A score in F sharp major cannot be engraved, and one in C sharp major only where it is in sight.
- A score in C flat major cannot be written, and a part called "Undrawn" is never engraved.
- The change to G flat major cannot be worked out.
- As on Windows, scripts are plain text to the system, and a sound in use cannot be removed.
- As on Windows, a file with a reader cannot be replaced. `take.reader` beside `take.scorify` stands
  for one, and holds the number of tries that it outlasts.
"""

import mimetypes
import sys
import time
from pathlib import Path

from scorify.cli import run
from scorify.core.progress import report
from scorify.server import changes, take, take_data

start_project, manuscript_of, view_of = take.start_project, take.manuscript_of, take_data.view_of
with_settings, unlink, replace = changes.with_settings, Path.unlink, Path.replace
begun = set()


def slow_start_project(source, settings):
    if "slow" in settings.title and source not in begun:
        begun.add(source)
        while True:
            report("Finding notes", 0.5)
            time.sleep(0.02)
    return start_project(source, settings)


def faulty_with_settings(project, settings):
    if str(settings.key) == "Gb major":
        raise IndexError("This is the test's fault.")
    return with_settings(project, settings)


def faulty_manuscript_of(project, stages):
    if str(project.settings.key) == "Cb major":
        raise IndexError("This is the test's fault.")
    return manuscript_of(project, stages)


def faulty_view_of(manuscript, layouts, in_sight=None):
    key = str(manuscript.keys[0][0])
    fails = key == "F# major" or (key == "C# major" and in_sight is None)
    if layouts and (fails or manuscript.performance.parts[0].name == "Undrawn"):
        raise IndexError("This is the test's fault.")
    return view_of(manuscript, layouts, in_sight)


def windows_unlink(path, **options):
    if path.suffix == ".wav":
        raise PermissionError(13, "The file is in use")
    unlink(path, **options)


def windows_replace(source, target):
    reader = target.with_suffix(".reader")
    if reader.exists() and (tries := int(reader.read_text())):
        reader.write_text(str(tries - 1))
        error = PermissionError(13, "Access is denied")
        error.winerror = 5
        raise error
    return replace(source, target)


take.start_project = slow_start_project
changes.with_settings = faulty_with_settings
take.manuscript_of = faulty_manuscript_of
take_data.view_of = faulty_view_of
Path.unlink = windows_unlink
Path.replace = windows_replace
mimetypes.add_type("text/plain", ".js")
mimetypes.add_type("text/plain", ".css")
sys.exit(run(sys.argv[1:]))
