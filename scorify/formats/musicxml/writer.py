"""MusicXML, plain and compressed. The same score always gives the same bytes."""

import io
import zipfile
from collections.abc import Iterable
from functools import lru_cache, partial

from scorify.core.manuscript import Manuscript
from scorify.core.processes import NO_HELPERS, Helpers, Job
from scorify.core.score import Score
from scorify.formats.musicxml.stretches import Stretch, stretches

PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">\n'
)
CONTAINER = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<container><rootfiles>'
    '<rootfile full-path="score.musicxml" media-type="application/vnd.recordare.musicxml+xml"/>'
    "</rootfiles></container>\n"
)
HEAD = '<note id="head"'  # The exporter begins each notehead so.
REMEMBERED_STRETCHES = 32  # So several outputs of one score share an export.
MIME_TYPE = "application/vnd.recordare.musicxml"


def musicxml(score: Score, helpers: Helpers = NO_HELPERS) -> bytes:
    """The score as the bytes of a MusicXML 4.0 file."""
    jobs = [_exporting(stretch, helpers) for stretch in stretches(score)]
    return _joined(job.result() for job in jobs).replace(HEAD, "<note").encode()


def numbered_musicxml(stretch: Stretch) -> str:
    """A file of this stretch alone, in which the noteheads have the ids "head-0" and so on.

    The bars of its first part have "bar-0" and so on.
    """
    opening, *heads = _joined([_exported(stretch._replace(opens=True))]).split(HEAD)
    document = opening + "".join(f'<note id="head-{n}"{rest}' for n, rest in enumerate(heads))
    opening, *bars = document.split("<measure ", len(stretch.score.times))
    return opening + "".join(f'<measure id="bar-{n}" {rest}' for n, rest in enumerate(bars))


def _joined(exported: Iterable[tuple[str, ...]]) -> str:
    openings, *parts = zip(*exported, strict=True)
    lines = [PROLOGUE + openings[0]]
    for number, bars in enumerate(parts, 1):
        lines += [f'  <part id="P{number}">', *bars, "  </part>"]
    return "\n".join([*lines, "</score-partwise>\n"])


@lru_cache(maxsize=REMEMBERED_STRETCHES)
def _exporting(stretch: Stretch, helpers: Helpers) -> Job[tuple[str, ...]]:
    return helpers.begin(partial(_exported, stretch))


def _exported(stretch: Stretch) -> tuple[str, ...]:
    # music21 is slow to import, and a process that has helpers never needs it.
    from scorify.formats.musicxml.exporter import exported

    return exported(stretch)


def musicxml_file(manuscript: Manuscript) -> bytes:
    return musicxml(manuscript.score, manuscript.helpers)


def mxl_file(manuscript: Manuscript) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("mimetype"), MIME_TYPE)  # first, and uncompressed
        archive.writestr(zipfile.ZipInfo("META-INF/container.xml"), CONTAINER, zipfile.ZIP_DEFLATED)
        archive.writestr(
            zipfile.ZipInfo("score.musicxml"), musicxml_file(manuscript), zipfile.ZIP_DEFLATED
        )
    return buffer.getvalue()
