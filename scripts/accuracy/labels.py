"""One recording with whichever labels lie beside it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scorify.core.arrays import Floats
from scorify.evaluation.written import note_table
from scorify.formats.musicxml.sheet import read_sheet


@dataclass(frozen=True)
class Case:
    recording: Path

    def label(self, ending: str) -> Path | None:
        path = self.recording.with_suffix(f".{ending}")
        return path if path.exists() else None

    @property
    def facts(self) -> dict:
        path = self.label("facts.json")
        return json.loads(path.read_text()) if path else {}

    def table(self, kind: str, *columns: str) -> Floats | None:
        """These columns of NAME.KIND.csv. One that it lacks is all ones."""
        if not (path := self.label(f"{kind}.csv")):
            return None
        rows = np.atleast_1d(np.genfromtxt(path, delimiter=",", names=True))
        known = rows.dtype.names
        return np.array([rows[c] if c in known else np.ones(len(rows)) for c in columns]).T

    def played_parts(self) -> list[Floats]:
        """For each part, rows of (onset_s, offset_s, midi)."""
        return _by_part(self.table("notes", "onset_s", "offset_s", "midi", "part"))

    def written_parts(self) -> list[Floats]:
        """For each part, the table that `written_figures` takes."""
        if path := self.label("score.musicxml"):
            sheet = read_sheet(path)
            return [note_table(part.notes, sheet) for part in sheet.parts]
        columns = "quarter", "midi", "length", "downbeat", "staff", "on_beat", "part"
        return _by_part(self.table("score", *columns))


def _by_part(table: Floats | None) -> list[Floats]:
    return [] if table is None else [table[table[:, -1] == n, :-1] for n in np.unique(table[:, -1])]


def cases_in(folder: Path) -> Iterator[Case]:
    """A recording's name has one dot, and a label's has two."""
    return (Case(path) for path in sorted(folder.iterdir()) if len(path.suffixes) == 1)
