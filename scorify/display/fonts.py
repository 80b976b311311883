"""The fonts of printed text."""

import shutil
import tempfile
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

from scorify.core.errors import warn
from scorify.core.score import Score

TEXT_FONTS = "Times New Roman, Times, Liberation Serif, STIXGeneral, serif"
SIGN_FONTS = f"STIXGeneral, {TEXT_FONTS}"  # It is cut like Times, and has sharps and flats.
LAST_LATIN = 0x17F  # Every font in the list has the characters up to here.


def spare_fonts() -> list[str]:
    """They come with matplotlib, so text, sharps and flats can be printed on every system."""
    package = find_spec("matplotlib")
    folder = Path(package.origin or "" if package else "").parent / "mpl-data" / "fonts" / "ttf"
    return [str(folder / f"STIXGeneral{style}.ttf") for style in ("", "Bol", "Italic")]


@contextmanager
def spare_font_folder() -> Iterator[str]:
    """A folder of the spare fonts alone.

    matplotlib's own folder also has a font that draws a box for every character. That one could
    be chosen for a script that the computer has a real font for.
    """
    with tempfile.TemporaryDirectory(prefix="scorify-") as folder:
        for path in spare_fonts():
            shutil.copyfile(path, Path(folder, Path(path).name))
        yield folder


def check_fonts(score: Score) -> None:
    """Warn of characters in the titles, names or lyrics that no font of this computer has."""
    texts = (
        score.title,
        score.composer,
        *(p.name for p in score.parts),
        *(time.title for time in score.times),
        *_lyrics(score),
    )
    rare = (
        letter for letter in "".join(texts) if ord(letter) > LAST_LATIN and letter.isprintable()
    )
    if missing := _without_font(frozenset(rare)):
        warn(
            f"No font of this computer has {' '.join(sorted(missing)[:8])}, so the page shows a "
            "gap; install a font for that script, such as Noto, or set another --title."
        )


def _lyrics(score: Score) -> Iterator[str]:
    bars = (bar for part in score.parts if part.verses for staff in part.staves for bar in staff)
    events = (event for bar in bars for voice in bar.voices for event in voice)
    return (text for event in events for lyric in event.lyrics for text in lyric.texts)


@lru_cache(maxsize=16)  # The page asks after each change.
def _without_font(letters: frozenset[str]) -> frozenset[str]:
    for characters in _character_maps() if letters else ():
        if not (letters := frozenset(own for own in letters if ord(own) not in characters)):
            break
    return letters


def _character_maps() -> Iterator[Container[int]]:
    from matplotlib.font_manager import findSystemFonts
    from matplotlib.ft2font import FT2Font

    for path in [*spare_fonts(), *findSystemFonts()]:
        with suppress(RuntimeError, OSError):
            yield FT2Font(path).get_charmap()
