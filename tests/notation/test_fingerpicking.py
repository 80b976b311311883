"""What a guitar teacher would print: open strings, the thumb's own voice, and the usual clef."""

import pytest
from helpers import notated, played, score_rows, xml_of

STRICT = {"tempo": 80, "time": "3/4", "pickup": 0}


def frets(manuscript):
    notes = xml_of(manuscript).iterfind(".//technical")
    return [(int(note.findtext("string")), int(note.findtext("fret"))) for note in notes]


def study(tune, bass, inner):
    """Each note of the tune has two more after it, and each bar has a bass note."""
    figures = " ".join(f"{top}:1/3 {inner[0]}:1/3 {inner[1]}:1/3" for top in tune.split())
    notes = played(figures, 80) + played(f"{bass}:3 " * (len(tune.split()) // 3), 80)
    return notated(notes, tab=True, **STRICT)


def test_open_strings_ring_under_a_tune_high_on_the_neck():
    places = frets(study("E5 D5 C5 B4 A4 G4 F#4 G4 A4 B4 C5 B4", "E2", ("B3", "G3")))
    assert {fret for string, fret in places if string > 1} == {0}
    assert [fret for string, fret in places if string == 1][:4] == [12, 10, 8, 7]


def test_a_plain_tune_is_in_the_first_position():
    manuscript = notated(played("C3 D3 E3 F3 G3 A3 B3 C4 D4 E4 F4 G4", 80), tab=True, **STRICT)
    assert [fret for _, fret in frets(manuscript)] == [3, 0, 2, 3, 0, 2, 0, 1, 3, 0, 1, 3]


def test_a_note_rings_on_while_the_next_takes_another_string():
    notes = played("B3:2 r G3:3", 80) + played("r C4:2 r:3", 80)
    (first, _), (second, _) = frets(notated(notes, tab=True, **STRICT))[:2]
    assert first != second


def test_the_thumb_has_its_own_voice_and_the_tablature_no_tuplet_numbers():
    manuscript = study("A4 B4 C5 E5 D5 C5 B4 A4 E4", "A2", ("C4", "A3"))
    assert [length for _, length, midi in score_rows(manuscript.score) if midi == 45] == [3] * 3
    assert {len(bar.voices) for bar in manuscript.score.parts[0].staves[0]} == {2}
    starts = ".//note[staff='{}']/notations/tuplet[@type='start']"
    shown = [
        {t.get("show-number") for t in xml_of(manuscript).iterfind(starts.format(n))}
        for n in (1, 2)
    ]
    assert "none" not in shown[0]
    assert shown[1] == {"none"}


def test_a_bass_note_before_a_strum_stays_in_one_voice():
    notes = played("G2:3 " * 4, 80) + played("r D3+G3+B3+G4 D3+G3+B3+G4 " * 4, 80)
    manuscript = notated(notes, instruments=["guitar"], **STRICT)
    assert {len(bar.voices) for bar in manuscript.score.parts[0].staves[0]} == {1}


@pytest.mark.parametrize(
    ("instrument", "text", "clef"),
    [("guitar", "D2 D2 F2 D2 G2 D2", "treble_8"), ("flute", "C2 D2 F2 D2 G2 D2", "bass")],
)
def test_only_notes_that_no_player_reads_change_the_clef(instrument, text, clef):
    manuscript = notated(played(f"{text} " * 4, 80), instruments=[instrument], **STRICT)
    assert {bar.clef for bar in manuscript.score.parts[0].staves[0]} == {clef}


def test_a_ukulele_gets_no_slash_chords():
    notes = played("C4+E4+G4+C5 " * 3 + "C4+F4+A4 " * 3 + "D4+G4+B4 " * 3 + "C4+E4+A4 " * 3, 80)
    manuscript = notated(notes, instruments=["ukulele"], chord_symbols=True, **STRICT)
    symbols = [
        symbol for bar in manuscript.score.parts[0].staves[0] for symbol in bar.chord_symbols
    ]
    assert [(s.root.name, s.bass) for s in symbols] == [(root, None) for root in "CFGA"]
