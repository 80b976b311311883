"""A user of the page without a browser: a real take, its file, and the page's requests."""

import json
from fractions import Fraction
from typing import NamedTuple

from helpers import played

from scorify.core.performance import Part, Performance
from scorify.core.score import PEDAL_DOWN, PEDAL_UP
from scorify.core.settings import Settings, updated
from scorify.formats.project.writer import project_file
from scorify.project.state import Project
from scorify.server.changes import SHAPES, changed
from scorify.server.shapes import parse_change
from scorify.server.take import Take
from scorify.web.written import written_bars


class Printed(NamedTuple):
    """One note as the score has it, with its ties joined."""

    part: int
    staff: int
    start_s: float  # Bars come and go, so its place is given by the clock.
    length: Fraction
    midi: int
    name: str
    string: int
    signs: frozenset
    offset: Fraction  # from its bar line


def printed_notes(manuscript):
    """By id. A grace note has no length."""
    notes, bars = {}, written_bars(manuscript)
    for number, part in zip(manuscript.draft.shown_parts, manuscript.score.parts, strict=True):
        for staff, own in enumerate(part.staves):
            for bar, content in zip(bars, own, strict=True):
                for offset, _, event in content.timed_events():
                    at = bar.start + offset
                    blank = Printed(
                        number,
                        staff,
                        round(bar.piece.clock.seconds(at), 4),
                        0,
                        0,
                        "",
                        0,
                        frozenset(),
                        at - bar.line,
                    )
                    _add_event(notes, event, blank)
    return notes


def _add_event(notes, event, blank):
    for note, pitch in zip(event.grace_notes, event.graces, strict=True):
        assert note.id not in notes
        notes[note.id] = blank._replace(midi=pitch.midi, name=pitch.name)
    strings = event.strings or [0] * len(event.notes)
    for note, pitch, string in zip(event.notes, event.pitches, strings, strict=True):
        assert (note.id in notes) == event.tied_from
        first = notes.get(note.id, blank._replace(midi=pitch.midi, name=pitch.name, string=string))
        signs = first.signs | event.signs - {PEDAL_DOWN, PEDAL_UP}
        notes[note.id] = first._replace(length=first.length + event.length, signs=signs)


def project_of(*parts, **settings):
    """Each part is an instrument, and its notes or their text."""
    made = (
        Part(tuple(sorted(played(notes) if isinstance(notes, str) else notes)), instrument)
        for instrument, notes in parts
    )
    return Project(Performance(tuple(made)), updated(Settings(title="Take"), settings))


class Mender:
    def __init__(self, folder, project):
        self.path = folder / "take.scorify"
        self.path.write_bytes(project_file(project, folder))
        self.restart()

    def restart(self):
        self.take = Take(self.path, self.path, self.path.name)

    def do(self, action, **fields):
        """What the page gets besides its view."""
        asked = parse_change(json.dumps({"action": action, **fields}).encode(), SHAPES)
        return self.take.change(lambda now: changed(now, *asked), lambda _: {})

    def set(self, **values):
        return self.do("settings", values=values)

    @property
    def manuscript(self):
        return self.take.now.manuscript

    @property
    def notes(self):
        return printed_notes(self.manuscript)

    @property
    def ids(self):
        """In the order in which they are read."""
        notes = self.notes
        return sorted(notes, key=lambda own: (notes[own].start_s, notes[own].midi))

    def find(self, midi, count=0):
        notes = self.notes
        return [own for own in self.ids if notes[own].midi == midi][count]

    @property
    def lengths(self):
        notes = self.notes
        return [notes[own].length for own in self.ids]

    @property
    def metres(self):
        return [str(time.metre) for time in self.manuscript.score.times]
