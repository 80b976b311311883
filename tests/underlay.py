"""The words of a score, read back from its MusicXML."""

from xml.etree import ElementTree

from scorify.formats.musicxml.writer import musicxml

MARY = "E4:3/2 D4:1/2 C4 D4 E4 E4 E4:2 D4 D4 D4:2 E4 G4 G4:2 "
MARY += "E4:3/2 D4:1/2 C4 D4 E4 E4 E4 E4 D4 D4 E4 D4 C4:4"
MARY_WORDS = "Mary had a little lamb,\nlittle lamb, little lamb,\nMary had a little lamb,\n"
MARY_WORDS += "its fleece was white as snow."
MARY_SUNG = "Ma- ry had a lit- tle lamb, lit- tle lamb, lit- tle lamb, "
MARY_SUNG += "Ma- ry had a lit- tle lamb, its fleece was white as snow."


def underlay(score, part=0, row=1):
    """A word for each note: "." has no lyric, "-" marks a hyphen, and "+" joins elided words."""
    root = ElementTree.fromstring(musicxml(score))
    texts = []
    for note in root.findall("part")[part].iterfind("measure/note[pitch]"):
        is_other = note.find("chord") is not None or note.findtext("staff", "1") != "1"
        if is_other or note.find("tie[@type='stop']") is not None:
            continue
        text = "+".join(own.text for own in note.iterfind(f"lyric[@number='{row}']/text"))
        kinds = [own.text for own in note.iterfind(f"lyric[@number='{row}']/syllabic")]
        texts.append(text + "-" * (kinds[-1] in ("begin", "middle")) if text else ".")
    return " ".join(texts)
