"""One part alone, and a choir's four."""

import io

import mido
import pytest
from helpers import TUNE, played, score_rows, sound, written, xml_of
from mending import Mender, project_of
from validity import check_document

import scorify
from scorify import ScorifyError
from scorify.formats.midi.writer import midi_file
from scorify.formats.musicxml.writer import musicxml
from scorify.pipeline import manuscript_of
from scorify.server.handout_data import part_alone

LEAD = f"D4 {TUNE} {TUNE}"
LATE = "r:13 G2+D3+B4:2 D3+A4:2 G2+G4:4"
VOICES = {
    "Soprano": "E5 D5 C5 D5 E5 F5 D5:2 E5 C5 D5 B4 C5:4",
    "Alto": "G4 G4 E4 G4 G4 A4 G4:2 G4 A4 A4 G4 G4:4",
    "Tenor": "C4 B3 A3 B3 C4 C4 B3:2 C4 E4 D4 D4 E4:4",
    "Bass": "C3 G2 A2 G2 C3 F2 G2:2 C3 A2 F2 G2 C3:4",
}
STEADY = {"time": "4/4", "tempo": 100}


def duet(instrument="piano", **chosen):
    return project_of(("violin", LEAD), (instrument, LATE), pickup=1, **STEADY, **chosen)


@pytest.mark.parametrize(
    ("instrument", "chosen"), [("piano", {}), ("cello", {}), ("guitar", {"tab": True})]
)
def test_a_part_keeps_the_score_s_bars_and_joins_its_rests(instrument, chosen):
    whole = manuscript_of(duet(instrument, **chosen))
    manuscript = manuscript_of(duet(instrument, only=2, **chosen))
    assert manuscript.score.parts == whole.score.parts[1:]
    assert manuscript.score.times == whole.score.times
    root = xml_of(manuscript)
    assert [own.text for own in root.iter("multiple-rest")] == ["3", "3"]
    assert root.findtext(".//per-minute") == "100"
    check_document(musicxml(manuscript.score), manuscript.score)
    assert len(mido.MidiFile(file=io.BytesIO(midi_file(manuscript))).tracks) == 2


@pytest.mark.parametrize(
    ("wanted", "name"), [("violin 2", "Violin 2"), ("BASS", "Bass"), (1, "Violin 1")]
)
def test_a_part_is_found_by_its_name(wanted, name):
    parts = (("violin", TUNE), ("violin", VOICES["Alto"]), ("bass", VOICES["Bass"]))
    (part,) = manuscript_of(project_of(*parts, only=wanted, **STEADY)).score.parts
    assert part.name == name


@pytest.mark.parametrize(
    ("wanted", "fault"),
    [(3, "There is no part '3'"), ("flute", "There is no part"), ("violin", "Several parts")],
)
def test_a_part_that_is_not_there_gets_a_sentence(wanted, fault):
    project = project_of(("violin", TUNE), ("violin", VOICES["Alto"]), only=wanted, **STEADY)
    with pytest.raises(ScorifyError, match=rf"{fault}.*1 \(Violin 1\), 2 \(Violin 2\)"):
        manuscript_of(project)


def test_an_edit_in_a_part_reaches_the_score_and_a_clef_stays_with_its_part(tmp_path):
    mender = Mender(tmp_path, duet("cello", only="cello", clef="tenor"))
    assert mender.manuscript.score.parts[0].staves[0][0].clef == "tenor"
    first = mender.ids[0]
    mender.do("pitch", notes=[first], semitones=2)
    mender.set(only="auto", clef="alto")
    assert mender.notes[first].name == "A"
    alone = part_alone(mender.take.now, "2", mender.take.stages)
    assert alone.score.parts == mender.manuscript.score.parts[1:]


@pytest.mark.parametrize("tracks", [[[0], [1], [2], [3]], [[0, 1], [2, 3]], [[0, 1, 2, 3]]])
def test_a_choir_has_four_named_voices_under_a_bracket(tracks):
    texts = list(VOICES.values())
    parts = [(None, [note for n in track for note in played(texts[n])]) for track in tracks]
    manuscript = manuscript_of(project_of(*parts, instrument="choir", pickup=0, **STEADY))
    assert [part.name for part in manuscript.score.parts] == list(VOICES)
    clefs = [{bar.clef for bar in part.staves[0]} for part in manuscript.score.parts]
    assert clefs == [{"treble"}, {"treble"}, {"treble_8"}, {"bass"}]
    assert [score_rows(manuscript.score, n) for n in range(4)] == list(map(written, texts))
    listed = xml_of(manuscript).find("part-list")
    assert [own.tag for own in listed] == ["part-group", *["score-part"] * 4, "part-group"]
    assert listed.findtext("part-group/group-symbol") == "bracket"


def test_a_choir_is_heard_as_four_parts():
    audio = sound([note for text in VOICES.values() for note in played(text)])
    result = scorify.transcribe(audio, instrument="choir")
    heights = [sum(n.midi for n in own.notes) / len(own.notes) for own in result.performance.parts]
    assert [part.name for part in result.score.parts] == list(VOICES)
    assert heights == sorted(heights, reverse=True)


def test_a_melody_is_no_choir():
    with pytest.raises(ScorifyError, match="A choir has four voices"):
        manuscript_of(project_of(("voice", TUNE), instrument="choir"))
