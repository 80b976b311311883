"""Tablature, chord symbols and lead sheets."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from helpers import TUNE, musescore_complaints, notated, played, score_rows, written, xml_of

from scorify import ScorifyWarning
from scorify.core.instruments import GUITAR_STRINGS
from scorify.core.performance import Note
from scorify.core.pitches import LETTER_SEMITONES
from scorify.core.score import Fretboard
from scorify.formats.musicxml.writer import musicxml
from scorify.formats.registry import read_performance
from scorify.notation.shapes import shapes_of

STRICT = {"tempo": 100, "time": "4/4", "pickup": 0}
BOARDS = [
    {"instrument": "guitar"},
    {"instrument": "guitar", "capo": 3},
    {"instrument": "guitar", "strings": "D2 A2 D3 G3 A3 D4"},
    {"instrument": "bass"},
    {"instrument": "ukulele"},
]
OPEN_CHORDS = "C3+E3+G3+C4+E4:2 G2+B2+D3+G3+B3+G4:2 A2+E3+A3+C4+E4:2 E2+B2+E3+G#3+B3+E4:2 "


def midi_of(element, prefix=""):
    step, alter, octave = (
        element.findtext(f"{prefix}{tag}", 0) for tag in ("step", "alter", "octave")
    )
    return 12 * (int(octave) + 1) + LETTER_SEMITONES[step] + int(alter)


def tab_chords(root):
    """Each chord of the tablature as {string: (fret, midi)}, and the open strings."""
    chords = []
    for note in root.iterfind(".//note[staff='2'][pitch]"):
        chords += [defaultdict(list)] * (note.find("chord") is None)
        chords[-1][int(note.findtext(".//string"))].append(
            (int(note.findtext(".//fret")), midi_of(note.find("pitch")))
        )
    return chords, [midi_of(tuning, "tuning-") for tuning in root.iter("staff-tuning")][::-1]


def random_guitar(seed):
    rng = np.random.default_rng(seed)
    low = {"bass": 26, "ukulele": 58}.get(BOARDS[seed % 5]["instrument"], 38)
    notes = [
        Note(at_s, at_s + float(rng.choice([0.2, 0.5, 1.1])), int(midi))
        for at_s in np.cumsum(rng.choice([0.2, 0.3, 0.6], 16)).tolist()
        for midi in rng.choice(
            np.arange(low, low + 32), rng.choice([1, 1, 2, 3, 5, 7]), replace=False
        )
    ]
    return notated(notes, tab=True, **BOARDS[seed % 5])


def test_one_finger_may_hold_the_first_two_strings():
    assert shapes_of((46, 53, 62, 68, 73), Fretboard(GUITAR_STRINGS)) == [(6, 5, 3, 2, 1)]


@pytest.mark.filterwarnings("ignore::scorify.ScorifyWarning")
@pytest.mark.parametrize("seed", range(15))
def test_every_fret_gives_its_pitch_and_every_shape_is_playable(seed, tmp_path):
    manuscript = random_guitar(seed)
    chords, strings = tab_chords(xml_of(manuscript))
    assert len(chords) > 10
    for chord in chords:
        assert all(len(notes) == 1 for notes in chord.values())
        assert all(
            strings[n - 1] + fret == midi and 0 <= fret <= 20 for n, [(fret, midi)] in chord.items()
        )
        stopped = [fret for [(fret, _)] in chord.values() if fret] or [0]
        assert max(stopped) - min(stopped) <= 4
        above = {n: fret for n, [(fret, _)] in chord.items() if fret > min(stopped)}
        share_a_finger = 1 in above and above[1] == above.get(2)
        assert len(above) - share_a_finger <= 3
    (path := tmp_path / "tab.musicxml").write_bytes(musicxml(manuscript.score))
    assert len(read_performance(path).parts[0].notes) == len(score_rows(manuscript.score))


@pytest.mark.parametrize("capo", [0, 2])
def test_open_chords_have_their_usual_shapes_every_time(capo):
    notes = [Note(n.onset_s, n.offset_s, n.midi + capo) for n in played(OPEN_CHORDS * 2)]
    chords, _ = tab_chords(xml_of(notated(notes, tab=True, capo=capo, **STRICT)))
    shapes = [
        "".join(str(chord[n][0][0]) if n in chord else "x" for n in range(6, 0, -1))
        for chord in chords
    ]
    assert shapes == ["x32010", "320003", "x02210", "022100"] * 2


def test_a_note_off_the_neck_stays_on_the_staff_and_is_reported():
    with pytest.warns(ScorifyWarning, match=r"1 note.*C2"):
        manuscript = notated(played("E2 C2 G2 A2"), tab=True, **STRICT)
    assert (len(score_rows(manuscript.score)), len(tab_chords(xml_of(manuscript))[0])) == (4, 3)


def test_a_chord_too_wide_for_the_hand_is_reported_as_such():
    with pytest.warns(ScorifyWarning, match=r"1 note.*one hand cannot hold"):
        notated(played("E2 F2+G2 A2"), tab=True, **STRICT)


@pytest.mark.parametrize(
    ("board", "words"),
    [
        ({"strings": "E2 A2 D3 G3 B3 E4"}, []),
        ({"strings": "D2 A2 D3 F#3 A3 D4"}, ["Tuning: D A D F♯ A D"]),
        ({"strings": "D4 A3 G3 D3 A2 D2"}, ["Tuning: D A D G A D"]),
        ({"strings": "Eb2 Ab2 Db3 Gb3 Bb3 Eb4", "capo": 1}, ["Tuning: E♭ A♭ D♭ G♭ B♭ E♭, Capo 1"]),
    ],
)
def test_the_page_tells_the_player_how_to_tune(board, words):
    root = xml_of(notated(played("G3 A3 B3 C4"), **board, **STRICT))
    assert [own.text for own in root.iter("words") if own.text] == words


@pytest.mark.filterwarnings("ignore::scorify.ScorifyWarning")
@pytest.mark.parametrize(
    ("riff", "given", "lowest_two"),
    [
        ("D2+A2 D2+A2 F2+C3 G2+D3 ", {}, [45, 38]),
        ("Eb2+Bb2 Eb2+Bb2 F#2+C#3 Ab2+Eb3 ", {}, [44, 39]),
        ("D1 D1 F1 G1 ", {"instrument": "bass"}, [33, 26]),
        ("E2+B2 E2+B2 G2+D3 A2+E3 ", {}, [45, 40]),
        ("D2+A2 D2+A2 F2+C3 G2+D3 ", {"strings": "E2 A2 D3 G3 B3 E4"}, [45, 40]),
        ("C2 G1 D2 A1 G2 A2 C3 D3 ", {"instrument": "guitar"}, [45, 40]),
    ],
)
def test_notes_under_the_lowest_string_show_the_tuning(riff, given, lowest_two):
    _, strings = tab_chords(xml_of(notated(played(riff * 4), tab=True, **given, **STRICT)))
    assert strings[-2:] == lowest_two


def test_the_tablature_goes_on_the_accompaniment():
    parts = played(TUNE), played(OPEN_CHORDS * 2)
    with pytest.warns(UserWarning, match="no tablature for piano"):
        manuscript = notated(*parts, instruments=["voice", "piano"], tab=True)
    assert [(part.name, bool(part.fretboard)) for part in manuscript.score.parts] == [
        ("Voice", False),
        ("Guitar", True),
    ]


@pytest.mark.filterwarnings("ignore::scorify.ScorifyWarning")
def test_musescore_shows_a_tablature_and_plays_each_note_once(tmp_path):
    pieces = [
        notated(played(OPEN_CHORDS), tab=True, chord_symbols=True, **STRICT),
        random_guitar(1),
    ]
    for piece in pieces:
        (path := tmp_path / "tab.musicxml").write_bytes(musicxml(piece.score))
        assert musescore_complaints("-o", tmp_path / "tab.mscx", path) == []
        assert 'group="tablature"' in (tmp_path / "tab.mscx").read_text()
    (path := tmp_path / "tab.musicxml").write_bytes(musicxml(pieces[0].score))
    assert musescore_complaints("-o", tmp_path / "tab.mid", path) == []
    heard = [n.midi for part in read_performance(tmp_path / "tab.mid").parts for n in part.notes]
    assert sorted(heard) == sorted(n.midi for n in played(OPEN_CHORDS))


def symbols(manuscript):
    return [
        f"{s.root.name} {s.kind}" + (f"/{s.bass.name}" if s.bass else "")
        for bar in manuscript.score.parts[0].staves[0]
        for s in bar.chord_symbols
    ]


def test_chords_are_named_simply_and_spelled_in_the_key():
    chords = {
        "Eb3+G3+Bb3+Eb4": "Eb major",
        "C3+G3+Eb4": "C minor",
        "F2+Eb3+Ab3+C4": "F minor-seventh",
        "Bb2+F3+Bb3+Eb4": "Bb suspended-fourth",
        "Bb2+F3+Ab3+D4": "Bb dominant",
        "G2+Eb3+Bb3+Eb4": "Eb major/G",
        "Ab2+Eb3+G3+C4": "Ab major-seventh",
        "A2+Eb3+A3+C4": "A diminished",
        "Bb2+F#3+Bb3+D4": "Bb augmented",
    }
    notes = played(" ".join(f"{chord}:2 {chord}:2" for chord in chords))
    assert symbols(notated(notes, chord_symbols=True, key="Eb", **STRICT)) == list(chords.values())


def test_no_chord_claims_a_note_that_does_not_sound():
    notes = played("G2+B2+D3:4 C3+E3+G3:4 B2+G3+G4:4 D3+F#3+A3:4")
    assert symbols(notated(notes, chord_symbols=True, key="G", **STRICT))[2] == "G major/B"


def test_a_riff_has_power_chords_but_an_open_fifth_among_triads_has_none():
    riff = "D2+A2+D3 " * 4 + "F2+C3+F3 " * 2 + "G2+D3+G3 " * 2 + "A2+E3+A3+C#4:4"
    named = symbols(notated(played(riff), chord_symbols=True, tab=True, **STRICT))
    assert named == ["D power", "F power", "G power", "A major"]
    assert symbols(notated(played(riff), chord_symbols=True, key="Dm", **STRICT))[0] == "D minor"
    hymn = "G2+B2+D3:2 " * 2 + "C3+G3:2 " * 2 + "D3+F#3+A3:2 " * 2 + "G2+B2+D3:4"
    assert symbols(notated(played(hymn), chord_symbols=True, tab=True, **STRICT))[1] == "C major"


def test_an_unaccompanied_opening_gets_no_chords():
    notes = played("D4:2 C#4:2 C4:2 A3:2 " + "G2+B2+D3:2 " * 4 + "C3+E3+G3:2 " * 4)
    assert symbols(notated(notes, chord_symbols=True, **STRICT)) == ["G major", "C major"]


def test_a_bare_melody_gets_no_chords():
    with pytest.warns(ScorifyWarning, match="melody alone"):
        assert symbols(notated(played(TUNE), chord_symbols=True)) == []


BACKING = "G2+B2+D3:4 C3+E3+G3:4 G2+B2+D3:3 D3+F#3+A3 G2+B2+D3:4 "


def test_a_lead_sheet_has_the_tune_and_its_chords_transposed_with_it():
    manuscript = notated(
        played(TUNE), played(BACKING), lead_sheet=True, instrument="clarinet", **STRICT
    )
    assert [len(part.staves) for part in manuscript.score.parts] == [1]
    assert score_rows(manuscript.score) == [
        (at, length, midi + 2) for at, length, midi in written(TUNE)
    ]
    assert symbols(manuscript)[:3] == ["A major", "D major", "A major"]


@pytest.mark.parametrize("rest", [2, 8, 11])
def test_a_lead_sheet_keeps_the_introduction_and_the_ending_as_rests_with_their_chords(rest):
    tune = f"r:{rest} G4 A4 B4 C5"
    manuscript = notated(played(tune), played(BACKING * 2), lead_sheet=True, **STRICT)
    assert score_rows(manuscript.score) == written(tune)
    (bars,) = manuscript.score.parts[0].staves
    assert [bar.chord_symbols[0].root.midi % 12 for bar in bars[:2]] == [7, 0]
    assert bars[-1].chord_symbols and len(bars) == 8


def test_a_pianos_lead_sheet_keeps_the_notes_under_one_that_rings_on():
    tune = [replace(note, offset_s=note.offset_s + 0.3) for note in played(TUNE)]
    manuscript = notated(tune + played(BACKING), instruments=["piano"], lead_sheet=True, **STRICT)
    assert [row[::2] for row in score_rows(manuscript.score)] == [row[::2] for row in written(TUNE)]


def test_a_pianos_lead_sheet_is_its_top_line():
    manuscript = notated(
        played(TUNE) + played(BACKING), instruments=["piano"], lead_sheet=True, **STRICT
    )
    assert (score_rows(manuscript.score), len(manuscript.score.parts[0].staves)) == (
        written(TUNE),
        1,
    )
    assert [h.findtext("root/root-step") for h in xml_of(manuscript).iter("harmony")][:3] == [
        "G",
        "C",
        "G",
    ]
