"""A drum part: how it is written, read, played and corrected."""

from fractions import Fraction

import mido
import numpy as np
import pytest
from helpers import TUNE, midi_file, musescore_complaints, played, xml_of
from mending import Mender, project_of
from validity import check_document

import scorify
from scorify import ScorifyError
from scorify.core.drums import CLOSED_HAT, CRASH, KICK, OPEN_HAT, SIDE_STICK, SNARE
from scorify.formats.musicxml.writer import musicxml
from scorify.pipeline import manuscript_of

GROOVE = "36+42:1/2 42:1/2 38+42:1/2 42:1/4 36:1/4 36+42:1/2 42:1/2 38+42:1/2 46:1/2 "
FILL = "38:1/4 38:1/4 38:1/4 38:1/4 50:1/3 47:1/3 43:1/3 36+49:2 "
DRUMMING = GROOVE * 3 + FILL
STATED = {"time": "4/4", "tempo": 100, "pickup": 0}


def band_file(path, *tracks):
    """With the drums on channel 10."""
    tempo = [(0, mido.MetaMessage("set_tempo", tempo=600_000))]
    song = mido.MidiFile(midi_file(path, *tracks, ("Kit", None, DRUMMING), metas=tempo))
    for message in (own for own in song.tracks[-1] if not own.is_meta):
        message.channel = 9
    song.save(path)
    return path


def strokes(score):
    """(quarter, voice, key) of the last part."""
    return [
        (4 * number + offset, voice, note.midi)
        for number, bar in enumerate(score.parts[-1].staves[0])
        for offset, voice, event in bar.timed_events()
        for note in event.notes
    ]


def true_strokes():
    return sorted(
        (Fraction(note.onset_s).limit_denominator(12), int(note.midi == KICK), note.midi)
        for note in played(DRUMMING, 60, start_s=0)
    )


@pytest.mark.parametrize("tracks", [[], [("Flute", 73, "r:4 " + TUNE)]])
def test_a_midi_files_drums_are_the_last_part_with_the_feet_in_the_lower_voice(tracks, tmp_path):
    score = scorify.transcribe(band_file(tmp_path / "band.mid", *tracks)).score
    assert [part.name for part in score.parts] == [*(track[0] for track in tracks), "Drums"]
    assert sorted(strokes(score)) == true_strokes()
    check_document(musicxml(score), score)


@pytest.mark.parametrize("seed", range(3))
def test_a_loose_drummer_gets_the_same_page(seed):
    loose = played(DRUMMING, jitter_s=0.012, seed=seed)
    manuscript = manuscript_of(project_of(("flute", TUNE), ("drums", loose), **STATED))
    assert sorted(strokes(manuscript.score)) == true_strokes()


def test_each_drum_has_its_usual_place_and_notehead():
    root = xml_of(manuscript_of(project_of(("drums", DRUMMING), **STATED)))
    keys = {
        own.get("id"): int(own.findtext("midi-unpitched")) - 1
        for own in root.iter("midi-instrument")
    }
    printed = {
        keys[note.find("instrument").get("id")]: (
            note.findtext("unpitched/display-step") + note.findtext("unpitched/display-octave"),
            note.findtext("notehead", "normal"),
        )
        for note in root.iterfind(".//note[unpitched]")
    }
    assert printed[KICK] == ("F4", "normal")
    assert printed[SNARE] == ("C5", "normal")
    assert printed[CLOSED_HAT] == ("G5", "x")
    assert printed[OPEN_HAT] == ("G5", "circle-x")
    assert printed[CRASH] == ("A5", "x")
    stems = {(n.findtext("voice"), n.findtext("stem")) for n in root.iterfind(".//note[stem]")}
    assert stems == {("1", "up"), ("2", "down")}
    assert root.findtext(".//clef/sign") == "percussion"
    assert root.find(".//key") is None and root.find(".//tie") is None


@pytest.mark.parametrize("extension", ["musicxml", "mid", "csv", "txt", "scorify"])
def test_the_drums_come_back_from_each_format(extension, tmp_path):
    result = scorify.transcribe(band_file(tmp_path / "band.mid", ("Flute", 73, TUNE)))
    (path,) = result.save(tmp_path / f"out.{extension}")
    kit = scorify.transcribe(path).performance.parts[-1]
    assert kit.instrument == "drums"
    assert sorted(note.midi for note in kit.notes) == sorted(key for *_, key in true_strokes())


def test_musescore_plays_them_as_a_drum_set(tmp_path):
    scorify.transcribe(band_file(tmp_path / "band.mid")).save(tmp_path / "band.musicxml")
    assert musescore_complaints("-o", tmp_path / "back.mid", tmp_path / "band.musicxml") == []
    messages = mido.MidiFile(tmp_path / "back.mid")
    struck = sorted((m.channel, m.note) for m in messages if m.type == "note_on" and m.velocity)
    assert struck == sorted((9, key) for *_, key in true_strokes())


def test_pitch_settings_leave_the_drums_alone(tmp_path):
    path = band_file(tmp_path / "band.mid", ("Flute", 73, TUNE))
    values = {"transpose": 3, "lowest": "C4", "texture": "melody", "note_names": "letters"}
    assert sorted(strokes(scorify.transcribe(path, **values).score)) == true_strokes()
    assert [part.name for part in scorify.transcribe(path, lead_sheet=True).score.parts] == [
        "Flute"
    ]


@pytest.mark.parametrize(
    "values", [{"instrument": "flute,flute"}, {"instrument": "drums,auto"}, {"clef": "auto,bass"}]
)
def test_drums_and_pitches_are_not_exchanged(values, tmp_path):
    with pytest.raises(ScorifyError, match="drums"):
        scorify.transcribe(band_file(tmp_path / "band.mid", ("Flute", 73, TUNE)), **values)


def test_a_stroke_is_corrected_with_the_keys_of_notes(tmp_path):
    user = Mender(tmp_path, project_of(("flute", TUNE), ("drums", DRUMMING), transpose=2, **STATED))
    notes = sorted(
        (n for _, n in user.manuscript.draft.notes.values()), key=lambda note: note.start
    )
    snare, other = [note.id for note in notes if note.part == 1 and note.pitch.midi == SNARE][:2]
    before = set(strokes(user.manuscript.score))
    user.do("pitch", notes=[snare], semitones=1)
    user.do("add above", notes=[snare], letter="C")
    user.do("letter", notes=[other], letter="B")
    after = set(strokes(user.manuscript.score))
    assert before - after == {(1, 0, SNARE), (3, 0, SNARE)}
    assert after - before == {(1, 0, SIDE_STICK), (1, 0, CRASH), (3, 1, KICK)}
    with pytest.raises(ScorifyError, match="cannot share a part"):
        user.do("part", notes=[snare], part=0)


def test_played_back_a_kick_is_low_and_a_hi_hat_is_high(tmp_path):
    notes = played("36 r 42 r", 60, start_s=0)
    rows = "".join(f"{n.onset_s},{n.offset_s},{n.midi},drums\n" for n in notes)
    (tmp_path / "kit.csv").write_text(f"onset_s,offset_s,midi,instrument\n{rows}")
    audio = scorify.play(tmp_path / "kit.csv")
    kick, hat = (audio.samples[at * audio.rate_hz :][: audio.rate_hz // 2, 0] for at in (0, 2))
    peaks_hz = [2 * abs(np.fft.rfft(sound)).argmax() for sound in (kick, hat)]
    assert peaks_hz[0] < 150 < 5000 < peaks_hz[1]
