"""Windows refuses to move a file that another program has open. Here a stand-in refuses."""

import errno
import math
from pathlib import Path

import pytest

import scorify
from scorify import ScorifyError
from scorify.formats import held_files
from scorify.formats.files import replace_file, write_files, writing


@pytest.fixture
def hold(monkeypatch):
    """Holds the file of a name open, until so many moves have failed."""
    real, refusals = Path.replace, {}

    def replace(source, target):
        for path, winerror in ((source, 32), (target, 5)):
            if refusals.get(path.name):
                refusals[path.name] -= 1
                error = PermissionError(errno.EACCES, "Access is denied")
                error.winerror = winerror
                raise error
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr(held_files, "PAUSES_S", (0,) * len(held_files.PAUSES_S))
    return lambda name, moves=math.inf: refusals.update({name: moves})


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_pdf_in_a_viewer_is_reported_before_any_listening(cli, hold, tune_wav, monkeypatch):
    Path("score.pdf").write_bytes(b"old")
    hold("score.pdf")
    monkeypatch.setattr(scorify, "transcribe", lambda *_, **__: pytest.fail("It listened."))
    ran = cli("transcribe", tune_wav, "-o", "score.musicxml", "-o", "score.pdf")
    assert (ran.status, ran.err.count("\n")) == (1, 1)
    assert "score.pdf" in ran.err
    assert "close it" in ran.err
    assert contents(Path()) == {"score.pdf": b"old"}


def test_a_file_that_is_opened_during_the_work_leaves_all_as_it_was(tmp_path, hold):
    write_files({tmp_path / name: writing(b"old") for name in ("a", "b")})
    with pytest.raises(ScorifyError, match="close it"):
        write_files({tmp_path / "a": writing(b"new"), tmp_path / "b": lambda _: hold("b")})
    assert contents(tmp_path) == {"a": b"old", "b": b"old"}


@pytest.mark.parametrize(
    "save", [replace_file, lambda path, content: write_files({path: writing(content)})]
)
def test_a_brief_reader_is_waited_for_and_a_lasting_one_is_reported(tmp_path, hold, save):
    save(path := tmp_path / "take.scorify", b"first")
    hold(path.name, moves=3)
    save(path, b"second")
    hold(path.name)
    with pytest.raises(ScorifyError, match=r"take\.scorify.*close it"):
        save(path, b"third")
    assert contents(tmp_path) == {"take.scorify": b"second"}
