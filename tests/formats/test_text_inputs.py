import zipfile

import pytest
from helpers import ROOT, SAMPLES

from scorify import ScorifyError
from scorify.core.performance import Note
from scorify.formats.musicxml import container
from scorify.formats.musicxml.sheet import read_sheet
from scorify.formats.text.config import read_config
from scorify.formats.text.notes_csv import read_notes_csv

CSV = "onset_s,offset_s,midi,part\n0.5,1.25,60,1\n1.5,2,62,1\n"
SCORE = (SAMPLES / "twinkle.musicxml").read_text()


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "file").write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CSV, "utf-8-sig"),
        (CSV.replace("\n", "\r\n"), "utf-16"),
        (CSV, "utf-16-be"),
        (CSV.replace("part", "part,remark").replace("60,1", '60,1,"two\nlines"'), "utf-8"),
        (CSV.replace(",", ";").replace(".", ","), "utf-8"),
        (CSV.replace(",", "\t").upper(), "utf-8"),
        ("Canción\n\n" + CSV.replace("\n", "\n,,,\n\n"), "cp1252"),
        ('midi, Onset s, offset_s\nC4, "0,5", 1.25\nre4, 1.5, 2\n', "utf-8"),
    ],
)
def test_notes_as_people_save_them(saved, text, encoding):
    (part,) = read_notes_csv(saved(text, encoding)).parts
    assert part.notes == (Note(0.5, 1.25, 60), Note(1.5, 2, 62))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n", "no header"),
        (CSV.split("\n")[0], "no notes"),
        (CSV.replace("1.25", "soon"), "Line 2 .* offset_s is 'soon'"),
        (CSV.replace("1.25", "0.25"), "Line 2 .* later"),
        (CSV.replace("62", "620"), "Line 3 .* midi"),
        (CSV.replace("0.5", "#VALUE!"), "Line 2 .* onset_s"),
        (CSV.replace("60,1", '60,"1'), "not closed"),
        (CSV.replace("0.5", "nan"), "Line 2 .* onset_s"),
        (CSV.replace(".", ","), "Line 2 .* more cells"),
    ],
)
def test_bad_notes_name_the_cause(saved, text, cause):
    with pytest.raises(ScorifyError, match=cause):
        read_notes_csv(saved(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_stay_the_text_that_was_typed(saved, encoding):
    settings = read_config(
        saved(
            "Title: no\r\n\r\nStart: 1:30\r\nTEMPO: 96,5\r\nNote-Names: Letters\r\nkey:\r\n",
            encoding,
        )
    )
    assert (settings.title, settings.start, settings.tempo, settings.note_names, settings.key) == (
        "no",
        90,
        96.5,
        "letters",
        None,
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("title: !!python/name:os.getcwd ''", "plain value"),
        ("tempi: 90", "tempi"),
        ("tempo: 90\nTempo: 80", "twice"),
        ("- tempo", "name: value"),
        ("a: [", "line 1"),
        ("version: 2", "upgrade"),
        ("title: Canción", "UTF-8"),
    ],
)
def test_bad_settings_name_the_cause(saved, text, cause):
    with pytest.raises(ScorifyError, match=cause):
        read_config(saved(text, "cp1252"))


def test_the_example_settings_load():
    assert read_config(ROOT / "configs" / "paper.yaml").klapuri.bands == 60
    assert read_config(ROOT / "configs" / "lesson.yaml").triplets is False


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_score_saved_in_another_encoding(saved, encoding):
    assert read_sheet(saved("\n" + SCORE, encoding)) == read_sheet(SAMPLES / "twinkle.musicxml")


def test_entities_are_refused(saved):
    text = '<!DOCTYPE s [<!ENTITY x SYSTEM "other.txt">]><score-partwise>&x;</score-partwise>'
    with pytest.raises(ScorifyError, match="entities"):
        read_sheet(saved(text))


def test_an_archive_of_absurd_size_is_refused(tmp_path, monkeypatch):
    with zipfile.ZipFile(path := tmp_path / "big.mxl", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("META-INF/container.xml", '<c><rootfile full-path="s.xml"/></c>')
        archive.writestr("s.xml", SCORE + " " * 2_000_000)
    assert len(read_sheet(path).parts[0].notes) == 42
    monkeypatch.setattr(container, "LARGEST_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(ScorifyError, match="unpacks to over"):
        read_sheet(path)
