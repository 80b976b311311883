"""Another program can tell a written score's instruments, and plays its swing."""

from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers import TUNE, midi_file, musescore_complaints, notated, played, program, xml_of

import scorify
from scorify.core.instruments import INSTRUMENTS
from scorify.formats.musicxml import stretches
from scorify.formats.musicxml.sounds import RELATIVES, SOUNDS
from scorify.formats.musicxml.writer import musicxml
from scorify.formats.registry import read_performance

SWUNG = "C5:2/3 D5:1/3 E5:2/3 G5:1/3 " * 8


def listed(root):
    """(part's name, instrument's name, sound) of each part."""
    paths = "part-name", ".//instrument-name", ".//instrument-sound"
    return [tuple(map(part.findtext, paths)) for part in root.iter("score-part")]


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_an_instrument_is_read_back_from_its_sound_alone(tmp_path, instrument):
    root = xml_of(notated(played("C4 D4 E4 F4"), instruments=[instrument], time="4/4", tempo=100))
    for tag in ("part-name", "instrument-name", "midi-program"):
        root.find(f".//{tag}").text = ""
    ElementTree.ElementTree(root).write(path := tmp_path / "part.musicxml")
    assert root.findtext(".//instrument-sound")
    assert read_performance(path).parts[0].instrument == instrument


def test_musescore_lists_each_name_with_its_sound():
    prefix = Path(program("mscore3", "musescore3")).resolve().parents[1]
    (catalogue,) = prefix.glob("share/mscore*3*/instruments/instruments.xml")
    known = {
        # MuseScore 4 has taken the key out of the names that begin with it.
        (entry.findtext("longName", "").removeprefix("B♭ "), entry.findtext("musicXMLid"))
        for entry in ElementTree.parse(catalogue).iter("Instrument")
    }
    assert {*SOUNDS.values(), *RELATIVES.values()} - known == set()


def test_the_names_that_musescore_4_would_mistake():
    manuscript = notated(*[played(TUNE)] * 3, instruments=["cello", "bass", None])
    assert listed(xml_of(manuscript)) == [
        ("Cello", "Violoncello", "strings.cello"),
        ("Bass", "Electric Bass", "pluck.bass.electric"),
        ("Part 3", "Part 3", None),
    ]


def test_a_file_s_own_choir_and_programs_keep_their_sounds(tmp_path):
    tracks = [("Tenor 2", 52), ("Bass", 52), ("Lead", 27), ("Continuo", 6), ("Harp", 46)]
    path = midi_file(tmp_path / "s.mid", *((*track, TUNE) for track in tracks))
    assert listed(xml_of(scorify.transcribe(path))) == [
        ("Tenor 2", "Tenor", "voice.tenor"),
        ("Bass", "Bass", "voice.bass"),
        ("Lead", "Electric Guitar", "pluck.guitar.electric"),
        ("Continuo", "Harpsichord", "keyboard.harpsichord"),
        ("Harp", "Harp", None),
    ]


def swings(score):
    """What <swing> holds, by the index of its bar."""
    measures = ElementTree.fromstring(musicxml(score)).findall("part/measure")
    return {
        index: [(child.tag, child.text) for child in swing]
        for index, measure in enumerate(measures)
        for swing in measure.iterfind(".//sound/swing")
    }


@pytest.mark.parametrize("instrument", ["flute", "piano"])
def test_swing_is_written_for_playback_too(tmp_path, instrument):
    manuscript = notated(played(SWUNG), instrument=instrument, time="4/4", tempo=100, swing=True)
    assert swings(manuscript.score) == {
        0: [("first", "2"), ("second", "1"), ("swing-type", "eighth")]
    }
    (path := tmp_path / "swing.musicxml").write_bytes(musicxml(manuscript.score))
    assert musescore_complaints("-o", tmp_path / "swing.mid", path) == []


def test_the_piece_after_a_swung_one_is_played_straight(tmp_path, monkeypatch):
    monkeypatch.setattr(stretches, "USUAL_NOTES", 0)
    score = notated(played(SWUNG * 5), time="4/4", tempo=100, pickup=0, swing=True).score
    times = list(score.times)
    times[15] = replace(times[15], opens=True)
    two_pieces = replace(score, times=tuple(times))
    assert swings(two_pieces)[15] == [("straight", None)]
    (path := tmp_path / "two.musicxml").write_bytes(musicxml(two_pieces))
    assert musescore_complaints("-o", tmp_path / "two.mid", path) == []
    times[0] = replace(times[0], words=())
    assert swings(replace(score, times=tuple(times))) == {}
