from dataclasses import replace
from fractions import Fraction
from itertools import chain

import numpy as np
import pytest
from helpers import TUNE, notated, played, score_rows, written

from scorify import ScorifyWarning
from scorify.core.keys import Key
from scorify.core.performance import Note
from scorify.notation.key import find_key
from scorify.notation.spelling import spell

STRICT = {"tempo": 100, "time": "4/4", "pickup": 0}


def events(manuscript, part=0, staff=0, voice=0):
    return [e for bar in manuscript.score.parts[part].staves[staff] for e in bar.voices[voice]]


@pytest.mark.parametrize("touch", [0.45, 0.7, 1.0, 1.15])
def test_detached_and_legato_notes_get_their_full_value(touch):
    assert score_rows(notated(played(TUNE, touch=touch), **STRICT).score)[:-1] == written(TUNE)[:-1]


def test_a_rest_is_written_where_the_player_rests():
    text = "C4 D4 E4 r F4:2 r:2 G4 A4 r:6 B4 A4 G4 F4 C5:4"
    assert score_rows(notated(played(text), **STRICT).score) == written(text)


def test_a_faded_note_and_a_pedalled_one_keep_their_value():
    notes = played("C4 D4 E4 F4 G4:4 A4 G4 E4 D4 C4:4")
    notes[4] = Note(notes[4].onset_s, notes[4].onset_s + 1.3, 67)
    assert score_rows(notated(notes, instruments=["guitar"], **STRICT).score)[4][1] == 4
    assert score_rows(notated(notes, instruments=["flute"], **STRICT).score)[4][1] < 4
    notes[4] = Note(notes[4].onset_s, notes[4].onset_s + 0.3, 67, sustain_s=2.1)
    assert score_rows(notated(notes, instruments=["piano"], **STRICT).score)[4][1] == 4


def test_an_ensembles_ragged_chords_are_chords():
    text = "C4+E4+G4 D4+F4+A4 E4+G4+B4 D4+F4+A4 " * 3 + "C4+E4+G4:4"
    lags_s = np.random.default_rng(0).uniform(0, 0.13, len(notes := played(text, touch=1)))
    ragged = [
        Note(n.onset_s + lag, n.offset_s, n.midi) for n, lag in zip(notes, lags_s, strict=True)
    ]
    assert score_rows(notated(ragged, **STRICT).score) == written(text)


def test_a_spread_chord_is_one_chord():
    text = "C4+E4+G4+C5:2 D4+F4+A4+D5:2 " * 3
    notes = [
        Note(n.onset_s + 0.025 * (i % 4), n.offset_s, n.midi) for i, n in enumerate(played(text))
    ]
    assert score_rows(notated(notes, **STRICT).score) == written(text)


@pytest.mark.parametrize(
    ("text", "metre", "lengths"),
    [
        ("C4:3/2 D4 E4:3/2", "4/4", ["3/2", "1/2", "1/2", "3/2"]),
        ("C4 D4:2 E4", "4/4", ["1", "2", "1"]),
        ("C4:1/2 D4 E4:1/2 F4:2", "4/4", ["1/2", "1", "1/2", "2"]),
        ("C4 D4 E4", "6/8", ["1", "1/2", "1/2", "1"]),
        ("C4:5/2 D4:1/2", "6/8", ["3/2", "1", "1/2"]),
    ],
)
def test_ties_show_the_beat(text, metre, lengths):
    manuscript = notated(
        played(f"{text} " * 4, 90, touch=0.98),
        time=metre,
        pickup=0,
        tempo=90 if metre == "4/4" else 60,
    )
    assert [str(e.length) for e in manuscript.score.parts[0].staves[0][1].voices[0]] == lengths


def test_beams_show_the_beat():
    manuscript = notated(played("C4:1/2 " * 12, 120), time="6/8", pickup=0, tempo=80)
    assert [e.beams for e in events(manuscript)[:6]] == [("start",), ("continue",), ("stop",)] * 2


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (TUNE, "G major"),
        ("D4 E4 F4 G4 A4:2 Bb4 A4 G4 F4 E4 C#4 D4:2", "D minor"),
        ("Eb4 G4 Bb4 Ab4 G4 F4 C5 Bb4 D4 F4 Eb4:2", "Eb major"),
    ],
)
def test_key(text, name):
    assert str(find_key(played(text))) == name


@pytest.mark.parametrize(
    ("names", "key"),
    [
        ("G F# G A D C# D", "G"),
        ("D C# D Bb A G# A", "Dm"),
        ("C C# D D# E A Ab G", "C"),
        ("F# E# F# G# A", "F#m"),
        ("Ab Db C Bb A Bb", "Ab"),
    ],
)
def test_spelling_fits_the_key_and_the_line(names, key):
    midis = [row[2] for row in written(" ".join(f"{name}4" for name in names.split()))]
    assert [pitch.name for pitch in spell(midis, Key.parse(key))] == names.split()


def test_a_key_switch_is_written_where_it_can_be():
    with pytest.warns(ScorifyWarning, match="beyond any staff"):
        assert [row[2] for row in score_rows(notated(played("0 C4 D4")).score)] == [24, 60, 62]


def test_piano_hands_and_no_needless_voices():
    right, left = "E5 D5 C5 B4 C5:2 G4:2 " * 2, "C3+G3:2 G2+D3:2 A2+E3:4 " * 2
    manuscript = notated(played(right) + played(left), instruments=["piano"], **STRICT)
    for staff, text in enumerate((right, left)):
        assert [p.midi for e in events(manuscript, staff=staff) for p in e.pitches] == [
            r[2] for r in written(text)
        ]
    assert {len(bar.voices) for staff in manuscript.score.parts[0].staves for bar in staff} == {1}


@pytest.mark.parametrize("semitones", [3, 15, 43])
def test_two_hands_share_octaves_in_any_register(semitones):
    figure = played("C2:1/2 G2:1/2 Eb2:1/2 Ab2:1/2 C2:1/2 G2:1/2 B1:1/2 F2:1/2 " * 4)
    notes = [replace(n, midi=n.midi + semitones + octave) for n in figure for octave in (0, 12)]
    staves = notated(notes, instruments=["piano"], **STRICT).score.parts[0].staves
    sizes = [{len(e.pitches) for bar in own for e in chain(*bar.voices)} for own in staves]
    assert sizes == [{1}, {1}]


def test_a_held_bass_under_a_melody_is_a_second_voice():
    tune, bass = "E4 F4 G4 E4 D4 E4 F4 D4", "C3:4 G2:4"
    manuscript = notated(played(tune) + played(bass), instruments=["guitar"], **STRICT)
    assert [[e.length for e in events(manuscript, voice=v)] for v in (0, 1)] == [[1] * 8, [4, 4]]


@pytest.mark.parametrize(
    ("instrument", "text", "clef"),
    [
        (None, TUNE, "treble"),
        (None, "C2 G2 C3 E3", "bass"),
        ("guitar", "E2 A2 G3 E4", "treble_8"),
        ("bass", "E1 A1 D2 G2", "bass_8"),
        ("viola", "C3 G3 D4 A4", "alto"),
        ("violin", "C2 G2 C3 E2", "bass"),
    ],
)
def test_clefs(instrument, text, clef):
    assert {
        bar.clef for bar in notated(played(text), instruments=[instrument]).score.parts[0].staves[0]
    } == {clef}


@pytest.mark.parametrize(
    ("rest", "given", "length"), [("1/4", None, 4), ("1/4", "15/4", 3.75), ("1", None, 3)]
)
def test_a_first_bar_that_lacks_under_a_beat_opens_with_a_rest(rest, given, length):
    opening = f"r:{rest} C4:{2 - Fraction(rest)} D4 E4 F4:2 G4:2 A4 G4 F4 D4 C4:4"
    notes, bars_s = played(opening, 120, start_s=1), [3.0, 5.0, 7.0]
    score = notated(notes, time="4/4", bars=[bars_s], pickup=given).score
    assert score.times[0].length == length


@pytest.mark.parametrize(("semitones", "fifths"), [(2, 3), (1, -4)])
def test_a_verse_that_steps_up_gets_a_new_signature(semitones, fifths):
    verse = "G4 A4 B4 C5 D5:2 B4 G4 C5 B4 A4 F#4 G4:2 r:2 E5 C5 A4 C5 B4 A4 G4:2 "
    notes = played(verse * 2)
    half = len(notes) // 2
    notes[half:] = [replace(note, midi=note.midi + semitones) for note in notes[half:]]
    manuscript = notated(notes, time="4/4", tempo=100, pickup=0)
    assert [key.fifths for key in manuscript.keys[0]] == [1] * 6 + [fifths] * 6
