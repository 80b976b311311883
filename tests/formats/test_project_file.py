"""A project keeps every decision, and lets one be changed without the others."""

import json
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, SAMPLES, TUNE, notated, pitches, played, score_rows

import scorify
from scorify import ScorifyError, ScorifyWarning, methods, pipeline
from scorify.core.performance import Note
from scorify.core.settings import SETTING_NAMES, Settings, given_values, updated
from scorify.formats.musicxml.writer import musicxml
from scorify.formats.project.reader import read_project
from scorify.formats.project.writer import project_file
from scorify.formats.text.config import read_config
from scorify.project.state import Correction, Project

NOTES = played(TUNE)


@pytest.fixture(scope="module")
def stored(tune_wav, tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    shutil.copy(tune_wav, folder / "take.wav")
    result = scorify.transcribe(
        folder / "take.wav", title="Étude <1>", instrument="clarinet", time="4/4"
    )
    result.save(folder / "take.scorify", folder / "take.musicxml")
    return folder


@pytest.fixture
def deaf(monkeypatch):
    monkeypatch.setattr(methods, "hear", lambda *_, **__: pytest.fail("It listened again."))


def test_a_project_gives_the_same_score_without_listening(cli, stored, deaf):
    assert cli("transcribe", stored / "take.scorify", "-o", "again.musicxml").err == ""
    assert Path("again.musicxml").read_bytes() == (stored / "take.musicxml").read_bytes()


def test_a_flag_changes_one_decision_and_keeps_the_rest(cli, stored, deaf):
    assert cli("transcribe", stored / "take.scorify", "--key", "D", "-o", "d.scorify").status == 0
    assert cli("transcribe", "d.scorify", "--time", "auto", "-o", "d.scorify").err == ""
    assert given_values(read_project(Path("d.scorify")).settings) == {
        "key": "D major",
        "title": "Étude <1>",
        "instrument": ("clarinet",),
    }
    assert scorify.transcribe("d.scorify").score.parts[0].transposition == -2


def test_without_its_recording_all_but_the_sound_works(cli, stored, deaf):
    project = read_project(stored / "take.scorify")
    elsewhere = replace(project.recording, place=Path("gone/take.wav").absolute())
    Path("moved.scorify").write_bytes(project_file(replace(project, recording=elsewhere), Path()))
    Path("take.wav").write_bytes(b"Another file has taken its name.")
    flags = "--sensitivity 0.3 --highest B4 --start 1 -o a.html -o a.csv --plot a.png"
    ran = cli("transcribe", "moved.scorify", *flags.split())
    assert (ran.status, "was not found" in ran.err) == (0, True)
    found = pitches(scorify.transcribe("a.csv", instrument="flute"))
    assert found == [note.midi for note in NOTES[2:] if note.midi <= 71]
    assert "needs the project's recording" in cli("transcribe", "moved.scorify", "--denoise").err
    shutil.copy(stored / "take.wav", "moved.wav")
    assert cli("transcribe", "moved.scorify", "--stems", "stems").err == ""


def test_a_setting_that_needs_other_sound_listens_again(stored):
    result = scorify.transcribe(stored / "take.scorify", tuning=415)
    assert (pitches(result), result.score.title) == ([note.midi + 1 for note in NOTES], "Étude <1>")


def test_a_score_keeps_its_own_bars_in_a_project(tmp_path):
    result = scorify.transcribe(SAMPLES / "minuet.musicxml")
    result.save(tmp_path / "minuet.scorify")
    again = scorify.transcribe(tmp_path / "minuet.scorify")
    assert (again.performance, again.score) == (result.performance, result.score)


def test_every_setting_is_kept():
    later = {"parts": 2, "bars": "1,2.5", "swing": False, "tab": True, "capo": 2}
    later |= {"strings": "D2 A2 D3", "pieces": "40,1:10", "chord_symbols": True, "lead_sheet": True}
    later |= {"transpose": "F", "clef": "alto", "only": "1", "composer": "Trad.", "paper": "letter"}
    later |= {"staff_size": 9, "bars_per_line": 4, "repeats": True}
    later |= {"simple": True, "easy_piano": True}
    later |= {"lyrics": "La la\nla", "hear_lyrics": True, "language": "de"}
    settings = updated(read_config(ROOT / "tests/stored/settings-1.yaml"), later)
    values = json.loads(json.dumps(given_values(settings)))
    assert (values.keys(), updated(Settings(), values)) == (SETTING_NAMES, settings)


def test_a_later_version_and_any_damage_get_a_sentence(stored, tmp_path):
    def rewritten(change):
        with zipfile.ZipFile(stored / "take.scorify") as old, zipfile.ZipFile(path, "w") as new:
            for name in old.namelist():
                new.writestr(
                    name, change(old.read(name)) if name == "project.json" else old.read(name)
                )
        return path

    path, rng = tmp_path / "bad.scorify", np.random.default_rng(0)
    with pytest.raises(ScorifyError, match="upgrade Scorify"):
        read_project(rewritten(lambda text: text.replace(b'"version": 2', b'"version": 3')))
    for old, new in (
        (b'"parts": [', b'"parts": [3, '),
        (b", 67, ", b", 670, "),
        (b", 0, 2]", b", 0, 1]"),  # Two notes have one id.
        (b'"edits": [', b'"edits": [{"type": "pitch", "note": 1, "midi": 128}'),
        (b'"edits": [', b'"edits": [{"type": "chord", "at_s": 1, "name": "H"}'),
        (b'"edits": [', b'"edits": [{"type": "delete"}'),
        (b'"quarter_s": null', b'"quarter_s": -1'),
        (b'"tuning_hz": ', b'"tuning_hz": NaN, "other": '),
    ):
        with pytest.raises(ScorifyError, match="is damaged"):
            read_project(rewritten(lambda text, old=old, new=new: text.replace(old, new)))
    content = (stored / "take.scorify").read_bytes()
    for size in rng.integers(1, len(content), 10):
        path.write_bytes(content[:size])
        with pytest.raises(ScorifyError, match="is damaged"):
            read_project(path)


def test_corrections_of_format_1_survive_another_metre_key_and_sensitivity(stored, tmp_path):
    project = read_project(stored / "take.scorify")
    heard = project.performance.parts[0].notes
    corrections = (
        Correction(0, heard[1], replace(heard[1], midi=66)),
        Correction(0, heard[2], None),
        Correction(0, None, Note(heard[4].onset_s + 0.6, heard[4].offset_s, 74)),
    )
    path = tmp_path / "mended.scorify"
    path.write_bytes(project_file(replace(project, corrections=corrections), tmp_path))
    wanted = [67, 66, 71, 72, 74, *(note.midi for note in NOTES[5:])]
    for settings in ({}, {"time": "3/4", "key": "Eb"}, {"sensitivity": 0.7}):
        result = scorify.transcribe(path, **settings)
        assert pitches(result) == [midi - 2 for *_, midi in score_rows(result.score)] == wanted


@pytest.mark.parametrize("seed", range(12))
def test_any_corrections_leave_full_bars_from_the_first_note_to_the_last(seed):
    rng = np.random.default_rng(seed)
    lower = played("G2:2 D3 G3 E3:2 C3:2")
    performance = notated(NOTES, lower, instruments=("violin", "piano")).performance
    notes, corrections = [*NOTES, *lower], []
    for _ in range(rng.integers(1, 30)):
        old = (
            notes.pop(rng.choice((0, -1, rng.integers(len(notes)))))
            if rng.random() < 0.7 and len(notes) > 1
            else None
        )
        onset_s = old.onset_s if old else rng.uniform(0, 14)
        new = (
            Note(onset_s, onset_s + 0.4, 76 + len(corrections))
            if not old or rng.random() < 0.4
            else None
        )
        corrections.append(Correction(int(rng.integers(2)), old, new, rng.choice((None, 0, 1))))
        notes += [new] if new else []
    manuscript = pipeline.manuscript_of(
        Project(performance, Settings(), corrections=tuple(corrections))
    )
    assert sorted(n.midi for part in manuscript.performance.parts for n in part.notes) == sorted(
        n.midi for n in notes
    )
    staves = [staff for part in manuscript.score.parts for staff in part.staves]
    for number, time in enumerate(manuscript.score.times):
        assert all(
            sum(e.length for e in voice) == time.length
            for staff in staves
            for voice in staff[number].voices
        )
    assert all(any(staff[end].voices for staff in staves) for end in (0, -1))
    assert musicxml(manuscript.score).count(b"<measure ") == len(manuscript.score.times) * len(
        manuscript.score.parts
    )


def test_a_sound_that_was_never_a_file_is_lost_with_a_warning(tune_wav, tmp_path):
    scorify.transcribe(scorify.read_audio(tune_wav)).save(tmp_path / "take.scorify")
    with pytest.warns(ScorifyWarning, match="has no sound"):
        assert pitches(scorify.transcribe(tmp_path / "take.scorify")) == [n.midi for n in NOTES]
