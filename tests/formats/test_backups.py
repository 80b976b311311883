"""Nobody's work is lost, and a run that fails changes nothing."""

import errno
from pathlib import Path

import pytest

from scorify import ScorifyError
from scorify.formats.files import write_files, writing

NOTES = "onset_s,offset_s,midi\n0,0.5,60\n0.5,1,62\n1,2,64\n"


def names(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


def test_an_edited_score_is_kept_and_our_own_is_replaced(cli):
    Path("take.csv").write_text(NOTES)
    assert (
        cli("transcribe", "take.csv").err == cli("transcribe", "take.csv", "--key", "D").err == ""
    )
    assert names() == ["take.csv", "take.musicxml"]
    for edit, backup in (("first", "take.backup.musicxml"), ("second", "take.backup-2.musicxml")):
        Path("take.musicxml").write_text(edit)
        ran = cli("transcribe", "take.csv")
        assert (ran.status, backup in ran.err, Path(backup).read_text()) == (0, True, edit)
        assert "score-partwise" in Path("take.musicxml").read_text()


def test_a_batch_keeps_a_file_that_it_never_made(cli):
    Path("take.csv").write_text(NOTES)
    Path("out").mkdir()
    Path("out/take.musicxml").write_text("mine")
    ran = cli("transcribe", "take.csv", "--out-dir", "out")
    assert (ran.status, "take.backup.musicxml" in ran.err) == (0, True)
    assert Path("out/take.backup.musicxml").read_text() == "mine"


def test_all_files_or_none_when_a_later_one_is_locked(tmp_path, monkeypatch):
    def replace(path, target):
        if path != target and "locked" in (path.name, Path(target).name):
            raise PermissionError(errno.EACCES, "In use")
        return real(path, target)

    write_files({tmp_path / "ours": writing(b"old"), tmp_path / "locked": writing(b"old")})
    (tmp_path / "edited").write_bytes(b"old")
    real = Path.replace
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(ScorifyError, match="In use"):
        write_files({tmp_path / n: writing(b"new") for n in ("ours", "edited", "fresh", "locked")})
    assert {p.name: p.read_bytes() for p in tmp_path.iterdir()} == dict.fromkeys(
        ("ours", "edited", "locked"), b"old"
    )
