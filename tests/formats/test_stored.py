"""What users stored with a release opens in every later one. Add files to stored/; change none."""

from xml.etree import ElementTree

import pytest
import yaml
from helpers import ROOT, pitches, played, sound
from underlay import underlay

import scorify
from scorify.core.performance import Note, Part
from scorify.formats.project.history import read_history
from scorify.formats.project.reader import read_project
from scorify.formats.registry import read_performance
from scorify.formats.text.config import read_config
from scorify.project.edits import EDIT_TYPES

STORED = ROOT / "tests" / "stored"


def test_notes_csv_1():
    assert read_performance(STORED / "notes-1.csv").parts == (
        Part((Note(0.5, 1.0, 67, 90, 0.95), Note(1.1, 2.0, 69, 64, 0.5)), "alto saxophone"),
        Part((Note(0.5, 1.25, 43, 70, 1.0, 0.75),)),
    )


def test_notes_table_1():
    assert read_performance(STORED / "notes-1.txt").parts == (Part((Note(0.5, 1.0, 61),)),)


def test_settings_1():
    settings = read_config(STORED / "settings-1.yaml")
    settings.check()
    stored = yaml.safe_load((STORED / "settings-1.yaml").read_bytes())
    values = {
        name: value
        for name, value in vars(settings).items()
        if name in stored and name not in ("klapuri", "hpss", "acf")
    }
    assert " ".join(map(str, (values | {"model": settings.model.name}).values())) == (
        "30.0 90.0 1 True True wavelet-svm model-1.npz hfc melody 442.0 0.6 40 96 "
        "96.0 6/8 1/3 16 False F# minor ('clarinet', 'auto') Étude letters"
    )
    assert tuple(vars(settings.klapuri).values()) == (0.1, 0.02, 60, 0.4, 10, 27, 300, 1, 0.6, 4)
    assert (*vars(settings.hpss).values(), settings.acf.clipping) == (0.05, 0.3, 400, 3, 0.5)


def test_model_1():
    take = sound(played("E4 C4 G4 G4 C4"), decay=3)
    result = scorify.transcribe(take, method="wavelet-svm", model=STORED / "model-1.npz")
    assert pitches(result) == [64, 60, 67, 67, 60]


def test_project_1():
    for settings in ({}, {"sensitivity": 0.45}):
        with pytest.warns(scorify.ScorifyWarning, match="take.wav was not found"):
            result = scorify.transcribe(STORED / "project-1.scorify", **settings)
        assert (result.score.title, result.score.parts[0].name) == ("Étude", "Clarinet")
        assert (pitches(result), str(result.grids[0].metre)) == ([60, 63, 72], "3/4")


def printed(path):
    """Every note and rest with its staff, voice, spelling and value, and every chord symbol."""
    bars = ElementTree.parse(path).getroot().iter("measure")
    return [
        ElementTree.tostring(own).split()
        for bar in bars
        for own in bar
        if own.tag in ("note", "harmony")
    ]


@pytest.mark.filterwarnings("ignore::scorify.ScorifyWarning")
@pytest.mark.parametrize("name", ["project-1-corrected", "project-1-lead-sheet", "project-2"])
def test_a_project_with_changes_gives_the_score_that_its_release_wrote(name, tmp_path):
    result = scorify.transcribe(STORED / f"{name}.scorify")
    result.save(tmp_path / "first.musicxml", tmp_path / "again.scorify")
    scorify.transcribe(tmp_path / "again.scorify").save(tmp_path / "again.musicxml")
    wanted = printed(STORED / f"{name}.musicxml")
    assert printed(tmp_path / "first.musicxml") == printed(tmp_path / "again.musicxml") == wanted
    before, after = (
        read_project(path) for path in (STORED / f"{name}.scorify", tmp_path / "again.scorify")
    )
    assert (after.settings, after.corrections) == (before.settings, ())


def test_corrections_of_format_1_outside_its_passage_hold_when_that_is_widened():
    piano = pitches(
        scorify.transcribe(STORED / "project-1-corrected.scorify", start="auto"), part=1
    )
    assert sorted(piano[:7]) == [43, 50, 57, 59, 62, 62, 69]


def test_project_2_with_words():
    """One part has its file's words, and the other has typed ones with a changed syllable."""
    path = STORED / "project-2-lyrics.scorify"
    score = scorify.transcribe(path).score
    assert [underlay(score, part) for part in (0, 1)] == ["Twin- kle lit- tle car", "Ah . Oh"]
    assert read_project(path).transcript == ((("star", 2.5, 3.0, True),), "en", True)


def test_project_2_with_words_on_a_corrected_tune():
    score = scorify.transcribe(STORED / "project-2-corrected-tune.scorify").score
    assert underlay(score) == "Twin- kle lit- tle star"


def test_project_2_keeps_its_steps_of_undo():
    path = STORED / "project-2.scorify"
    history = read_history(path, read_project(path))
    edits = history.project.edits
    for name in ("project-2-lyrics", "project-2-corrected-tune"):
        edits += read_project(STORED / f"{name}.scorify").edits
    assert set(map(type, edits)) == set(EDIT_TYPES.values())
    assert (history.past[0].edits, history.past[0].settings.title, len(history.future)) == (
        (),
        "Take",
        1,
    )
