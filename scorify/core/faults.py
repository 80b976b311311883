"""An exception that Scorify did not expect, as one sentence and a file of details."""

import platform
import tempfile
import time
import traceback
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

import scorify

NO_VISUAL_CPP = (
    "Windows cannot load one of Scorify's libraries; install the latest Microsoft Visual C++ "
    "Redistributable from Microsoft's website, and try again."
)


def lacks_visual_cpp(error: BaseException) -> bool:
    """Several libraries need that runtime, and Python's installer brings only a part of it."""
    return isinstance(error, ImportError) and "DLL load failed" in str(error)


def explain_fault(error: BaseException) -> str:
    """Saves the traceback, and returns what to tell the user."""
    if lacks_visual_cpp(error):
        return NO_VISUAL_CPP
    cause = f"Scorify met an unexpected {type(error).__name__}"
    if details := _saved_details(error):
        return f"{cause}; the details for a bug report are in {details}."
    reason = " ".join(str(error).split())
    return f"{cause} ({reason}) and could not save the details; check that the disk has room."


def _saved_details(error: BaseException) -> Path | None:
    """In the user's cache folder, or else among the temporary files."""
    heading = f"Scorify {scorify.__version__}, Python {platform.python_version()}"
    details = f"{heading}, {platform.platform()}\n\n{''.join(traceback.format_exception(error))}"
    prefix = time.strftime("scorify-%Y%m%d-%H%M%S-")
    for folder in (user_cache_path("scorify") / "faults", None):
        with suppress(OSError):
            if folder:
                folder.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(
                prefix=prefix, suffix=".txt", dir=folder, delete=False
            ) as file:
                file.write(details.encode(errors="backslashreplace"))
            return Path(file.name)
    return None
