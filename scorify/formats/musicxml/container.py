"""The XML inside a MusicXML file, plain or compressed."""

import io
import re
import zipfile
import zlib
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, SubElement

from defusedxml import DefusedXmlException, ElementTree

from scorify.core.errors import ScorifyError
from scorify.formats.files import read_bytes
from scorify.formats.text.decoding import unicode_encoding

LARGEST_UNPACKED_BYTES = 200_000_000  # This is twice what four hours of piano need.
DECLARATION = re.compile(r"^<\?xml.*?\?>", re.DOTALL)
DECLARED_ENCODING = re.compile(rb"""^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


def read_root(path: Path) -> Element:
    """The score as a `score-partwise` element."""
    content = read_bytes(path)
    root = _parsed(_unpacked(content, path) if content[:2] == b"PK" else content, path)
    if root.tag == "score-timewise":
        return _partwise(root)
    if root.tag != "score-partwise":
        raise ScorifyError(f"{path} is not a MusicXML score; export it again as MusicXML.")
    return root


def _unpacked(content: bytes, path: Path) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            index = _parsed(_member(archive, "META-INF/container.xml", path), path)
            listed = index.find(".//{*}rootfile")
            return _member(archive, "" if listed is None else listed.get("full-path", ""), path)
    except (zipfile.BadZipFile, KeyError, EOFError, RuntimeError, ValueError, zlib.error):
        raise ScorifyError(f"{path} is not a whole .mxl archive; export it again.") from None


def _member(archive: zipfile.ZipFile, name: str, path: Path) -> bytes:
    info = archive.getinfo(name)
    # The standard allows no other compression, and the others unpack without a bound.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile
    if info.file_size > LARGEST_UNPACKED_BYTES:
        raise ScorifyError(
            f"{path} unpacks to over {LARGEST_UNPACKED_BYTES // 10**6} MB, which no score does."
        )
    with archive.open(info) as member:
        return member.read(info.file_size)


def _decoded(content: bytes) -> str:
    """Editors often change the encoding and leave the declaration, so the bytes decide first."""
    encoding = unicode_encoding(content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        declared = DECLARED_ENCODING.match(content)
    try:
        return content.decode(declared[1].decode() if declared else encoding, "replace")
    except (LookupError, ValueError):
        return content.decode(encoding, "replace")


def _parsed(content: bytes, path: Path) -> Element:
    text = _decoded(content).strip("\ufeff\x1a\0 \t\r\n")
    try:
        return ElementTree.fromstring(DECLARATION.sub("", text))
    except DefusedXmlException:
        raise ScorifyError(
            f"{path} declares XML entities, which are not read; export it again."
        ) from None
    except (ParseError, ValueError) as error:
        raise ScorifyError(f"{path} is not valid XML ({error}); export it again.") from None


def _partwise(timewise: Element) -> Element:
    """The same score with bars inside parts, instead of parts inside bars."""
    root = Element("score-partwise")
    parts: dict[str, Element] = {}
    root.extend(child for child in timewise if child.tag != "measure")
    for measure in timewise.iterfind("measure"):
        for content in measure.iterfind("part"):
            name = content.get("id", "")
            if name not in parts:
                parts[name] = SubElement(root, "part", id=name)
            SubElement(parts[name], "measure", measure.attrib).extend(content)
    return root
