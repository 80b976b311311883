"""Open a result in MuseScore, or else in the system's viewer."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from scorify.cli.terminal import complain
from scorify.formats.registry import SCORE_EXTENSIONS

MUSESCORE_COMMANDS = (
    "mscore4portable",
    "musescore4",
    "mscore",
    "musescore",
    "mscore3",
    "musescore3",
    "org.musescore.MuseScore",
)
FLATPAK = "flatpak/exports/bin/org.musescore.MuseScore"
VIEWABLE = (".pdf", ".html", ".png", ".svg")


def find_musescore() -> str | None:
    """Its command on the path, or else its program in the usual folders of each system."""
    places = (
        ("/Applications", "MuseScore*.app/Contents/MacOS/mscore"),
        (os.environ.get("PROGRAMFILES", "/"), "MuseScore*/bin/MuseScore*.exe"),
        ("/var/lib", FLATPAK),
        (os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share", FLATPAK),
    )
    installed = (
        str(path)
        for top, pattern in places
        for path in sorted(Path(top).glob(pattern), reverse=True)
    )
    return next(filter(None, map(shutil.which, MUSESCORE_COMMANDS)), None) or next(installed, None)


def needs_pages(outputs: list[Path]) -> bool:
    """Whether none of these can be shown, so that a PDF must be written too."""
    kinds = {path.suffix.lower() for path in outputs}
    return kinds.isdisjoint(VIEWABLE) and not (find_musescore() and kinds & {*SCORE_EXTENSIONS})


def show(outputs: list[Path]) -> None:
    """Opens a score in MuseScore, or else a page in the system's viewer."""
    scores = [path for path in outputs if path.suffix.lower() in SCORE_EXTENSIONS]
    program = find_musescore() if scores else None
    path = (
        scores[0] if program else next(path for path in outputs if path.suffix.lower() in VIEWABLE)
    )
    try:
        if sys.platform == "win32" and not program:
            os.startfile(path)
        else:
            command = [
                program or ("open" if sys.platform == "darwin" else "xdg-open"),
                str(path.absolute()),
            ]
            quiet = subprocess.DEVNULL
            subprocess.Popen(
                command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
            )
    except OSError:
        complain(f"Warning: No viewer was found; open {path} yourself.")
