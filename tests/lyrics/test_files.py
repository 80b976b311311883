"""Words in each kind of file, on the command line, and in a project."""

import re
import unicodedata

import mido
import pytest
from helpers import BASS, midi_file, musescore_complaints, written
from pypdf import PdfReader
from underlay import MARY, MARY_SUNG, MARY_WORDS, underlay

import scorify

ODD_WORDS = '<b>O</b> & "two"\n#three $x @four five'


@pytest.fixture
def mary(tmp_path):
    (tmp_path / "words.txt").write_text(MARY_WORDS)
    return midi_file(tmp_path / "mary.mid", ("Voice", 53, MARY))


def words_in(path, **options):
    return underlay(scorify.transcribe(path).score, **options)


@pytest.mark.parametrize("extension", ["musicxml", "mid", "scorify"])
def test_words_and_melismas_come_back_from_a_file(tmp_path, extension):
    tune = midi_file(tmp_path / "in.mid", ("Voice", 53, "E4 F4 G4 r C5 G4 E4 D4 C4:4"))
    result = scorify.transcribe(tune, lyrics="Glo_-ry\nto thé 歌 _ _", note_names="letters")
    (path,) = result.save(tmp_path / f"out.{extension}")
    again = scorify.transcribe(path, note_names="auto")
    assert underlay(again.score) == "Glo- . ry to thé 歌 . ."
    assert again.score.parts[0].verses == 1
    (copy,) = again.save(tmp_path / "copy.musicxml")
    assert copy.read_text().count("<slur") == 4


def test_text_stays_text_on_paper_and_in_musescore(tmp_path):
    tune = midi_file(tmp_path / "in.mid", ("Voice", 53, "C4 D4 E4 r G4 F4 E4 D4"))
    result = scorify.transcribe(tune, lyrics=ODD_WORDS)
    pdf, svg, xml = result.save(*(tmp_path / f"out.{own}" for own in ("pdf", "svg", "musicxml")))
    printed = unicodedata.normalize("NFKC", PdfReader(pdf).pages[0].extract_text())
    assert all(word in printed for word in ("<b>O</b>", "&", '"two"', "#three", "$x", "five"))
    assert "&lt;b&gt;O" in svg.read_text()
    assert musescore_complaints("-o", tmp_path / "out.mscx", xml) == []
    assert "<text>#three</text>" in (tmp_path / "out.mscx").read_text()


@pytest.mark.parametrize(
    ("kind", "events"),
    [
        ("lyrics", "Ma|ry |had |a |lit|tle |lämb,\r"),
        ("lyrics", "Ma-|ry|had|a|lit-|tle|lämb,"),
        ("text", "\\Ma|ry| had| a| lit|tle|/lämb,"),
        ("lyrics", "Mary had a little lämb,"),
    ],
)
def test_the_words_of_a_karaoke_file_go_to_the_part_that_sings_them(tmp_path, kind, events):
    tune = "E4:3/2 D4:1/2 C4 D4 E4 E4 E4:2"
    metas = [(0, mido.MetaMessage("text", text=text)) for text in ("@KMIDI", "@TMary")]
    starts = (start for start, _, _ in written(tune))
    metas += [(at, mido.MetaMessage(kind, text=own)) for at, own in zip(starts, events.split("|"))]  # noqa: B905
    tracks = (("", 73, "C5:2 D5:2 E5:4"), ("", 73, tune), ("", 32, BASS))
    path = midi_file(tmp_path / "song.kar", *tracks, metas=metas)
    assert words_in(path, part=1) == "Ma- ry had a lit- tle lämb,"
    assert underlay(scorify.transcribe(path, lead_sheet=True).score).startswith("Ma- ry")


def test_a_scores_verses_are_kept_and_typed_words_replace_them(mary, tmp_path):
    (path,) = scorify.transcribe(mary, lyrics=MARY_WORDS).save(tmp_path / "verses.musicxml")

    def twice(lyric):
        second = lyric[0].replace('number="1"', 'number="2"').replace("lamb", "goat")
        return lyric[0] + second

    path.write_text(re.sub("<lyric.*?</lyric>", twice, path.read_text(), flags=re.DOTALL))
    assert words_in(path) == MARY_SUNG
    assert words_in(path, row=2) == MARY_SUNG.replace("lamb", "goat")
    typed = scorify.transcribe(path, lyrics=MARY_WORDS.replace("lamb", "cat")).score
    assert (underlay(typed), typed.parts[0].verses) == (MARY_SUNG.replace("lamb", "cat"), 1)
    assert scorify.transcribe(path, lyrics="none").score.parts[0].verses == 0


def test_a_project_keeps_the_words_without_their_file_until_they_are_taken_back(cli, mary):
    ran = cli("transcribe", mary, "--lyrics", "words.txt", "-o", "a.scorify")
    assert re.search(r"Words +26 syllable", ran.out)
    mary.with_name("words.txt").unlink()
    assert words_in("a.scorify") == MARY_SUNG
    for flags in (("--lyrics", "auto"), ("--lyrics", "none"), ("--forget", "lyrics")):
        assert cli("transcribe", "a.scorify", *flags, "-o", "b.scorify").status == 0
        assert set(words_in("b.scorify").split()) == {"."}


def test_a_settings_file_names_the_words_beside_it(mary):
    (config := mary.with_name("song.yaml")).write_text("lyrics: words.txt\nlanguage: English\n")
    assert underlay(scorify.transcribe(mary, config=config).score) == MARY_SUNG


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (("--lyrics", "wrods"), "wrods does not exist"),
        (("--lyrics", "words.txt", "-o", "words.txt"), "words.txt"),
        (("--language", "Klingon"), "no known language"),
    ],
)
def test_a_slip_gets_one_sentence_and_the_words_are_not_overwritten(cli, mary, flags, reason):
    ran = cli("transcribe", mary, *flags)
    assert (ran.status > 0, ran.err.count("\n"), reason in ran.err) == (True, 1, True)
    assert mary.with_name("words.txt").read_text() == MARY_WORDS
