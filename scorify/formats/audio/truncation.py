"""Whether a file is shorter than its header promises. Decoders read such files without a word."""

import os
from typing import BinaryIO

UNKNOWN_SIZE = 0x7FFFF000  # Recorders and pipes write this or more until they know the size.
SLACK_BYTES = 16  # Many programs miscount a little.
HEAD_BYTES = 256
LONGEST_OGG_PAGE_BYTES = 65307
OGG_HEADER_BYTES = 27
OGG_FLAGS_AT = 5
OGG_LAST_PAGE_FLAG = 4


def is_cut_short(file: BinaryIO) -> bool:
    """For WAV, AIFF, Ogg and MP3, which it knows by their first bytes."""
    size = file.seek(0, os.SEEK_END)
    head = _bytes_at(file, 0, HEAD_BYTES)
    if head[:4] in (b"RIFF", b"RIFX", b"FORM"):
        promised = 8 + int.from_bytes(head[4:8], "little" if head[:4] == b"RIFF" else "big")
        return size + SLACK_BYTES < promised < UNKNOWN_SIZE
    if head[:4] == b"RF64":
        return size + SLACK_BYTES < 8 + int.from_bytes(head[20:28], "little")
    if head[:4] == b"OggS":
        return _lacks_last_page(file, size)
    return size + SLACK_BYTES < _promised_by_mp3(file, head)


def _lacks_last_page(file: BinaryIO, size: int) -> bool:
    """An Ogg page's header ends with its count of segments, and their sizes follow it."""
    tail = _bytes_at(file, max(0, size - LONGEST_OGG_PAGE_BYTES), LONGEST_OGG_PAGE_BYTES)
    page = tail[tail.rfind(b"OggS\0") :]
    header, body = page[:OGG_HEADER_BYTES], page[OGG_HEADER_BYTES:]
    if len(header) < OGG_HEADER_BYTES or not header[OGG_FLAGS_AT] & OGG_LAST_PAGE_FLAG:
        return True
    segments = header[-1]
    return len(body) < segments + sum(body[:segments])


def _promised_by_mp3(file: BinaryIO, head: bytes) -> int:
    """The byte count in the Xing header, which follows any ID3 tag; 0 if there is none."""
    if head[:3] == b"ID3":
        tag_bytes = sum(byte << 7 * place for place, byte in enumerate(reversed(head[6:10])))
        head = _bytes_at(file, 10 + tag_bytes, HEAD_BYTES)
    at = max(head.find(b"Xing"), head.find(b"Info"))
    if head[:1] != b"\xff" or at < 0 or int.from_bytes(head[at + 4 : at + 8]) & 3 != 3:
        return 0
    return int.from_bytes(head[at + 12 : at + 16])


def _bytes_at(file: BinaryIO, place: int, count: int) -> bytes:
    file.seek(place)
    return file.read(count)
