"""Another key, and other clefs."""

import io
from dataclasses import replace

import mido
import pytest
from helpers import BASS, TUNE, played, score_rows, xml_of
from hypothesis import given, settings
from hypothesis import strategies as st
from mending import Mender, project_of

from scorify import ScorifyError, ScorifyWarning
from scorify.arrangement.capo import suggested_capo
from scorify.arrangement.transposition import transposed_piece
from scorify.core.chord_names import chord_name
from scorify.core.keys import Key
from scorify.core.settings import Settings, updated
from scorify.core.tonics import Tonic
from scorify.formats.midi.writer import midi_file
from scorify.notation.writing import write_score
from scorify.pipeline import Stages, draft_of, manuscript_of

CHORDS = "G2+B3+D4:4 C3+E3+G3:4 D3+F#3+A3:4 G2+B3+D4:4"
SONG = (("voice", TUNE), ("piano", CHORDS))
CHROMATIC = "G4 G#4 A4 Bb4 B4:2 C#5 D5 Eb5 D5 F5 F#4 G4:4"
STAGES = Stages.remembering()


def manuscript_for(*parts, **chosen):
    return manuscript_of(project_of(*parts, time="4/4", **chosen), STAGES)


def names(manuscript):
    events = (e for bar in manuscript.score.parts[0].staves[0] for own in bar.voices for e in own)
    return [f"{p.name}{p.octave}" for event in events for p in event.pitches]


def symbols(manuscript):
    return [chord_name(s) for bar in manuscript.score.parts[0].staves[0] for s in bar.chord_symbols]


def clefs(manuscript):
    return [{bar.clef for bar in part.staves[0]} for part in manuscript.score.parts]


@pytest.mark.parametrize("wanted", [-2, "F", "f major"])
def test_notes_signature_chords_and_midi_follow(wanted):
    manuscript = manuscript_for(*SONG, chord_symbols=True, transpose=wanted)
    assert names(manuscript)[:5] == ["F4", "F4", "G4", "A4", "Bb4"]
    assert {own.text for own in xml_of(manuscript).iter("fifths")} == {"-1"}
    assert symbols(manuscript) == ["F", "Bb", "C", "F"]
    conductor, voice, _ = mido.MidiFile(file=io.BytesIO(midi_file(manuscript))).tracks
    assert [own.key for own in conductor if own.type == "key_signature"] == ["F"]
    sung = [own.note for own in voice if own.type == "note_on"]
    assert sung == [note.midi - 2 for note in played(TUNE)]


@pytest.mark.parametrize(
    ("wanted", "first"), [("F#", "F#4"), ("Gb", "Gb4"), ("C", "C5"), ("D", "D4"), ("G#", "Ab4")]
)
def test_a_tonic_is_reached_by_the_shortest_way_and_keeps_its_name(wanted, first):
    assert names(manuscript_for(("flute", TUNE), transpose=wanted))[0] == first


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    tune=st.sampled_from((TUNE, CHROMATIC)),
    key=st.sampled_from(("G", "E minor", "D dorian", "Bb")),
    semitones=st.integers(-14, 14),
)
def test_there_and_back_restores_the_score(tune, key, semitones):
    project = project_of((None, tune), ("piano", CHORDS), key=key, chord_symbols=True)
    plain = draft_of(project, STAGES)
    there = replace(project, settings=updated(project.settings, {"transpose": semitones}))
    (moved,) = draft_of(there, STAGES).pieces
    steps = {n.pitch.midi - plain.notes[n.id][1].pitch.midi for n in moved.notes}
    assert steps == {semitones}
    back = plain.with_pieces([transposed_piece(moved, -semitones, moved.keys[0], plain.kits)])
    assert write_score(back, project.settings) == write_score(plain, project.settings)


def test_a_transposing_instrument_reads_the_new_key_in_its_own():
    manuscript = manuscript_for((None, TUNE), instrument="clarinet", transpose="Bb")
    assert names(manuscript)[0] == "C5"
    assert xml_of(manuscript).findtext(".//fifths") == "0"


def test_the_tablature_is_chosen_for_the_new_notes():
    manuscript = manuscript_for(("guitar", BASS), capo=3, transpose=3)
    plain = manuscript_for(("guitar", BASS), tab=True)
    frets = [own.text for own in xml_of(manuscript).iter("fret")]
    assert frets == [own.text for own in xml_of(plain).iter("fret")]
    assert len(frets) == len(played(BASS))


def test_a_capo_is_suggested_only_where_it_opens_the_chords():
    assert suggested_capo(manuscript_for(*SONG, lead_sheet=True, transpose="Bb").draft) == (
        1,
        Key(3),
    )
    assert suggested_capo(manuscript_for(*SONG, lead_sheet=True).draft) is None
    assert suggested_capo(manuscript_for(*SONG, transpose="Bb").draft) is None


def test_edits_are_made_in_the_key_that_is_shown_and_hold_in_any(tmp_path):
    mender = Mender(tmp_path, project_of(*SONG, time="4/4", lead_sheet=True, transpose=-2))
    first, second = mender.ids[:2]
    mender.do("pitch", notes=[first], semitones=2)
    mender.do("letter", notes=[second], letter="B")
    mender.do("add above", notes=[second], letter="D")
    mender.do("chord", atS=mender.notes[first].start_s, text="Ebm7/Bb")
    assert (names(mender.manuscript)[:3], symbols(mender.manuscript)[0]) == (
        ["G4", "Bb4", "D5"],
        "Ebm7/Bb",
    )
    mender.restart()
    mender.set(transpose="auto")
    assert (names(mender.manuscript)[:3], symbols(mender.manuscript)[0]) == (
        ["A4", "C5", "E5"],
        "Fm7/C",
    )


def test_a_transposition_off_the_instrument_is_refused_or_told():
    sentence = "down to F#3, and the violin ends at G3; transpose at least 1 semitone"
    with pytest.raises(ScorifyError, match=sentence):
        manuscript_for((None, TUNE), instrument="violin", transpose=-12)
    with pytest.warns(ScorifyWarning, match=sentence):
        manuscript_for(("violin", TUNE), transpose=-12)
    with pytest.raises(ScorifyError, match="the piano ends at A0"):
        manuscript_for(("piano", BASS), transpose=-24)


@pytest.mark.parametrize(
    ("chosen", "sentence"),
    [
        ({"transpose": "25"}, "neither semitones from -24 to 24 nor a key"),
        ({"transpose": "1.5"}, "neither semitones"),
        ({"transpose": "Am"}, "in G major, and transposing cannot make it minor"),
        ({"clef": "soprano"}, "'soprano' is not one of treble"),
        ({"clef": "alto,bass"}, r"2 clefs were named for 1 part\(s\)"),
    ],
)
def test_an_impossible_request_gets_a_sentence(chosen, sentence):
    with pytest.raises(ScorifyError, match=sentence):
        manuscript_for(("flute", TUNE), **chosen)


def test_a_tonic_is_stored_as_it_was_typed():
    for typed in ("F", "Bb minor", "C# major"):
        tonic = updated(Settings(), {"transpose": typed}).transpose
        assert isinstance(tonic, Tonic) and str(tonic) == typed


def test_each_part_keeps_its_named_clef_and_its_notes():
    parts = (("violin", TUNE), ("cello", BASS))
    manuscript = manuscript_for(*parts, clef=["auto", "treble8"])
    assert clefs(manuscript) == [{"treble"}, {"treble_8"}]
    assert clefs(manuscript_for(*parts, clef="alto")) == [{"alto"}, {"bass"}]
    assert score_rows(manuscript.score, 1) == score_rows(manuscript_for(*parts).score, 1)


def test_a_lead_sheet_is_in_the_treble_clef():
    assert clefs(manuscript_for(*SONG, lead_sheet=True)) == [{"treble"}]
    assert clefs(manuscript_for(*SONG, lead_sheet=True, transpose=-22)) == [{"treble_8"}]
    assert clefs(manuscript_for(*SONG, lead_sheet=True, clef="bass")) == [{"bass"}]
