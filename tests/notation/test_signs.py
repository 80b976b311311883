"""The signs that make a page simpler, and changes of key."""

from dataclasses import replace

import pytest
from helpers import TUNE, notated, played, score_rows, written, xml_of

from scorify.arrangement.passage import selected
from scorify.core.performance import LEFT_HAND, RIGHT_HAND, Part, Performance
from scorify.core.settings import Settings
from scorify.notation.key import find_key

STRICT = {"tempo": 100, "time": "4/4", "pickup": 0}
SCALE = "C4 D4 E4 F4 G4 A4 B4 C5 B4 G4 E4 D4 C4:4 "


def shifted(notes, semitones):
    return [replace(note, midi=note.midi + semitones) for note in notes]


@pytest.mark.parametrize(("touch", "dots"), [(0.3, 12), (0.85, 0)])
def test_short_notes_get_dots_and_no_rests(touch, dots):
    notes = played(SCALE, touch=touch)[:-1] + played(SCALE)[-1:]
    root = xml_of(notated(notes, **STRICT))
    assert (len(root.findall(".//staccato")), root.find(".//rest")) == (dots, None)


def test_pedalled_arpeggios_are_one_voice_with_pedal_marks():
    left = "C3 G3 C4 E4 C4 G3 E3 G3 F2 C3 F3 A3 C4 A3 F3 C3 ".replace(" ", ":1/2 ") * 2
    right = "G5:2 E5:2 A5:2 F5:2 " * 2
    notes = played(left) + played(right)
    notes = [replace(n, sustain_s=2.4 - (n.offset_s - 0.3) % 2.4 + 0.03) for n in notes]
    manuscript = notated(notes, instruments=["piano"], **STRICT)
    assert score_rows(manuscript.score) == sorted(written(left) + written(right))
    assert [mark.get("type") for mark in xml_of(manuscript).iter("pedal")] == ["start", "stop"] * 4


@pytest.mark.parametrize(("semitones", "line"), [(36, "down"), (-36, "up"), (12, None)])
def test_octave_lines_replace_ledger_lines(semitones, line):
    root = xml_of(notated(shifted(played(SCALE), semitones), instruments=["piano"], **STRICT))
    assert next((mark.get("type") for mark in root.iter("octave-shift")), None) == line
    assert root.findtext(".//octave") == str(4 + semitones // 12)


def test_an_octave_line_covers_only_the_high_notes_of_a_bar():
    manuscript = notated(played("C4 E4 C7 E7 G7 E4 C4:2 C4:4"), instruments=["piano"], **STRICT)
    events = [
        e for bar in manuscript.score.parts[0].staves[0] for voice in bar.voices for e in voice
    ]
    assert [e.pitches[0].midi for e in events if e.octave] == [96, 100, 103]
    assert [mark.get("type") for mark in xml_of(manuscript).iter("octave-shift")] == [
        "down",
        "stop",
    ]


def test_a_hand_that_climbs_changes_its_clef_within_the_bar():
    climb = "C2:1/2 G2:1/2 C3:1/2 G2:1/2 G4:1/2 C5:1/2 E5:1/2 C5:1/2 G4 C5 E5 G5"
    notes = [replace(note, hand=LEFT_HAND) for note in played(climb)]
    notes += [replace(note, hand=RIGHT_HAND) for note in played("C6:4 C6:4")]
    root = xml_of(notated(notes, instruments=["piano"], **STRICT))
    lower = [e for e in root.iter() if e.findtext("staff") == "2" or e.get("number") == "2"]
    signs = [e.findtext("sign") or e.findtext("pitch/step") or "" for e in lower]
    assert "".join(signs) == "F" + "CGCG" + "G" + "GCECGCEG"


def test_a_figure_is_written_the_same_way_when_its_bass_is_once_held():
    left = played("F2 A3+C4+F4 A3+C4+F4 C3 G3+Bb3+E4 G3+Bb3+E4 " * 4, 120)
    left[14] = replace(left[14], offset_s=left[14].onset_s + 1.4)
    right = played("A4:2 C5 Bb4:2 G4 A4:2 F5 E5:2 C5 " * 2, 120)
    manuscript = notated(left + right, instruments=["piano"], time="3/4")
    assert [len(bar.voices) for bar in manuscript.score.parts[0].staves[1]] == [1] * 8


@pytest.mark.parametrize(("sustain_s", "voices"), [(0.0, 2), (0.25, 1)])
def test_a_pedal_mark_stands_for_a_held_bass(sustain_s, voices):
    bass = played("F2:3 C3:3 " * 4, 120, touch=0.8)
    chords = played("r A3+C4+F4 A3+C4+F4 r G3+Bb3+E4 G3+Bb3+E4 " * 4, 120, touch=0.5)
    notes = bass + chords + played("A5:2 C6 Bb5:2 G5 " * 4, 120, touch=0.8)
    notes = [replace(note, sustain_s=sustain_s) for note in notes]
    manuscript = notated(notes, instruments=["piano"], time="3/4")
    assert {len(bar.voices) for bar in manuscript.score.parts[0].staves[1]} == {voices}


def test_one_note_that_is_held_a_little_gets_no_voice_of_its_own():
    left = played("C3 E3+G3 E3+G3 E3+G3 " * 4)
    left[7] = replace(left[7], offset_s=left[7].offset_s + 0.35)
    manuscript = notated(left + played("E5:4 " * 4), instruments=["piano"], **STRICT)
    assert {len(bar.voices) for staff in manuscript.score.parts[0].staves for bar in staff} == {1}


@pytest.mark.parametrize("ringing_s", [1, 3, 6])
def test_a_last_note_that_rings_on_leaves_no_empty_bar(ringing_s):
    notes = played("E3 G3 B3 E4 " * 3)
    notes[-1] = replace(notes[-1], offset_s=notes[-1].offset_s + ringing_s)
    assert notated(notes, instruments=["guitar"], **STRICT).score.parts[0].staves[0][-1].voices


def test_dynamics_stand_only_where_the_level_changes():
    notes = played(SCALE * 3)
    shaded = [replace(n, velocity=105 if 13 <= i < 26 else 45) for i, n in enumerate(notes)]
    bars = notated(shaded, **STRICT).score.parts[0].staves[0]
    assert {n: bar.dynamic for n, bar in enumerate(bars) if bar.dynamic} == {0: "p", 4: "f", 8: "p"}
    assert xml_of(notated(notes, **STRICT)).find(".//dynamics") is None


def test_a_lone_part_counts_its_empty_bars_and_has_no_empty_last_one():
    manuscript = notated(played(f"{SCALE} r:12 {SCALE}"), **STRICT)
    assert [rests.text for rests in xml_of(manuscript).iter("multiple-rest")] == ["3"]
    assert len(manuscript.score.times) == 11


def test_the_signature_follows_a_lasting_change_and_not_a_visit():
    def signatures(middle_bars):
        notes = played(SCALE * (4 + middle_bars // 4))
        notes[26 : 26 + 13 * middle_bars // 4] = shifted(
            notes[26 : 26 + 13 * middle_bars // 4], semitones
        )
        return [mark.text for mark in xml_of(notated(notes, **STRICT)).iter("fifths")]

    semitones = 1
    assert signatures(12) == ["0", "-5", "0"]
    semitones = 7
    assert signatures(8) == ["0"]


@pytest.mark.parametrize(
    ("text", "name", "fifths"),
    [
        ("E4 F#4 G4 A4 B4:2 C#5 D5 C#5 B4 A4 F#4 D4 E4:2 " * 3, "E dorian", 2),
        ("G4 B4 D5 F5 E5 D5 C5 B4 G4:2 F4 A4 F4 G4:2 " * 3, "G mixolydian", 0),
        (
            "A3 C4 C#4 E4 G4 A4 G4 E4 D4 F#4 A4 C5 A4 F#4 E4 G#4 B4 D5 C4 C#4 A3:2 " * 2,
            "A blues",
            3,
        ),
    ],
)
def test_modes_and_blues(text, name, fifths):
    assert (str(key := find_key(played(text))), key.fifths) == (name, fifths)


def test_a_legato_line_is_one_voice():
    manuscript = notated(played(TUNE, touch=1.35), instruments=["flute"], **STRICT)
    assert score_rows(manuscript.score)[:-1] == written(TUNE)[:-1]


def test_texture_melody_keeps_the_top_line_of_notes():
    notes = sorted(played(TUNE) + played("G2+D3 B3 " * 8))
    tune = selected(Performance((Part(tuple(notes)),)), Settings(texture="melody"))
    assert [n.midi for n in tune.parts[0].notes] == [n.midi for n in played(TUNE)]


def test_note_names_have_real_flats_and_sharps():
    root = xml_of(notated(played("Ab4 Bb4 B4 C5:3"), key="Ab", note_names="solfege"))
    assert [text.text for text in root.iter("text")] == ["la♭", "si♭", "si", "do"]
