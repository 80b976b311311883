"""Text as people paste and save it, and its syllables."""

import pytest

from scorify import ScorifyError
from scorify.formats.text.lyrics import read_lyrics
from scorify.lyrics.language import language_of
from scorify.lyrics.syllables import syllables_of
from scorify.lyrics.text import sung_lines


@pytest.mark.parametrize(
    ("pasted", "sung"),
    [
        ("[Verse 1: Ann]\r\n\r\n  Row, row,\tyour boat \r\n", "Row, row, your boat"),
        ("Chorus:\nla la\n\nVerse 2\nda da\n\n(Chorus)\n", "la la / da da / la la"),
        ("[Chorus]\n\nla la\n\n[Bridge]\nda\n[Chorus x2]", "la la / da / la la / la la"),
        ("1. Oh Lord (x2)\n2) Oh dear", "Oh Lord / Oh Lord / Oh dear"),
        ("Am   F  G7/B\nA  [C]house in [D]town", "A house in town"),
        ("[ar:Ann]\n[00:12.30]Hello <00:12.90>there", "Hello there"),
        ("« Dormez-vous ? » ♪", "«Dormez-vous?»"),
        ("Twin - kle twin -- kle lit- tle star", "Twin-kle twin-kle lit-tle star"),
        ("love—and more,too", "love— and more, too"),
        ("Bridge over the water\nSolo tu", "Bridge over the water / Solo tu"),
    ],
)
def test_only_what_is_sung_is_kept(pasted, sung):
    assert " / ".join(" ".join(line.words) for line in sung_lines(pasted)) == sung


@pytest.mark.parametrize(
    ("language", "split"),
    [
        ("en", "Ma-ry a-gain a-way lit-tle won-der “o-ver,” loved want-ed some-thing go-ing eyes"),
        ("en", "did-n't ev-ery fire-place beau-ti-ful the hap-py tongue"),
        ("de", "Ent-chen schwim-men A-bend ü-ber Freu-de"),
        ("es", "co-ra-zón a-mor quie-ro dí-a"),
        ("it", "a-mo-re bel-la"),
        ("", "ё-лоч-ка мо-я мой"),
        ("hi", "ते-रा प्यार"),
    ],
)
def test_words_are_split_as_they_are_sung(language, split):
    words = split.replace("-", "").split()
    found = ["-".join(own.text for own in syllables_of(word, language)) for word in words]
    assert " ".join(found) == split


@pytest.mark.parametrize(
    ("word", "texts", "hyphens"),
    [
        ("fa-mily", ["fa", "mily"], 1),
        ("lo_ve", ["love", ""], 0),
        ("きょうは、", ["きょ", "う", "は、"], 0),
        ("两只老虎", ["两", "只", "老", "虎"], 0),
        ("사랑해baby", ["사", "랑", "해", "ba", "by"], 1),
        ("שלום", ["שלום", ""], 0),
    ],
)
def test_typed_hyphens_win_and_other_scripts_have_their_own_ways(word, texts, hyphens):
    syllables = syllables_of(word, "en")
    assert [own.text for own in syllables] == texts
    assert sum(own.joins_next for own in syllables) == hyphens


def test_the_language_of_typed_words():
    texts = ("Alle meine Entchen schwimmen auf dem See", "Twinkle twinkle", "Je ne regrette rien")
    assert [language_of(text.split()) for text in texts] == ["de", "en", "fr"]


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("utf-8-sig", "Frère Jacques"),
        ("utf-16", "さくら さくら"),
        ("utf-16-be", "Mary had a little lamb"),
        ("cp1252", "Don\u2019t stop"),
        ("cp1252", "Qué será, mañana el niño"),
        ("cp1250", "Wlazł kotek na płotek i mruga, ładna to piosenka niedługa"),
        ("cp1250", "Skákal pes přes oves, přes zelenou louku"),
        ("cp1251", "Жил был зайчик, жил да был"),
        ("shift_jis", "さくら さくら やよいの空は 見わたすかぎり\nかすみか雲か 匂いぞ出ずる"),
        ("gbk", "两只老虎两只老虎跑得快"),
        ("euc_kr", "아리랑 아리랑 아라리요"),
    ],
)
def test_any_usual_encoding(tmp_path, encoding, text):
    (path := tmp_path / "words.txt").write_bytes(text.encode(encoding))
    assert read_lyrics(path) == text


@pytest.mark.parametrize(
    ("content", "reason"), [(b"PK\x03\x04words", "not plain text"), (b" \n", "holds no words")]
)
def test_a_file_without_words_is_refused(tmp_path, content, reason):
    (path := tmp_path / "words.docx").write_bytes(content)
    with pytest.raises(ScorifyError, match=reason):
        read_lyrics(path)
