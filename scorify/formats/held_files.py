"""On Windows, a file cannot be moved or replaced while another program has it open."""

import time
from pathlib import Path

from scorify.core.errors import ScorifyError

ACCESS_DENIED = 5  # Windows says this if the file that would be replaced is open.
SHARING_VIOLATION = 32
LOCK_VIOLATION = 33
# A virus scanner, a backup program or another Scorify lets go soon. A viewer does not.
PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.6)


def move_file(source: Path, target: Path, *, shown: Path) -> None:
    """Put `source` in the place of `target`, after a short wait if either is held open.

    `shown` is the name by which the user knows the file.
    """
    for pause_s in (0, *PAUSES_S):
        time.sleep(pause_s)
        try:
            source.replace(target)
        except OSError as error:
            if not _is_held(error):
                raise
        else:
            return
    raise ScorifyError(
        f"Cannot write {shown}, because another program has it open or protects it; "
        "close it there, and try again."
    )


def check_not_held(path: Path) -> None:
    """Moving a file onto itself changes nothing, but needs the same right as replacing it."""
    target = path.resolve()
    move_file(target, target, shown=path)


def _is_held(error: OSError) -> bool:
    return getattr(error, "winerror", None) in (ACCESS_DENIED, SHARING_VIOLATION, LOCK_VIOLATION)
