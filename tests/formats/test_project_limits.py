"""A project is believed only as far as it can be checked."""

import json
import shutil
import struct
import tracemalloc
import zipfile
import zlib
from dataclasses import replace

import pytest
from helpers import ROOT, SAMPLES

import scorify
from scorify import Audio, ScorifyError, ScorifyWarning
from scorify.core import limits
from scorify.core.performance import Note
from scorify.formats.project.reader import read_project
from scorify.pipeline import Stages, manuscript_of
from scorify.project import editing
from scorify.project.edits import Add
from scorify.project.state import Correction

MEGABYTE = 1_000_000


def stored_members():
    with zipfile.ZipFile(ROOT / "tests/stored/project-1.scorify") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def refusal_bytes(path):
    """The most memory that was in use before the project was refused."""
    tracemalloc.start()
    try:
        with pytest.raises(ScorifyError, match="is damaged"):
            read_project(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def write_backwards(path):
    audio = scorify.read_audio(path)
    size_bytes = path.stat().st_size
    path.unlink()
    scorify.write_audio(Audio(audio.samples[::-1], audio.rate_hz), path)
    assert path.stat().st_size == size_bytes


def test_another_recording_of_the_same_size_is_not_the_project_s(tune_wav, tmp_path):
    take = shutil.copy(tune_wav, tmp_path / "take.wav")
    result = scorify.transcribe(take)
    result.save(tmp_path / "song.scorify")
    write_backwards(take)
    with pytest.warns(ScorifyWarning, match="take.wav was not found"):
        assert read_project(tmp_path / "song.scorify").recording.is_lost
    with pytest.raises(ScorifyError, match="changed since it was heard"):
        result.save(stems=tmp_path)
    right = shutil.copy(tune_wav, tmp_path / "song.wav")
    assert read_project(tmp_path / "song.scorify").recording.place == right


def test_a_project_without_a_digest_still_finds_its_recording(tmp_path):
    path = packed(tmp_path / "old.scorify", stored_members())
    (tmp_path / "take.wav").write_bytes(bytes(1234))
    assert not read_project(path).recording.is_lost


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2])
@pytest.mark.parametrize("stated_bytes", [None, 1000])
def test_a_small_file_that_unpacks_to_a_great_one_is_refused(tmp_path, method, stated_bytes):
    members = {"project.json": b" " * 20 * MEGABYTE + stored_members()["project.json"]}
    path = packed(tmp_path / "great.scorify", stored_members() | members, method)
    if stated_bytes:
        true_size = struct.pack("<I", len(members["project.json"]))
        path.write_bytes(path.read_bytes().replace(true_size, struct.pack("<I", stated_bytes)))
    assert refusal_bytes(path) < MEGABYTE


def test_a_hearing_is_not_unpacked_without_end(tmp_path):
    packer = zlib.compressobj(1)
    zeros = b"".join(packer.compress(bytes(MEGABYTE)) for _ in range(200)) + packer.flush()
    path = packed(tmp_path / "great.scorify", stored_members() | {"hearing-1.z": zeros})
    assert refusal_bytes(path) < 150 * MEGABYTE


BAR = {"metre": "4/4", "bpm": None, "words": [], "opens": False, "key": None}
TIMELINE = {"tempi": [[0, 120]], "bars": [BAR], "first_line": "0", "is_score": False}


@pytest.mark.parametrize(
    "entries",
    [
        {"hearings": [148] * 3},
        {"hearings": [5 * 3600 * 50]},
        {"timeline": TIMELINE | {"bars": [BAR] * (limits.MOST_BARS + 1)}},
        {"timeline": TIMELINE | {"first_line": "1e9999"}},
    ],
)
def test_more_than_any_take_has_is_refused(tmp_path, entries):
    members = stored_members()
    members["hearing-2.z"] = members["hearing-3.z"] = members["hearing-1.z"]
    members["project.json"] = json.dumps(json.loads(members["project.json"]) | entries)
    with pytest.raises(ScorifyError, match="is damaged"):
        read_project(packed(tmp_path / "odd.scorify", members))


@pytest.fixture(scope="module")
def minuet(tmp_path_factory):
    path = tmp_path_factory.mktemp("minuet") / "minuet.scorify"
    scorify.transcribe(SAMPLES / "minuet.musicxml").save(path)
    return read_project(path)


def with_added(project, onsets_s, kind):
    if kind == "corrections":
        notes = (Note(onset_s, onset_s + 1, 90) for onset_s in onsets_s)
        return replace(project, corrections=tuple(Correction(0, None, note) for note in notes))
    numbered = enumerate(onsets_s, project.next_id)
    return replace(project, edits=tuple(Add(n, 0, 90, at_s, at_s + 1, 80) for n, at_s in numbered))


@pytest.mark.parametrize("kind", ["edits", "corrections"])
@pytest.mark.parametrize(
    "onsets_s, sentence",
    [
        ([5 * 3600], "longer than 4 hours"),
        ([1] * 500, "over 500 notes"),
        ([1] * 1001, "may have 1,000 edits"),
    ],
)
def test_edits_keep_to_the_limits(minuet, monkeypatch, onsets_s, sentence, kind):
    monkeypatch.setattr(editing, "MOST_NOTES", 500)
    monkeypatch.setattr(editing, "MOST_EDITS", 1000)
    stages = Stages(read=lambda *_: pytest.fail("The work began."))
    with pytest.raises(ScorifyError, match=sentence):
        manuscript_of(with_added(minuet, onsets_s, kind), stages)


@pytest.mark.parametrize("kind", ["edits", "corrections"])
def test_an_edit_cannot_add_bars_without_end(minuet, monkeypatch, kind):
    monkeypatch.setattr(limits, "MOST_BARS", 100)
    with pytest.raises(ScorifyError, match="over 100 bars"):
        manuscript_of(with_added(minuet, [600], kind))
