"""Hundreds of random edits, bar changes, undos and restarts, on several kinds of music."""

import os
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from helpers import BASS, TUNE, played
from mending import Mender, project_of
from validity import check_document

from scorify import ScorifyError
from scorify.core.performance import Note
from scorify.formats.musicxml.writer import musicxml

STEPS = 70
SEEDS = range(int(os.environ.get("SCORIFY_EDITING_SEEDS", "1")))
CHORDS = "G3+B3+D4:2 G3+B3:2 C4+E4:2 A3+C4+F#4:2 B3+D4 G3+D4 A3+C4:2 G3+B3+D4:4"
WALTZ = "C5 E5 G5 C6:2 G5 A5 F5 A5 G5:3 F5 D5 B4 C5:3"
TRIPLETS = "C5:1/3 D5:1/3 E5:1/3 F5 G5:1/4 A5:1/4 B5:1/2 C6 r:1/2 E5:1/2 D5:3/2 B4:1/2 C5:1"


def pedalled_piano():
    notes = played(TUNE, touch=0.4, jitter_s=0.01) + [
        replace(note, sustain_s=0.5) for note in played(BASS, touch=0.6)
    ]
    return project_of(("piano", notes + played(CHORDS, jitter_s=0.01, seed=1)))


def ornamented_line():
    trill = [Note(5.1 + 0.08 * n, 5.18 + 0.08 * n, 81 - 2 * (n % 2)) for n in range(14)]
    grace = Note(0.83, 0.9, 79)
    notes = [*played(TRIPLETS), *trill, grace, *played("E5 C5:2", start_s=6.3)]
    return project_of(("clarinet", notes), instrument="clarinet")


MUSIC = {
    "piano": pedalled_piano,
    "ornaments": ornamented_line,
    "tablature": lambda: project_of(("guitar", CHORDS), tab=True, chord_symbols=True),
    "song": lambda: project_of(
        ("voice", TUNE), ("piano", played(CHORDS) + played(BASS)), chord_symbols=True
    ),
    "lead sheet": lambda: project_of(("flute", TUNE), ("guitar", CHORDS), lead_sheet=True),
    "repeats": lambda: project_of(("flute", f"{TUNE} {TUNE} {TUNE}"), repeats=True),
    "two pieces": lambda: project_of(("violin", played(TUNE) + played(WALTZ, 150, start_s=30))),
}
RHYTHM = {"start_s", "length"}
PITCH = {"midi", "name", "string"}
# Each action's fields, what it may change of the notes that it names, and its inverse's fields.
EDITS = [
    *(("pitch", {"semitones": n}, PITCH, {"semitones": -n}) for n in (1, -1, 3, -4, 12)),
    ("letter", {"letter": "F"}, PITCH, None),
    *(("step", {"steps": n}, PITCH, None) for n in (1, -5)),
    ("respell", {}, {"name"}, None),
    *(("length", {"quarters": own}, {"length"}, None) for own in ("1/4", "1/2", "2", "4")),
    ("scale length", {"factor": "2"}, {"length"}, {"factor": "1/2"}),
    ("dot", {}, {"length"}, None),
    ("triplet", {}, RHYTHM | {"string"}, None),
    ("hold", {}, {"length"}, None),
    *(
        ("move", {"quarters": there}, {"start_s", "string"}, {"quarters": back})
        for there, back in (("1/2", "-1/2"), ("-1/4", "1/4"), ("1/3", "-1/3"), ("-1", "1"))
    ),
    ("move start", {"quarters": "1/4"}, RHYTHM | {"string"}, None),
    ("move end", {"quarters": "1/2"}, {"length"}, {"quarters": "-1/2"}),
    ("split", {}, {"length"}, None),
    ("join", {}, {"length"}, None),
    *(("hand", {"staff": staff}, {"staff"}, None) for staff in (0, 1)),
    *(("part", {"part": part}, {"part", "staff"}, None) for part in (0, 1)),
    ("voice", {}, set(), None),
    *(("string", {"direction": n}, {"string"}, None) for n in (1, -1)),
    *(("sign", {"sign": sign}, set(), None) for sign in ("staccato", "fermata", "trill")),
    ("sign", {"sign": "grace"}, RHYTHM | {"staff", "string"}, None),
    ("erase", {"mark": "pedal"}, set(), None),
    ("add above", {"letter": ""}, set(), None),
    *(("repeat", {"direction": n}, set(), None) for n in (1, -1)),
    ("delete", {}, set(), None),
]


def differences(before, after):
    """The fields that differ in each note that both have, apart from its place in the bar."""
    fields = [name for name in next(iter(before.values()))._fields if name != "offset"]
    return {
        own: {name for name in fields if getattr(before[own], name) != getattr(after[own], name)}
        for own in before.keys() & after.keys()
    }


def is_in_chord_with(own, others, notes):
    return any(notes[other][:3] == notes[own][:3] for other in others if other in notes)


def next_chord(own, notes):
    """The chord that follows on the note's staff, and the next that has its pitch."""
    part, staff, start_s = notes[own][:3]
    later = {n: note for n, note in notes.items() if note.part == part and note.start_s > start_s}
    same_pitch = [note.start_s for note in later.values() if note.midi == notes[own].midi]
    on_staff = [note.start_s for note in later.values() if note.staff == staff]
    starts_s = {min(same_pitch, default=None), min(on_staff, default=None)}
    return {n for n, note in later.items() if note.start_s in starts_s}


class RandomUser:
    def __init__(self, folder, project, seed):
        self.user, self.random, self.done = Mender(folder, project), Random(seed), Counter()
        self.past, self.future = [], []

    def do(self, action, **fields):
        """The answer, or None if the change is refused. Then nothing has changed."""
        before, project = self.user.manuscript.score, self.user.take.now.project
        try:
            answer = self.user.do(action, **fields)
        except ScorifyError:
            assert self.user.take.now.project is project
            return None
        if self.user.take.now.project is not project:
            self.past, self.future = [*self.past, before], []
        self.done[action] += 1
        return answer

    def some_notes(self):
        ids = self.user.ids
        first = self.random.randrange(len(ids))
        return ids[first : first + self.random.choice((1, 1, 1, 2, 3, 6))]

    def edit(self):
        action, fields, may_change, inverse = self.random.choice(EDITS)
        chosen, before, document = (
            self.some_notes(),
            self.user.notes,
            musicxml(self.user.manuscript.score),
        )
        if (answer := self.do(action, notes=chosen, **fields)) is None:
            return
        after = self.user.notes
        named = self.named(action, chosen, before)
        for own, changed in differences(before, after).items():
            allowed = may_change | {"signs"} if own in named else set()
            if not before[own].length:  # A grace note goes with the note that it leads into.
                allowed |= RHYTHM | {"staff", "part", "string", "signs"}
            if not before[own].string:  # The tablature lacked it, and a string may now be free.
                allowed |= {"string"}
            if is_in_chord_with(own, named, before) or is_in_chord_with(own, named, after):
                # A sign belongs to a chord. A note that was moved into one has borrowed its signs.
                is_borrower = self.past_draft.notes[own][1].is_edited
                allowed |= {"signs"} if action == "sign" or is_borrower else set()
            if self.is_squeezed(own):  # It found no free voice, and a warning says so.
                allowed |= RHYTHM
            if "start_s" in allowed and self.depends_on_bars("repeats"):
                allowed |= {"length"}  # No note is tied over a repeat sign.
            assert changed <= allowed, (action, chosen, own, before[own], after[own])
        assert after.keys() - before.keys() <= set(answer["selects"])
        gone = {own for own in before.keys() - after.keys() if before[own].length}
        assert gone <= (named if action in ("delete", "join") else set())
        self.check_result(action, fields, chosen, before, after)
        self.invert(action, inverse, chosen, answer["selects"], document)

    def is_squeezed(self, own):
        drafts = self.past_draft, self.user.manuscript.draft
        return any(draft.notes[own][1].is_squeezed for draft in drafts)

    def named(self, action, chosen, notes):
        """Two tools name a neighbour too: the next note, or one that ends where this begins."""
        drafted = {own: note for own, (_, note) in self.past_draft.notes.items()}
        if action == "join":
            # Another voice may move while a note is held, so its own next note begins at its end.
            ends = {(drafted[own].part, drafted[own].staff, drafted[own].end) for own in chosen}
            at_ends = (own for own, n in drafted.items() if (n.part, n.staff, n.start) in ends)
            return {*chosen, *at_ends, *(own for note in chosen for own in next_chord(note, notes))}
        if action != "move start":
            return set(chosen)
        starts = {drafted[own].start for own in chosen}
        return {*chosen, *(own for own, note in drafted.items() if note.end in starts)}

    def check_result(self, action, fields, chosen, before, after):
        for own in (own for own in chosen if before[own].length):
            if action == "pitch":
                assert after[own].midi == before[own].midi + fields["semitones"]
            elif action == "length":
                assert after[own].length == Fraction(fields["quarters"])
            elif action == "part":
                assert after[own].part == fields["part"]
            elif action == "delete":
                assert own not in after

    def invert(self, action, inverse, chosen, selects, document):
        if self.random.random() < 0.5:
            return
        if inverse:
            answer = self.do(action, notes=chosen, **inverse)
        elif action in ("add above", "repeat"):
            answer = self.do("delete", notes=selects)
        elif action == "split" and len(chosen) == 1:
            answer = self.do("join", notes=chosen + selects)
        else:
            return
        if answer:
            self.done["inverse"] += 1
            assert musicxml(self.user.manuscript.score) == document, (action, chosen)

    def type_chord(self):
        before, own = self.user.notes, self.some_notes()[0]
        index, note = self.user.manuscript.draft.notes[own]
        at_s = self.user.manuscript.draft.pieces[index].clock.seconds(note.start)
        self.do("chord", atS=at_s, text=self.random.choice(("F#m7/A", "", "C7b9", "N.C.")))
        assert not any(differences(before, self.user.notes).values())

    def draw(self):
        before = self.user.notes
        start_s = max(0, before[self.some_notes()[0]].start_s + self.random.uniform(-0.5, 0.5))
        midi = self.random.randrange(55, 80)
        if answer := self.do(
            "draw", midi=midi, startS=start_s, endS=start_s + self.random.random()
        ):
            assert not any(differences(before, self.user.notes).values())
            assert self.user.notes.keys() == {*before, *answer["selects"]}

    def paste(self):
        before, copied, target = self.user.notes, self.some_notes(), self.some_notes()
        action = self.random.choice(("paste", "paste at each"))
        if answer := self.do(action, notes=target, copied=copied):
            after, pasted = self.user.notes, answer["selects"]
            copies = range(1, len(target) + 1) if action == "paste at each" else [1]
            assert len(pasted) in [count * len(copied) for count in copies]
            first_s = min(after[own].start_s for own in pasted)
            assert all(before[own].start_s >= first_s for own in before.keys() - after.keys())
            changed = differences(before, after)
            assert all(
                changed[own] <= {"string"} for own in changed.keys() - pasted if before[own].length
            )

    def start_bar(self):
        before, own = self.user.notes, self.some_notes()[0]
        if self.do("bar starts", notes=[own]):
            if self.depends_on_bars("repeats"):
                return
            after = self.user.notes
            assert (after.keys(), after[own].offset) == (before.keys(), 0)
            is_in_tuplet = any(note.offset.denominator % 3 == 0 for note in before.values())
            allowed = {"start_s", "length", "signs", "string"} if is_in_tuplet else set()
            assert all(changed <= allowed for changed in differences(before, after).values())

    def change_bars(self):
        piece = self.random.randrange(len(self.user.manuscript.draft.pieces))
        lines_s = self.user.manuscript.draft.pieces[piece].grid.bar_lines_s.tolist()
        action, fields = self.random.choice(
            [
                ("scale values", {"doubles": True}),
                ("scale values", {"doubles": False}),
                ("state", {"values": {"time": self.random.choice(("3/4", "6/8", "4/4"))}}),
                ("state", {"values": {"key": "Eb", "title": "<Air> & 歌"}}),
                ("tap", {"timesS": [at_s + 0.6 for at_s in lines_s[:3]]}),
                ("forget bars", {}),
                ("split piece", {"notes": self.some_notes()}),
                ("join pieces", {}),
            ]
        )
        before = {own: note.midi for own, note in self.user.notes.items()}
        self.do(action, piece=piece, **fields)
        after = {own: note.midi for own, note in self.user.notes.items()}
        assert after == before or self.depends_on_bars("lead_sheet", "repeats")

    def cut(self):
        """It takes off little, so that most of the music is left for the other changes."""
        is_end = self.random.random() < 0.5
        before, ids = self.user.notes, self.user.ids
        if not self.user.take.now.project.edits or len(ids) < 12:
            return
        if self.do("cut end" if is_end else "cut start", notes=[ids[-4 if is_end else 3]]):
            after = self.user.notes
            if not self.depends_on_bars("repeats"):
                assert after.keys() < before.keys()
                changed = differences(before, after)
                assert all(changed[own] <= {"string"} for own in after if before[own].length)

    def depends_on_bars(self, *views):
        """Under other bars, a lead sheet may have another tune, and repeats another form."""
        return any(getattr(self.user.take.now.project.settings, view) for view in views)

    def step(self):
        action, source, target = self.random.choice(
            [("undo", self.past, self.future)] * 2 + [("redo", self.future, self.past)]
        )
        now = self.user.manuscript.score
        self.user.do(action)
        if source:
            target.append(now)
            self.done[action] += 1
        assert self.user.manuscript.score == (source.pop() if source else now)

    def restart(self):
        before = self.user.manuscript.score
        self.user.restart()
        self.done["restart"] += 1
        assert self.user.manuscript.score == before

    def run(self):
        moves = {self.edit: 28, self.type_chord: 1, self.draw: 2, self.paste: 2, self.start_bar: 2}
        moves |= {self.change_bars: 3, self.step: 5, self.restart: 1, self.cut: 1}
        for move in self.random.choices(list(moves), list(moves.values()), k=STEPS):
            self.past_draft = self.user.manuscript.draft
            move()
            score = self.user.manuscript.score
            check_document(musicxml(score), score)
            assert self.user.notes.keys() == self.user.manuscript.draft.notes.keys()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", MUSIC)
def test_each_change_does_only_what_it_names(kind, seed, tmp_path):
    user = RandomUser(tmp_path, MUSIC[kind](), f"{kind} {seed}")
    user.run()
    assert user.done.total() > STEPS / 2
