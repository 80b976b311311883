"""Each kind of edit gives what a musician expects."""

import ast
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from helpers import BASS, ROOT, TUNE, played, sound, xml_of
from hypothesis import given, settings
from hypothesis import strategies as st
from mending import Mender, project_of

import scorify
from scorify import ScorifyError
from scorify.core.chord_names import KINDS, chord_name, parse_chord
from scorify.core.settings import Settings
from scorify.formats.musicxml.writer import musicxml
from scorify.recordings import start_project
from scorify.server.wording import in_page_words

CHORDS = "C4+E4+G4:2 D4+F4+A4:2 C4+E4+G4:4"


@pytest.fixture
def tune(tmp_path):
    return Mender(tmp_path, project_of(("flute", TUNE), time="4/4", pickup=0))


def pitches(user):
    return sorted(note.midi for note in user.notes.values())


def test_a_note_passes_another_of_its_chord_and_both_stay(tmp_path):
    user = Mender(tmp_path, project_of(("piano", CHORDS)))
    before, moved = pitches(user), user.find(64)
    for midi in (65, 66, 67, 68):
        user.do("pitch", notes=[moved], semitones=1)
        assert pitches(user) == sorted([*before[:3], *before[4:], midi])


def test_a_note_goes_to_a_part_that_has_the_same_one(tmp_path):
    user = Mender(tmp_path, project_of(("flute", TUNE), ("oboe", TUNE)))
    user.do("part", notes=[1], part=1)
    assert [len(part.notes) for part in user.manuscript.performance.parts] == [12, 14]
    assert len(user.notes) == 26


def test_a_changed_note_is_played_as_it_is_written(tune):
    tune.do("pitch", notes=[5], semitones=-12)
    tune.do("length", notes=[5], quarters="1")
    tune.do("move", notes=[5], quarters="1")
    note = next(note for note in tune.manuscript.performance.parts[0].notes if note.id == 5)
    assert (note.midi, note.onset_s) == (60, pytest.approx(3.3, abs=0.01))
    assert note.offset_s == pytest.approx(3.9, abs=0.05)


def test_three_notes_become_a_triplet_that_fills_their_time(tune):
    tune.do("triplet", notes=[8, 9, 10])
    assert tune.lengths[6:11] == [1, *[Fraction(2, 3)] * 3, 1]
    assert musicxml(tune.manuscript.score).count(b"<actual-notes>3") == 3


def test_pasted_notes_replace_those_of_their_time_and_staff(tmp_path):
    user = Mender(tmp_path, project_of(("flute", TUNE), ("cello", BASS), time="4/4", pickup=0))
    user.do("sign", notes=[3], sign="staccato")
    user.do("paste", notes=[8], copied=[1, 2, 3, 4])
    tune = [
        (note.midi, note.length, set(note.signs))
        for note in map(user.notes.get, user.ids)
        if note.part == 0
    ]
    assert (tune[7:11], len(tune), tune[2]) == (tune[:4], 12, (69, 1, {"staccato"}))
    assert (8 in user.notes, len(user.manuscript.performance.parts[1].notes)) == (True, 9)


def test_a_copy_goes_to_each_picked_note_but_not_onto_another_copy(tmp_path):
    user = Mender(tmp_path, project_of(("flute", "C5 D5 E5 F5 G5 A5 B5 C6"), time="4/4", pickup=0))
    ids = user.ids
    user.do("paste at each", notes=[ids[2], ids[3], ids[6]], copied=ids[:2])
    assert [user.notes[own].name for own in user.ids] == list("CDCDGACD")
    assert user.lengths == [1] * 8


@pytest.mark.parametrize(
    ("steps", "name", "midi"), [(-1, "G#", 66), (2, "C#", 71), (7, "A", 79), (-10, "E", 50)]
)
def test_steps_on_the_staff_keep_to_the_key_that_is_read(tmp_path, steps, name, midi):
    user = Mender(tmp_path, project_of(("clarinet", TUNE), instrument="clarinet", key="G"))
    first = user.ids[0]
    user.do("step", notes=[first], steps=steps)
    assert (user.notes[first].name, user.manuscript.draft.notes[first][1].pitch.midi) == (
        name,
        midi,
    )


def test_a_later_start_gives_its_time_to_the_note_before(tune):
    tune.do("move start", notes=[2], quarters="1/2")
    assert tune.lengths[:3] == [Fraction(3, 2), Fraction(1, 2), 1]
    assert max(len(bar.voices) for bar in tune.manuscript.score.parts[0].staves[0]) == 1


@pytest.mark.parametrize(
    "drawn_s, length", [(0.3, Fraction(1, 2)), (0.9, Fraction(3, 2)), (3, 5), (0, 1)]
)
def test_a_drawn_note_has_the_length_that_was_drawn(tune, drawn_s, length):
    (added,) = tune.do("draw", midi=79, startS=0.93, endS=0.93 + drawn_s)["selects"]
    assert (tune.notes[added].offset, tune.notes[added].length) == (1, length)


def test_letters_and_chord_symbols_are_as_a_transposing_player_reads_them(tmp_path):
    project = project_of(
        ("clarinet", TUNE), ("cello", BASS), instrument="clarinet", chord_symbols=True
    )
    user = Mender(tmp_path, project)
    user.do("letter", notes=[1], letter="C")
    user.do("chord", atS=0.3, text="F#m7/A")

    def first():
        symbol = user.manuscript.score.parts[0].staves[0][0].chord_symbols[0]
        return user.notes[1].name, chord_name(symbol)

    assert first() == ("C#", "F#m7/A")
    user.set(instrument="flute")
    assert first() == ("B", "Em7/G")


@pytest.mark.parametrize(
    "typed, name",
    [
        ("F#m7/A", "F#m7/A"),
        (" f♯ min7 / a\u00a0", "F#m7/A"),
        ("B♭Δ7", "Bbmaj7"),
        ("bb", "Bb"),
        ("Bm7(♭5)", "Bm7b5"),
        ("CM7", "Cmaj7"),
        ("CMAJ7", "Cmaj7"),
        ("C\u20137", "Cm7"),
        ("\uff23\uff4d", "Cm"),
        ("\ufeffG7sus4", "G7sus4"),
        ("Dadd9/F#", "Dadd9/F#"),
        ("E7#9b13", "E7#9b13"),
        ("C6/9", "C6add9"),
        ("C/C", "C"),
        ("n.c.", "N.C."),
    ],
)
def test_chord_symbols_as_people_type_them(typed, name):
    assert chord_name(parse_chord(typed)) == name


@settings(max_examples=300, derandomize=True, database=None, deadline=None)
@given(
    st.lists(
        st.sampled_from([*"CAbb#/79(5) ", "add", *(ways[0] for ways in KINDS.values())]), max_size=5
    )
)
def test_a_chord_symbol_is_refused_or_can_be_stored(words):
    try:
        symbol = parse_chord("A" + "".join(words))
    except ScorifyError:
        return
    assert parse_chord(chord_name(symbol)) == symbol


def test_every_kind_of_chord_symbol_is_written(tmp_path):
    user = Mender(tmp_path, project_of(("guitar", f"{CHORDS} " * 4), chord_symbols=True))
    names = [f"D{ways[0]}" for ways in KINDS.values()] + ["N.C.", "C7b9"]
    for beat_s, name in zip(user.manuscript.readings[0].grid.beats_s, names, strict=False):
        user.do("chord", atS=beat_s, text=name)
    document = musicxml(user.manuscript.score).decode()
    assert re.findall(r"<kind[^>]*>(.*?)<", document)[: len(names)] == [*KINDS, "none", "dominant"]
    assert re.findall(r"<degree-(?:value|alter)>(.*?)<", document) == ["9", "-1"]


def test_edits_find_their_notes_after_a_new_listening(tmp_path):
    quiet = [replace(own, velocity=16) for own in played("r:6 E4")]
    scorify.write_audio(sound(played(TUNE) + quiet), tmp_path / "take.wav")
    user = Mender(tmp_path, start_project(tmp_path / "take.wav", Settings(texture="chords")))
    first, second = user.ids[:2]
    user.do("pitch", notes=[first], semitones=3)
    user.do("delete", notes=[second])
    user.set(lowest="A4")
    assert (user.notes[first].midi, second in user.notes) == (70, False)
    user.restart()
    user.set(lowest="auto", tuning=415)
    assert ([user.notes[own].midi for own in user.ids[:2]], user.ids[0]) == ([71, 70], first)
    user.restart()
    for _ in range(3):
        user.do("undo")
    assert [user.notes[own].midi for own in user.ids[:3]] == [70, 67, 69]


def test_a_corrected_note_obeys_the_passage_and_the_range(tune):
    tune.do("pitch", notes=[1], semitones=1)
    tune.do("pitch", notes=[5], semitones=12)
    tune.set(start=0.5, highest="D5")
    assert tune.ids == [2, 3, 4, *range(6, 14)]


def test_the_lead_sheet_says_what_it_hides_and_shows_what_is_added_to_it(tmp_path):
    user = Mender(tmp_path, project_of(("voice", TUNE), ("piano", f"{CHORDS} {CHORDS}")))
    user.do("pitch", notes=[user.find(60)], semitones=2)
    user.set(lead_sheet=True)
    (warning,) = user.take.now.warnings
    assert "hides 1 note" in warning and "Only the tune" in warning
    (added,) = user.do("draw", midi=55, startS=0.3, endS=0.9)["selects"]
    assert sorted(user.notes) == [*range(1, 14), added]


def test_a_control_that_has_no_effect_says_so(tune):
    assert "changes nothing" in tune.set(triplets=False)["remarks"][0]
    assert "already" in tune.do("bar starts", notes=[1])["remarks"][0]
    assert "remarks" not in tune.set(key="F")


def test_a_title_s_missing_font_is_told(tune, monkeypatch):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", list)
    tune.set(title="\U00013000\U00016fe1\U0001e900\U00011a00")
    (warning,) = tune.take.now.warnings
    assert warning.startswith("No font") and warning.endswith("change the title.")


def test_no_sentence_reaches_the_page_with_a_flag():
    folders = (
        "core",
        "notation",
        "rhythm",
        "arrangement",
        "project",
        "formats",
        "singer",
        "separation",
    )
    paths = [path for name in folders for path in (ROOT / "scorify" / name).rglob("*.py")]
    stages = [ROOT / f"scorify/{name}.py" for name in ("recordings", "deciding", "pipeline")]
    texts = [
        node.value
        for path in (*paths, *stages, ROOT / "scorify/display/fonts.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and re.search(r"(^|\s)--[a-z]", str(node.value))
    ]
    assert len(texts) > 10
    assert [text for text in map(in_page_words, texts) if "--" in text] == []


def test_a_note_of_a_chord_becomes_its_grace_note_and_can_go_to_the_next(tmp_path):
    user = Mender(tmp_path, project_of(("piano", CHORDS), time="4/4", tempo=100, pickup=0))
    small = user.find(64)

    def start():
        note = user.manuscript.draft.notes[small][1]
        assert note.is_grace
        return note.start

    user.do("sign", notes=[small], sign="grace")
    assert start() == 0
    user.do("move", notes=[small], quarters="1/4")
    assert start() == 2
    user.do("move", notes=[small], quarters="-1/4")
    assert start() == 0


def test_picked_notes_are_each_joined_with_their_next(tmp_path):
    user = Mender(tmp_path, project_of(("flute", "C5 C5 D5 E5 E5 F5 G5:2"), time="4/4", pickup=0))
    user.do("join", notes=[1, 4])
    assert user.lengths == [2, 1, 2, 1, 2]


def test_each_selected_note_gets_a_note_above(tmp_path):
    user = Mender(tmp_path, project_of(("piano", "C5 D5 E5:2"), time="4/4", pickup=0))
    user.do("add above", notes=[1, 3], letter="G")
    assert pitches(user) == [72, 74, 76, 79, 79]


def test_a_copy_is_not_put_on_its_twin(tmp_path):
    user = Mender(tmp_path, project_of(("flute", "C5 C5 D5:2"), time="4/4", pickup=0))
    with pytest.raises(ScorifyError, match="there already"):
        user.do("repeat", notes=[1], direction=1)


def test_picked_notes_each_get_a_copy_beside_them(tmp_path):
    user = Mender(tmp_path, project_of(("flute", "r C5 D5 E5 F5 r G5:1 A5"), time="4/4", pickup=3))
    before = user.notes
    copies = user.do("repeat", notes=[user.find(72), user.find(79)], direction=-1)["selects"]
    assert [(user.notes[own].midi, user.notes[own].offset) for own in copies] == [(72, 0), (79, 1)]
    assert {own: user.notes[own].start_s for own in before} == {
        own: note.start_s for own, note in before.items()
    }


def test_a_second_grace_note_follows_the_first_under_one_beam(tmp_path):
    user = Mender(tmp_path, project_of(("flute", "C5 D5 E5 F5 G5:4"), time="4/4", pickup=0))
    first = user.find(74)
    user.do("sign", notes=[first], sign="grace")
    second = user.do("repeat", notes=[first], direction=1)["selects"]
    user.do("pitch", notes=second, semitones=3)
    graces = xml_of(user.manuscript).findall(".//note[grace]")
    assert [own.findtext("pitch/step") for own in graces] == ["D", "F"]
    assert [[beam.text for beam in own.findall("beam")] for own in graces] == [
        ["begin"] * 2,
        ["end"] * 2,
    ]


def test_a_trill_that_was_written_as_a_cluster_is_joined_into_one_note(tmp_path):
    text = "C5 D5:1/4 D5+E5:1/4 E5:1/4 D5:1/4 G5:2"
    user = Mender(tmp_path, project_of(("piano", text), time="4/4", tempo=100, pickup=0))
    user.do("join", notes=user.ids[1:-1])
    assert [(user.notes[own].midi, user.notes[own].length) for own in user.ids] == [
        (72, 1),
        (74, 1),
        (79, 2),
    ]
