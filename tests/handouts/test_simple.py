"""Simple rhythms, and easy piano."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from helpers import TUNE, played, score_rows, written, xml_of
from mending import Mender, project_of
from validity import check_document

from scorify.core.metre import Metre
from scorify.core.performance import Note, Part, Performance
from scorify.core.settings import Settings, updated
from scorify.core.timeline import GridBar, Timeline
from scorify.formats.musicxml.writer import musicxml
from scorify.pipeline import manuscript_of
from scorify.project.state import Project

pytestmark = pytest.mark.filterwarnings("ignore:The simple rhythm")
CHORDS = "G2+B3+D4:4 C3+E3+G3:4 G2+B3+D4:2 D3+F#3+A3:2 G2+B3+D4:4"
LOW_TUNE = "G3 G3 A3 B3 C4:2 B3 G3 G3:1/2 A3:1/2 B3 D4 F#3 G3:4"
SIGNS = ("grace", "trill-mark", "staccato", "dynamics", "pedal", "arpeggiate")


def exact(text, metre="4/4", bpm=100, **chosen):
    """A project of a score that has just this rhythm."""
    rows, metre = written(text), Metre.parse(metre)
    notes = (Note(60 * float(at) / bpm, 60 * float(at + n) / bpm, midi) for at, n, midi in rows)
    bars = -(-max(at + length for at, length, _ in rows) // metre.bar_quarters)
    timeline = Timeline(((0, bpm),), (GridBar(metre),) * bars, is_score=True)
    performance = Performance((Part(tuple(notes), "flute"),), timeline=timeline)
    return Project(performance, updated(Settings(), chosen))


def events_of(score):
    staves = (staff for part in score.parts for staff in part.staves)
    return [event for staff in staves for bar in staff for own in bar.voices for event in own]


@pytest.mark.parametrize(
    ("text", "simple"),
    [
        ("C5:3/4 D5:5/4 E5:7/4 F5:9/4 G5:2", "C5 D5 E5:2 F5:2 G5:2"),
        ("C5:2/3 D5:1/3 E5:2/3 F5:1/3 G5:2", "C5:1/2 D5:1/2 E5:1/2 F5:1/2 G5:2"),
        ("C5:7/8 D5:1/8 E5 G5:1/8 F5:7/8 E5", "C5 E5 F5 E5"),
        ("C5:1/4 r:1/4 D5:1/4 r:1/4 E5:3/4 r:1/4 F5 r", "C5:1/2 D5:1/2 E5 F5"),
        ("C5:3/4 D5:1/4 E5:1/4 F5:1/4 G5:1/2 A5:1/2 G5 F5:1/2", None),
        ("C5:1/3 D5:1/3 E5:1/3 F5 G5:2/3 F5:2/3 E5:2/3", None),
    ],
)
def test_a_songbook_s_rhythm(text, simple):
    manuscript = manuscript_of(exact(text, simple=True))
    assert score_rows(manuscript.score) == written(simple or text)
    assert [note.midi for note in manuscript.performance.parts[0].notes] == [
        midi for *_, midi in written(simple or text)
    ]


@pytest.mark.parametrize("metre", ["4/4", "6/8", "7/8"])
def test_any_rhythm_loses_its_tied_sixteenths_and_keeps_its_long_notes(metre):
    rng = np.random.default_rng(0)
    lengths = rng.choice(["1/8", "1/4", "1/4", "3/8", "1/2", "3/4", "1", "5/4", "7/4"], 150)
    names = rng.choice(["C5", "D5", "E5", "G5", "r"], 150)
    project = exact("C5 " + " ".join(map(":".join, zip(names, lengths, strict=True))), metre)
    plain = manuscript_of(project)
    manuscript = manuscript_of(replace(project, settings=Settings(simple=True)))
    check_document(musicxml(manuscript.score), manuscript.score)
    events = events_of(manuscript.score)
    assert min(event.length for event in events) >= Fraction(1, 4)
    assert all(e.length % Fraction(1, 2) == 0 for e in events if e.tied_to or e.tied_from)
    for number, (_, note) in plain.draft.notes.items():
        if note.length >= Fraction(1, 2):
            assert abs(manuscript.draft.notes[number][1].start - note.start) <= Fraction(1, 2)


def test_quick_notes_are_left_out_and_not_made_small():
    run = "C5:1/4 D5:1/4 E5:1/4 F5:1/4 G5 " * 6 + "C5:4"
    short = played(run, touch=0.3) + played("C3+E3+G3:2 " * 8)
    chosen = {"time": "4/4", "tempo": 100, "pickup": 0, "shortest": 8}
    assert xml_of(manuscript_of(project_of(("piano", short), **chosen))).findall(".//grace")
    with pytest.warns(match=r"leaves out 12 quick note"):
        root = xml_of(manuscript_of(project_of(("piano", short), simple=True, **chosen)))
    assert [sign for sign in SIGNS if root.findall(f".//{sign}")] == []


def test_a_quick_note_stays_if_it_has_a_syllable():
    text = "C5:7/8 D5:1/8 E5 F5:2"
    assert len(manuscript_of(exact(text, simple=True)).draft.notes) == 3
    assert (
        len(manuscript_of(exact(text, simple=True, lyrics="one two three four")).draft.notes) == 4
    )


def test_what_the_user_states_stays_in_a_simple_score(tmp_path):
    mender = Mender(tmp_path, exact("C5:3/4 D5:5/4 E5:7/4 F5:9/4 G5:2", simple=True))
    before, (_, second, third, *_) = mender.notes, mender.ids
    mender.do("pitch", notes=[second], semitones=1)
    mender.do("sign", notes=[second], sign="staccato")
    mender.do("length", notes=[third], quarters="3/4")
    after = mender.notes
    assert {number for number in before if before[number] != after[number]} == {second, third}
    assert (after[second].offset, after[second].signs) == (1, {"staccato"})
    assert after[third].length == Fraction(3, 4)


def easy(tune=LOW_TUNE, chords=CHORDS, **chosen):
    parts = ("voice", tune), ("guitar", chords)
    return project_of(*parts, time="4/4", tempo=100, pickup=0, easy_piano=True, **chosen)


def hand(manuscript, staff):
    notes = sorted(manuscript.draft.pieces[0].notes, key=lambda note: (note.start, note.pitch.midi))
    return [note for note in notes if note.staff == staff]


def left_chords(manuscript):
    chords = {}
    for note in hand(manuscript, 1):
        chords.setdefault(note.start, []).append(f"{note.pitch.name}{note.pitch.octave}")
    return {start: "+".join(names) for start, names in chords.items()}


def test_easy_piano_has_the_tune_over_a_primer_s_chords():
    manuscript = manuscript_of(easy(transpose="C"))
    (part,) = manuscript.score.parts
    assert (part.name, [staff[0].clef for staff in part.staves]) == ("Piano", ["treble", "bass"])
    tune = [(note.start, note.length, note.pitch.midi - 5) for note in hand(manuscript, 0)]
    assert tune == written(LOW_TUNE)
    assert left_chords(manuscript) == {
        0: "C3+E3+G3",
        4: "C3+F3+A3",
        8: "C3+E3+G3",
        10: "B2+D3+G3",
        12: "C3+E3+G3",
    }
    assert len(manuscript.performance.parts[0].notes) == len(tune) + 15


def test_a_low_tune_goes_up_and_busy_chords_change_at_most_twice_in_a_bar():
    busy = "G2+B3+D4 E3+G3+B3 A2+C4+E4 D3+F#3+A3 " * 4
    manuscript = manuscript_of(easy(chords=busy))
    assert hand(manuscript, 0)[0].pitch.midi == 67
    starts = {note.start for note in hand(manuscript, 1)}
    assert set(Counter(start // 4 for start in starts).values()) == {2}
    for start in starts:
        chord = [note.pitch.midi for note in hand(manuscript, 1) if note.start == start]
        assert chord[-1] - chord[0] <= 9 and chord[-1] < 66


def test_the_left_hand_follows_the_symbols_and_takes_edits_of_its_own(tmp_path):
    mender = Mender(tmp_path, easy())
    first = hand(mender.manuscript, 0)[0]
    mender.do("chord", atS=mender.notes[first.id].start_s, text="Em")
    assert left_chords(mender.manuscript)[0] == "G2+B2+E3"
    mender.do("pitch", notes=[first.id], semitones=4)
    root, third, _ = hand(mender.manuscript, 1)[-3:]
    mender.do("delete", notes=[third.id])
    mender.do("add above", notes=[root.id], letter="G")
    mender.restart()
    assert left_chords(mender.manuscript)[12] == "G2+D3+G3"
    mender.set(transpose=2)
    assert left_chords(mender.manuscript)[12] == "A2+E3+A3"
    mender.set(transpose=0, easy_piano=False)
    assert mender.notes[first.id].midi == 59
    assert len(mender.notes) == len(played(LOW_TUNE) + played(CHORDS))


def test_a_melody_alone_says_why_the_left_hand_is_empty():
    with pytest.warns(match="A melody alone"), pytest.warns(match="The left hand is empty"):
        manuscript = manuscript_of(project_of(("flute", TUNE), easy_piano=True))
    assert hand(manuscript, 1) == []
