"""A shorter score removes the pages of the longer one that it replaces, and nothing else."""

from pathlib import Path

import pytest

from scorify.api import outputs


@pytest.fixture
def write(cli, monkeypatch):
    """Writes a score of so many pages, and returns the warnings."""
    Path("take.csv").write_text("onset_s,offset_s,midi\n0,0.5,60\n0.5,1,62\n1,2,64\n")

    def writer(name, pages):
        contents = [f"{name}: {number} of {pages}".encode() for number in range(pages)]
        monkeypatch.setattr(outputs, "file_contents", lambda *_: contents)
        ran = cli("transcribe", "take.csv", "-o", name)
        assert ran.status == 0
        return ran.err

    return writer


def pictures():
    return {path.name for path in Path().iterdir()} - {"take.csv"}


@pytest.mark.parametrize("kind", ["svg", "png"])
def test_old_pages_go(write, kind):
    assert write(f"s.{kind}", 4) == write(f"s.{kind}", 2) == ""
    assert pictures() == {f"s.{kind}", f"s-2.{kind}"}
    assert write(Path(f"s.{kind}").absolute(), 1) == ""
    assert pictures() == {f"s.{kind}"}


def test_an_edited_page_stays_with_a_warning(write):
    write("s.svg", 3)
    Path("s-2.svg").write_text("with my fingering")
    assert "s-2.svg is not a page of the new score" in write("s.svg", 1)
    assert pictures() == {"s.svg", "s-2.svg"}


def test_another_score_with_a_page_s_name_stays(write):
    write("take.svg", 1)
    write("take-2.svg", 1)
    assert write("take.svg", 1) == ""
    assert pictures() == {"take.svg", "take-2.svg"}
